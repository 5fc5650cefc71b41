// Each piece has a `write` of its own:
// a shared one makes a format that mixes conversions about 8% slower.
import { Byte } from '../bytes';
import {
  decompose,
  divideHalfEven,
  FRACTION_BITS,
  nonFiniteText,
  roundScaled,
} from '../math/rounding';
import { SHORT_DECIMAL } from '../memory/text-buffer';
import { putFixed, putGeneral, putScientific } from '../text/decimal';
import type { Cell } from '../values/cell';
import { isUpperCase, NO_PRECISION, type Specification } from './parse-format';
import { padNumber, type Piece } from './pieces';

const UPPER_E = 69,
  LOWER_E = 101;
const DEFAULT_PRECISION = 6;
const HEX_FRACTION_DIGITS = FRACTION_BITS / 4;

/** `%f` and `%F` */
export class FixedPiece implements Piece {
  readonly takesArgument = true;
  private readonly decimals: number;
  /** The kernel writes the positive numbers below this in one call. */
  private readonly shortLimit: number;

  constructor(private readonly specification: Specification) {
    const { width, leftAligned, zeroPadded, alternate, positiveSign } = specification;
    this.decimals = precisionOf(specification);
    const isPlain =
      !(leftAligned || zeroPadded || alternate) &&
      positiveSign === 0 &&
      width <= 16 &&
      this.decimals < 8;
    this.shortLimit = isPlain ? (SHORT_DECIMAL - 1) / 10 ** this.decimals : 0;
  }

  write(target: Cell, argument: Cell): void {
    const { specification, decimals } = this;
    const value = argument.toNumber();
    if (value > 0 && value < this.shortLimit)
      target.putDecimal(roundScaled(value, decimals) | 0, decimals, specification.width);
    else this.writeAny(target, value);
  }

  private writeAny(target: Cell, value: number): void {
    const { specification, decimals } = this;
    if (!Number.isFinite(value)) return putNonFinite(target, specification, value);
    const before = target.end - target.start;
    const signLength = putSign(target, specification, value);
    putFixed(target, Math.abs(value), decimals);
    if (decimals === 0 && specification.alternate) target.putByte(Byte.Point);
    padNumber(target, specification, target.end - target.start - before, signLength);
  }
}

/** `%e`, `%g` and their capitals, and the unsigned conversions of what does not fit 64 bits. */
export class ExponentPiece implements Piece {
  readonly takesArgument = true;
  private readonly putMagnitude: typeof putGeneral;
  private readonly precision: number;
  private readonly marker: number;

  constructor(private readonly specification: Specification) {
    const { conversion } = specification;
    const isScientific = conversion === 'e' || conversion === 'E';
    this.putMagnitude = isScientific ? putScientific : putGeneral;
    this.precision = Math.max(precisionOf(specification), isScientific ? 0 : 1);
    this.marker = conversion === 'E' || conversion === 'G' ? UPPER_E : LOWER_E;
  }

  write(target: Cell, argument: Cell): void {
    const { specification } = this;
    const value = argument.toNumber();
    if (!Number.isFinite(value)) return putNonFinite(target, specification, value);
    const before = target.end - target.start;
    const signLength = putSign(target, specification, value);
    this.putMagnitude(
      target,
      Math.abs(value),
      this.precision,
      this.marker,
      specification.alternate,
    );
    padNumber(target, specification, target.end - target.start - before, signLength);
  }
}

/** `%a` and `%A` */
export class HexFloatPiece implements Piece {
  readonly takesArgument = true;

  constructor(private readonly specification: Specification) {}

  write(target: Cell, argument: Cell): void {
    const { specification } = this;
    const value = argument.toNumber();
    if (!Number.isFinite(value)) return putNonFinite(target, specification, value);
    const before = target.end - target.start;
    const signLength = putSign(target, specification, value);
    const { mantissa, exponent } = decompose(Math.abs(value));
    const power = value === 0 ? 0 : exponent + FRACTION_BITS;
    target.putString(inCaseOf(specification, `0x${this.mantissaText(mantissa)}`));
    target.putRepeated(Byte.Zero, specification.precision - HEX_FRACTION_DIGITS);
    target.putString(inCaseOf(specification, `p${power < 0 ? '' : '+'}${power}`));
    padNumber(target, specification, target.end - target.start - before, signLength + '0x'.length);
  }

  private mantissaText(mantissa: bigint): string {
    const { precision, alternate } = this.specification;
    const count =
      precision === NO_PRECISION ? HEX_FRACTION_DIGITS : Math.min(precision, HEX_FRACTION_DIGITS);
    const digits = divideHalfEven(mantissa, 16n ** BigInt(HEX_FRACTION_DIGITS - count))
      .toString(16)
      .padStart(count + 1, '0');
    const fraction =
      precision === NO_PRECISION ? digits.slice(1).replace(/0+$/, '') : digits.slice(1);
    return fraction === '' && !alternate ? digits[0] : `${digits[0]}.${fraction}`;
  }
}

export function putNonFinite(target: Cell, specification: Specification, value: number): void {
  const text = nonFiniteText(value);
  target.putString(inCaseOf(specification, text));
  padNumber(target, { ...specification, zeroPadded: false }, text.length, 0);
}

/** Returns how many bytes it wrote. */
function putSign(target: Cell, specification: Specification, value: number): number {
  const sign = value < 0 || Object.is(value, -0) ? Byte.Minus : specification.positiveSign;
  if (sign === 0) return 0;
  target.putByte(sign);
  return 1;
}

function precisionOf({ precision }: Specification): number {
  return precision === NO_PRECISION ? DEFAULT_PRECISION : precision;
}

function inCaseOf(specification: Specification, text: string): string {
  return isUpperCase(specification) ? text.toUpperCase() : text;
}
