import type { AwkArray } from '../arrays/array';

const UNDECIDED = -Number.MIN_VALUE;

/** Input that looks like a number: it compares as one and prints as it was spelled. */
export class StrNum {
  constructor(
    readonly text: string,
    readonly number: number,
  ) {}

  /** Input that may be partly a number. It is a string, but is loaded as input again, so that a format can warn of its use. */
  static doubtful(text: string): StrNum {
    return new StrNum(text, UNDECIDED);
  }

  get isDoubtful(): boolean {
    return this.number === UNDECIDED;
  }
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
