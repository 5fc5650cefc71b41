import type { Compilation } from '../compiler/compile';
import { lint } from '../compiler/lint/lint';
import { prettyPrint } from '../compiler/print/pretty';
import type { ProgramSource } from '../library/sources';
import { AwkError } from '../runtime/errors';
import { quoteString } from '../runtime/text/escapes';
import type { Execution } from '../vm/execution';
import { Counts, listCoverage, listProfile } from '../vm/profile/profile';
import { describeWarning } from './messages';
import type { Flags } from './options';
import { ReportFile } from './report-file';
import { writeError } from './write';

export { listMessages } from '../compiler/print/messages';

const DEFAULT_LISTING = 'awkprof.out';

/**
 * Turns `-i` and `-l` into the directives that mean the same,
 * so that the printed program stands alone.
 */
export function withDirectives(sources: readonly ProgramSource[]): ProgramSource[] {
  return sources.map((source) =>
    'name' in source
      ? { kind: 'text', text: `@${source.kind} ${quoteString(source.name)}` }
      : source,
  );
}

export function writePrettyPrint(compilation: Compilation, file: string): void {
  const text = prettyPrint(compilation);
  new ReportFile(file || DEFAULT_LISTING, 'program').write(text);
}

/** Warns of what can be found before the run. */
export function reportLint(compilation: Compilation, mode: string): void {
  const level = mode === 'invalid' || mode === 'posix' ? mode : 'default';
  for (const { message, location, canBeFatal } of lint(compilation, {
    level,
    externalNames: compilation.options.externalNames ?? [],
  })) {
    if (mode === 'fatal' && canBeFatal)
      throw Object.assign(new AwkError(message), { place: location });
    writeError(describeWarning(message, location));
  }
}

/** Runs a program that has probes, and writes their counts however it ends. */
export function runCounted(
  execution: Execution,
  compilation: Compilation,
  { profile, coverage }: Flags,
): number {
  // Opened first, so that a wrong name does not waste a long run.
  const profileFile =
    profile === undefined ? undefined : new ReportFile(profile || DEFAULT_LISTING, 'profile');
  const coverageFile = coverage === undefined ? undefined : new ReportFile(coverage, 'coverage');
  const writeCounts = (): void => {
    const counts = new Counts(compilation.program, execution.machine.probeCounts);
    profileFile?.write(listProfile(compilation, counts, new Date()));
    coverageFile?.write(listCoverage(compilation, counts));
  };
  let status: number;
  try {
    status = execution.run();
  } catch (failure) {
    warnIfFails(writeCounts);
    throw failure;
  }
  writeCounts();
  return status;
}

/** For a step whose failure must not hide an earlier one. */
function warnIfFails(step: () => void): void {
  try {
    step();
  } catch (error) {
    if (error instanceof AwkError) writeError(describeWarning(error.message, undefined));
    else throw error;
  }
}
