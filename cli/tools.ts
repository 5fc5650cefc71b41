// Chooses among the options that look at a program, or run it in their own way.
// Each tool is loaded on demand.
import type { Compilation } from '../compiler/compile';
import type { Host } from '../library/job';
import type { ProgramOptions } from '../library/program';
import type { ProgramSource } from '../library/sources';
import type { Execution, RunOptions } from '../vm/execution';
import type { Flags } from './options';
import { writeOutput } from './write';

const loadInspection = (): typeof import('./inspection') =>
  require('./inspection') as typeof import('./inspection');
const loadSharding = (): typeof import('./sharding') =>
  require('./sharding') as typeof import('./sharding');
const loadSourceTools = (): typeof import('./source-tools') =>
  require('./source-tools') as typeof import('./source-tools');

export function sourcesFor(
  flags: Flags,
  sources: readonly ProgramSource[],
): readonly ProgramSource[] {
  return onlyPrints(flags) ? loadSourceTools().withDirectives(sources) : sources;
}

/** What the tools need in the code. */
export function instrumentsFor(flags: Flags): Pick<ProgramOptions, 'probes' | 'inspectable'> {
  return {
    probes: isCounted(flags) || flags.debug !== undefined,
    inspectable:
      flags.lint !== undefined || flags.dumpVariables !== undefined || flags.debug !== undefined,
  };
}

export function withTools(host: Host, compilation: Compilation, flags: Flags): Host {
  const isSerial = flags.trace || flags.debug !== undefined;
  return {
    ...host,
    parallel: isSerial ? undefined : host.parallel,
    execute: (prepare, options) => execute(compilation, flags, prepare, options),
  };
}

function execute(
  compilation: Compilation,
  flags: Flags,
  prepare: () => Execution,
  options: RunOptions,
): number {
  if (flags.lint !== undefined) loadSourceTools().reportLint(compilation, flags.lint);
  if (flags.genPot) writeOutput(loadSourceTools().listMessages(compilation));
  else if (onlyPrints(flags))
    loadSourceTools().writePrettyPrint(compilation, flags.prettyPrint ?? '');
  else if (flags.dumpBytecode !== undefined)
    loadInspection().dumpBytecode(compilation.program, flags.dumpBytecode, options.environment);
  else if (flags.explain) return loadSharding().runSharding(compilation, options, flags);
  else if (flags.debug !== undefined)
    return (require('./debug') as typeof import('./debug')).debug(
      compilation,
      options,
      flags.debug,
      flags.trace,
    );
  else if (flags.partial || flags.shard !== undefined || flags.merge)
    return loadSharding().runSharding(compilation, options, flags);
  else if (flags.dumpJit)
    writeOutput(
      (require('../vm/jit/jit') as typeof import('../vm/jit/jit')).listGeneratedCode(
        prepare().machine,
      ),
    );
  else return runWatched(prepare(), compilation, flags);
  return 0;
}

function runWatched(execution: Execution, compilation: Compilation, flags: Flags): number {
  if (flags.trace) loadInspection().trace(execution.machine, execution.options.environment);
  const status = isCounted(flags)
    ? loadSourceTools().runCounted(execution, compilation, flags)
    : execution.run();
  if (flags.dumpVariables !== undefined) {
    const { dumpVariables } = require('./dump-variables') as typeof import('./dump-variables');
    dumpVariables(execution.runtime, flags.dumpVariables);
  }
  return status;
}

function isCounted({ profile, coverage }: Flags): boolean {
  return profile !== undefined || coverage !== undefined;
}

/** As in gawk, a profile takes the place of the plain listing. */
function onlyPrints(flags: Flags): boolean {
  return flags.prettyPrint !== undefined && !isCounted(flags);
}
