// The checks of `--lint` that need no run. They read the tree and the symbols, and change neither.
//
// Invariants:
// - A message is given once for a line, and messages come in the order of the source.
// - Only a finding that gawk also refuses can be fatal, so a script that passes gawk's
//   `--lint=fatal` passes ours.
import type { Compilation } from '../compile';
import type { Location } from '../source';
import { findAccidentalGlobals, findUnused } from './names';
import { findNonPosix } from './posix';
import { checkCalls, checkControl } from './statements';

export interface LintOptions {
  /**
   * Only what fails if it runs, all that is likely a mistake, or also each feature beyond POSIX.
   */
  readonly level: 'invalid' | 'default' | 'posix';
  /** Variables that the command line sets. */
  readonly externalNames: readonly string[];
}

export interface LintWarning {
  readonly message: string;
  readonly location: Location;
  /** Whether `--lint=fatal` stops for it. */
  readonly canBeFatal: boolean;
}

/** What can be found without running the program, in the order of its source. */
export function lint(
  compilation: Compilation,
  { level, externalNames }: LintOptions,
): LintWarning[] {
  const findings = [
    ...checkCalls(compilation),
    ...checkControl(compilation),
    ...findUnused(compilation),
    ...findAccidentalGlobals(compilation, externalNames),
    ...(level === 'posix' ? findNonPosix(compilation) : []),
  ];
  const onePerLine = new Map<string, LintWarning>();
  for (const { message, at, isInvalid, canBeFatal = false } of findings.sort(
    (a, b) => a.at - b.at,
  )) {
    const location = compilation.map.locate(at);
    const key = `${location.source}:${location.line}: ${message}`;
    const isNew = !onePerLine.has(key) || (canBeFatal && !onePerLine.get(key)?.canBeFatal);
    if (isNew && (isInvalid || level !== 'invalid'))
      onePerLine.set(key, { message, location, canBeFatal });
  }
  return [...onePerLine.values()];
}
