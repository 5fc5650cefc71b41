// Values at rest, as arrays store them and extensions get them. Running code holds them in cells.
import type { AwkArray } from './arrays/array';
import type { Cell } from './cell';
import type { NumberFormat } from './number-format';

const UNDECIDED = -Number.MIN_VALUE;

/** Input that looks like a number: it compares as one and prints as it was spelled. */
export class StrNum {
  constructor(
    readonly text: string,
    readonly number: number,
  ) {}

  /**
   * Input that may be partly a number.
   * It is a string, but is loaded as input again, so that a format can warn of its use.
   */
  static partlyNumeric(text: string): StrNum {
    return new StrNum(text, UNDECIDED);
  }

  get isPartlyNumeric(): boolean {
    return this.number === UNDECIDED;
  }
}

/** A number that only `--bignum` has. It never changes. */
export abstract class BigNumber {
  /** The nearest double, but not zero unless the value is. */
  abstract readonly number: number;
  /** Whether that double says all about it. */
  abstract readonly isDouble: boolean;
  abstract readonly isWhole: boolean;
  /** The bits of a float. An integer has none. */
  abstract readonly precision: number | undefined;

  /** Adds its text. The format is CONVFMT or OFMT. */
  abstract write(target: Cell, format: NumberFormat): void;

  /** Enough digits to tell it from its neighbours. */
  abstract toString(): string;
}

/** A typed regex constant, `@/.../`. */
export class TypedRegex {
  constructor(readonly text: string) {}
}

/**
 * Strings hold one byte a character.
 * `undefined` was never used (untyped), and `null` never assigned.
 */
export type Scalar = number | string | boolean | StrNum | BigNumber | TypedRegex | null | undefined;

export type Value = Scalar | AwkArray;
