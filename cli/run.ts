import type { Compilation } from '../compiler/compile';
import { compileSources, defaultSearchPaths, type SearchPaths } from '../library/core/compile';
import { COMMAND_NAME, externalNamesFor, prepareRun } from '../library/core/start';
import { AwkError } from '../runtime/errors';
import { namesAssignedBy } from '../runtime/records/main-input';
import type { RunOptions } from '../vm/execution';
import type { JitMode } from '../vm/tiers';
import type { Invocation } from './arguments';
import { formatOptions } from './format-options';
import { describeWarning, loadHints } from './messages';
import type { Flags } from './options';
import { parallelOptions } from './parallel-options';
import { writeError, writeOutput } from './write';

const loadInspection = (): typeof import('./inspection') => require('./inspection') as typeof import('./inspection');
const loadSourceTools = (): typeof import('./source-tools') => require('./source-tools') as typeof import('./source-tools');

/** Compiles and runs what a command line asks for, and returns the exit status. */
export function runInvocation(invocation: Invocation, args: readonly string[], environment: Record<string, string>): number {
  const environmentDefaults = defaultSearchPaths();
  const searchPaths = { AWKPATH: environment.AWKPATH || environmentDefaults.AWKPATH, AWKLIBPATH: environment.AWKLIBPATH || environmentDefaults.AWKLIBPATH };
  let compilation: Compilation | undefined;
  try {
    compilation = compileInvocation(invocation, searchPaths, environment);
    return runCompiled(compilation, invocation, { ...runOptions(invocation, args, environment), environmentDefaults });
  } catch (error) {
    if (error instanceof AwkError) error.hint = loadHints().hintForError(error, invocation, [...compilation?.symbols.functions.keys() ?? []]);
    throw error;
  }
}

function runCompiled(compilation: Compilation, invocation: Invocation, options: RunOptions): number {
  const { program } = compilation;
  const { flags } = invocation;
  if (flags.lint !== undefined) loadSourceTools().reportLint(compilation, flags.lint, externalNamesOf(invocation));
  if (onlyPrints(flags)) {
    loadSourceTools().writePrettyPrint(compilation, flags.prettyPrint ?? '');
    return 0;
  }
  if (flags.dumpBytecode !== undefined) {
    loadInspection().dumpBytecode(program, flags.dumpBytecode, options.environment);
    return 0;
  }
  if (flags.debug !== undefined) {
    const { debug } = require('./debug') as typeof import('./debug');
    return debug(compilation, options, flags.debug, flags.trace);
  }
  if (flags.explain || flags.partial || flags.merge) return (require('./sharding') as typeof import('./sharding')).runSharding(compilation, options, flags);
  const execution = prepareRun(program, { ...options, parallel: flags.trace ? undefined : parallelOptions(compilation, flags, options.environment) });
  if (flags.trace) loadInspection().trace(execution.machine, options.environment);
  if (flags.dumpJit) {
    const { listGeneratedCode } = require('../vm/jit/listing') as typeof import('../vm/jit/listing');
    writeOutput(listGeneratedCode(execution.machine));
    return 0;
  }
  const status = isCounted(flags) ? loadSourceTools().runCounted(execution, compilation, flags) : execution.run();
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

function externalNamesOf({ assignments, operands, flags }: Invocation): string[] {
  return externalNamesFor([...assignments.map(({ name }) => name), ...namesAssignedBy(operands)], flags);
}

function compileInvocation(invocation: Invocation, searchPaths: SearchPaths, environment: Record<string, string>): Compilation {
  const { flags } = invocation;
  const sources = onlyPrints(flags) ? loadSourceTools().withDirectives(invocation.sources) : invocation.sources;
  const locale = environment.LC_ALL || environment.LC_CTYPE || environment.LANG || '';
  return compileSources(sources, {
    searchPaths,
    sandbox: flags.sandbox,
    dialect: flags.posix || environment.POSIXLY_CORRECT !== undefined ? 'posix' : flags.traditional ? 'traditional' : 'gawk',
    utf8: !flags.bytes && /utf-?8/i.test(locale),
    externalNames: externalNamesOf(invocation),
    probes: isCounted(flags) || flags.debug !== undefined,
    inspectable: flags.lint !== undefined || flags.dumpVariables !== undefined || flags.debug !== undefined,
    warn: (message, location) => writeError(describeWarning(message, location)),
  });
}

function runOptions(invocation: Invocation, args: readonly string[], environment: Record<string, string>): RunOptions {
  const { assignments, operands, noOperandAssignments, flags } = invocation;
  return {
    name: COMMAND_NAME, commandLine: [COMMAND_NAME, ...args], operands, assignments, noOperandAssignments, environment,
    sandbox: flags.sandbox,
    decompress: !flags.noDecompress,
    nonDecimalData: flags.nonDecimalData,
    ...formatOptions(flags),
    progress: flags.progress,
    lint: flags.lint === undefined || flags.lint === 'invalid' ? undefined : flags.lint === 'fatal' ? 'fatal' : 'warn',
    jit: jitMode(flags, environment),
    describeWarning,
  };
}

function jitMode({ noJit, jit, trace }: Flags, { TSAWK_JIT }: Record<string, string>): JitMode {
  if (trace) return 'never';
  if (noJit || jit) return noJit ? 'never' : 'always';
  return TSAWK_JIT === 'never' || TSAWK_JIT === 'always' ? TSAWK_JIT : 'hot';
}
