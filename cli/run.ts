import { COMMAND_NAME, type Host } from '../library/job';
import {
  type CompiledProgram,
  compileSources,
  type JobOptions,
  type ProgramOptions,
} from '../library/program';
import { defaultSearchPaths } from '../library/sources';
import { AwkError } from '../runtime/errors';
import type { FormatOptions } from '../runtime/formats/input-format';
import { system } from '../runtime/io/system';
import type { StartedThread } from '../vm/parallel/start-thread';
import type { JitMode } from '../vm/tiers';
import type { Invocation } from './arguments';
import { describeWarning, loadHints } from './messages';
import { type Flags, OPTION_KEYS, OPTIONS } from './options';
import { parallelOptions } from './parallel-options';
import { expandOperands } from './process-input';
import { writeError } from './write';

const loadTools = (): typeof import('./tools') => require('./tools') as typeof import('./tools');

/** Compiles and runs what a command line asks for, and returns the exit status. */
export function runInvocation(
  invocation: Invocation,
  args: readonly string[],
  environment: Record<string, string>,
  earlyThread?: StartedThread,
): number {
  const { flags, sources, warnings } = invocation;
  for (const warning of warnings) writeError(describeWarning(warning, undefined));
  const tools = usesTools(flags) ? loadTools() : undefined;
  const options = jobOptions(invocation, args, environment);
  let program: CompiledProgram | undefined;
  try {
    program = compileSources(tools?.sourcesFor(flags, sources) ?? sources, {
      ...programOptions(flags, options),
      ...(tools?.instrumentsFor(flags) ?? { skipsUnusedFunctions: true }),
    });
    const parallel = { ...parallelOptions(program.compilation, flags, environment), earlyThread };
    const host: Host = {
      describeWarning,
      parallel,
      execute: (prepare) => prepare().run(),
    };
    return program.run(options, tools?.withTools(host, program.compilation, flags) ?? host);
  } catch (error) {
    if (error instanceof AwkError)
      error.hint = loadHints().hintForError(error, invocation, [
        ...(program?.compilation.symbols.functions.keys() ?? []),
      ]);
    throw error;
  }
}

function usesTools(flags: Flags): boolean {
  const isGiven = (key: string): boolean => (flags[key as keyof Flags] ?? false) !== false;
  return (
    flags.explain ||
    flags.partial ||
    flags.shard !== undefined ||
    flags.merge ||
    OPTION_KEYS.some((key) => OPTIONS[key].group === 'Inspection' && isGiven(key))
  );
}

function programOptions(flags: Flags, firstRun: JobOptions): ProgramOptions {
  const { environment, environmentDefaults = {} } = firstRun;
  const searchPath = (name: string): string => environment[name] || environmentDefaults[name];
  return {
    firstRun,
    dialect:
      flags.posix || environment.POSIXLY_CORRECT !== undefined
        ? 'posix'
        : flags.traditional
          ? 'traditional'
          : 'gawk',
    bytes: flags.bytes || !system.usesUtf8(environment),
    bignum: flags.bignum,
    sandbox: flags.sandbox,
    searchPaths: { AWKPATH: searchPath('AWKPATH'), AWKLIBPATH: searchPath('AWKLIBPATH') },
    warn: (message, location) => writeError(describeWarning(message, location)),
  };
}

function jobOptions(
  invocation: Invocation,
  args: readonly string[],
  environment: Record<string, string>,
): JobOptions {
  const { assignments, noOperandAssignments, flags } = invocation;
  return {
    commandLine: [COMMAND_NAME, ...args],
    operands: expandOperands(invocation),
    assignments,
    noOperandAssignments,
    environment,
    environmentDefaults: defaultSearchPaths(),
    format: formatOptions(flags),
    decompress: !flags.noDecompress,
    nonDecimalData: flags.nonDecimalData,
    useLcNumeric: flags.useLcNumeric,
    progress: flags.progress,
    ownsProcess: true,
    lint:
      flags.lint === undefined || flags.lint === 'invalid'
        ? undefined
        : flags.lint === 'fatal'
          ? 'fatal'
          : 'warn',
    jit: jitMode(flags, environment),
  };
}

function formatOptions(flags: Flags): FormatOptions {
  const { csv, header, encoding, skipRepeatedHeader, noQuotes, decimalComma, thousands } = flags;
  return {
    csv,
    header,
    encoding,
    skipRepeatedHeader,
    noQuotes,
    decimalComma,
    thousands,
    from: flags.from as FormatOptions['from'],
    to: flags.to as FormatOptions['to'],
    logFormat: flags.logFormat,
    records: flags.records,
    recordStart: flags.recordStart,
    columns: flags.columns,
    skip: flags.skip,
    skipLast: flags.skipLast,
    skipAfterHeader: flags.skipAfterHeader,
    silenced: flags.noWarn,
  };
}

function jitMode({ noJit, jit, trace }: Flags, { TSAWK_JIT }: Record<string, string>): JitMode {
  if (trace) return 'never';
  if (noJit || jit) return noJit ? 'never' : 'always';
  return TSAWK_JIT === 'never' || TSAWK_JIT === 'always' ? TSAWK_JIT : 'hot';
}
