import type { Compilation } from '../compile';
import type { Location } from '../source';
import { checkCalls } from './calls';
import { checkControl } from './control';
import { findExtensions } from './extensions';
import { findAccidentalGlobals } from './globals';
import { findUnused } from './unused';

export interface LintOptions {
  /** Only what fails if it runs, all that is doubtful, or also each extension to POSIX. */
  readonly level: 'invalid' | 'doubtful' | 'posix';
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
    ...(level === 'posix' ? findExtensions(compilation) : []),
  ];
  const onePerLine = new Map<string, LintWarning>();
  for (const { message, at, isInvalid, canBeFatal = false } of findings.sort(
    (a, b) => a.at - b.at,
  )) {
    const location = compilation.map.locate(at);
    const key = `${location.source}:${location.line}: ${message}`;
    const isNews = !onePerLine.has(key) || (canBeFatal && !onePerLine.get(key)?.canBeFatal);
    if (isNews && (isInvalid || level !== 'invalid'))
      onePerLine.set(key, { message, location, canBeFatal });
  }
  return [...onePerLine.values()];
}
