import type { WarnAt } from './diagnostics';
import type { Source } from './source';

export type Dialect = 'gawk' | 'posix' | 'traditional';

export interface CompileOptions {
  readonly dialect: Dialect;
  readonly utf8: boolean;
  /** Variables that get a value from outside the program, so that nothing may be assumed about their type. */
  readonly externalNames?: readonly string[];
  /** Keep every variable in a cell that tools can read and change by name, and check each use of one. */
  readonly inspectable?: boolean;
  /** Put a `probe` instruction before each rule, function body and statement. */
  readonly probes?: boolean;
  /** Finds the file for `@include`. Returns nothing for one that was included before, and throws an AwkError if there is none. */
  readonly include?: (name: string, namespace: string) => Source | undefined;
  /** Extensions to load besides those that the program names. */
  readonly extensions?: readonly string[];
  readonly warn?: WarnAt;
}
