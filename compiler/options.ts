import type { Dialect } from '../runtime/names';
import type { Access } from './bytecode/routines';
import type { Source, WarnAt } from './source';

export type { Dialect };

/** What must be known of an extension before it is loaded. */
export interface ExtensionFacts {
  /** What the run is to load. */
  readonly id: string;
  /** The global variables that it uses. Without this list, it may use any. */
  readonly globals?: readonly string[];
  /** Those of its functions that use any variable in spite of the list. */
  readonly openingFunctions?: readonly string[];
  /**
   * What each of its functions touches, if it adds nothing but functions.
   * Without this, a run is serial.
   */
  readonly functions?: Readonly<Record<string, Access>>;
}

export interface CompileOptions {
  readonly dialect: Dialect;
  readonly utf8: boolean;
  /** Integers have any size, and floats the precision that PREC asks for. */
  readonly bignum?: boolean;
  /**
   * Variables that get a value from outside the program,
   * so that nothing may be assumed about their type.
   */
  readonly externalNames?: readonly string[];
  /** Those of them that get an array, which may have subarrays. */
  readonly externalArrays?: readonly string[];
  /** The functions that the host will define. */
  readonly externalFunctions?: readonly string[];
  /** Put a `checkpoint` into each loop and function. */
  readonly stoppable?: boolean;
  /**
   * Keep every variable in a cell that tools can read and change by name,
   * and check each use of one.
   */
  readonly inspectable?: boolean;
  /** A function that nothing can call is checked for errors, but gets no code. */
  readonly skipsUnusedFunctions?: boolean;
  /** Put a `probe` instruction before each rule, function body and statement. */
  readonly probes?: boolean;
  /**
   * Finds the file for `@include`.
   * Returns nothing for one that was included before, and throws an AwkError if there is none.
   */
  readonly include?: (name: string, namespace: string) => Source | undefined;
  /** Extensions to load besides those that the program names. */
  readonly extensions?: readonly string[];
  /**
   * Finds an extension, or throws an AwkError. Without this function, none can be loaded by name.
   */
  readonly findExtension?: (name: string) => ExtensionFacts;
  /**
   * Any global variable may be reached by name,
   * as the extensions that are passed to the run may need.
   */
  readonly open?: boolean;
  readonly warn?: WarnAt;
}
