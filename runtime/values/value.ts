import type { AwkArray } from '../arrays/array';

/** Input that looks like a number: it compares as one and prints as it was spelled. */
export class StrNum {
  constructor(readonly text: string, readonly number: number) {}
}

/** A typed regex constant, `@/.../`. */
export class TypedRegex {
  constructor(readonly text: string) {}
}

/**
 * A scalar at rest, in an array or on its way to an extension. Running code holds scalars in cells.
 * Strings hold one byte a character. `undefined` was never used (untyped) and `null` never assigned.
 */
export type Scalar = number | string | boolean | StrNum | TypedRegex | null | undefined;

export type Value = Scalar | AwkArray;
