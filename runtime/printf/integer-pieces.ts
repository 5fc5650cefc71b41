import { Byte } from '../bytes';
import { nonFiniteText } from '../math/rounding';
import { SHORT_DECIMAL } from '../memory/text-buffer';
import { putSignedWhole, putWhole } from '../text/decimal';
import type { Cell } from '../values/cell';
import { ExponentPiece, putNonFinite } from './float-pieces';
import { isUpperCase, NO_PRECISION, type Specification } from './parse-format';
import { padNumber, type Piece } from './pieces';

const UPPER_A = 65,
  LOWER_A = 97;
const TWO_TO_32 = 2 ** 32;

/** `%d` and `%i` */
export class IntegerPiece implements Piece {
  readonly takesArgument = true;

  write(target: Cell, argument: Cell): void {
    const value = argument.toNumber();
    if (Math.abs(value) < 2 ** 31) target.putInteger(value | 0);
    else if (Number.isFinite(value)) putSignedWhole(target, Math.trunc(value));
    else target.putString(nonFiniteText(value));
  }
}

/** `%d` and `%i` with flags, a width or a precision. */
export class FittedIntegerPiece implements Piece {
  readonly takesArgument = true;
  private readonly specification: Specification;
  private readonly onlyPadsLeft: boolean;

  constructor(specification: Specification) {
    this.specification = forIntegers(specification);
    this.onlyPadsLeft =
      specification.width <= 16 &&
      !specification.leftAligned &&
      specification.positiveSign === 0 &&
      specification.precision === NO_PRECISION;
  }

  write(target: Cell, argument: Cell): void {
    const value = argument.toNumber();
    const { width, zeroPadded } = this.specification;
    if (!(this.onlyPadsLeft && value >= 0 && value < SHORT_DECIMAL)) this.writeAny(target, value);
    else if (zeroPadded) target.putUnsigned(value | 0, width);
    else target.putDecimal(value | 0, 0, width);
  }

  private writeAny(target: Cell, value: number): void {
    const { specification } = this;
    if (!Number.isFinite(value)) return putNonFinite(target, specification, value);
    const before = target.end - target.start;
    const whole = Math.trunc(value);
    const sign = whole < 0 ? Byte.Minus : specification.positiveSign;
    if (sign !== 0) target.putByte(sign);
    if (whole !== 0 || specification.precision !== 0) putWhole(target, Math.abs(whole));
    fit(target, specification, target.end - target.start - before, sign === 0 ? 0 : 1);
  }
}

/** `%o`, `%u`, `%x` and `%X`. A negative value is taken as 64 bits in two's complement. */
export class UnsignedPiece implements Piece {
  readonly takesArgument = true;
  private readonly specification: Specification;
  private readonly outOfRange: ExponentPiece;
  private readonly radix: number;
  private readonly digitTen: number;
  private readonly prefix: string;

  constructor(specification: Specification) {
    const { conversion, alternate } = specification;
    this.specification = forIntegers(specification);
    this.outOfRange = new ExponentPiece(specification);
    this.radix = conversion === 'o' ? 8 : conversion === 'u' ? 10 : 16;
    this.digitTen = isUpperCase(specification) ? UPPER_A : LOWER_A;
    this.prefix = alternate && this.radix === 16 ? `0${conversion}` : '';
  }

  write(target: Cell, argument: Cell): void {
    const { specification } = this;
    const whole = Math.trunc(argument.toNumber());
    if (!(whole >= -(2 ** 63) && whole < 2 ** 64)) return this.outOfRange.write(target, argument);
    const before = target.end - target.start;
    const prefixLength = whole === 0 ? 0 : this.prefix.length;
    if (prefixLength > 0) target.putString(this.prefix);
    if (specification.alternate && this.radix === 8) {
      target.putByte(Byte.Zero);
      if (whole !== 0) this.putMagnitude(target, whole);
    } else if (whole !== 0 || specification.precision !== 0) {
      this.putMagnitude(target, whole);
    }
    fit(target, specification, target.end - target.start - before, prefixLength);
  }

  private putMagnitude(target: Cell, whole: number): void {
    const { radix } = this;
    if (whole >= 0 && radix === 10) {
      putWhole(target, whole);
    } else if (whole >= 0 && whole < TWO_TO_32) {
      this.putBitGroups(target, whole | 0, radix === 8 ? 3 : 4, 1);
    } else if (radix === 16) {
      this.putBitGroups(target, Math.floor(whole / TWO_TO_32) | 0, 4, 1);
      this.putBitGroups(target, whole | 0, 4, 8);
    } else {
      target.putString(BigInt.asUintN(64, BigInt(whole)).toString(radix));
    }
  }

  private putBitGroups(target: Cell, bits: number, groupSize: number, fewestDigits: number): void {
    const count = Math.max(((31 - Math.clz32(bits) + groupSize) / groupSize) | 0, fewestDigits);
    target.reserve(count);
    const { bytes } = target.heap;
    const { end } = target;
    const mask = this.radix - 1;
    const letterGap = this.digitTen - (Byte.Zero + 10);
    for (let at = end + count - 1; at >= end; at--, bits >>>= groupSize) {
      const digit = bits & mask;
      bytes[at] = Byte.Zero + digit + (((9 - digit) >> 31) & letterGap);
    }
    target.end = end + count;
  }
}

/** A precision turns the `0` flag off. */
export function forIntegers(specification: Specification): Specification {
  return specification.zeroPadded && specification.precision !== NO_PRECISION
    ? { ...specification, zeroPadded: false }
    : specification;
}

/** Brings the last `length` bytes, a prefix and digits, to their precision and width. */
export function fit(
  target: Cell,
  specification: Specification,
  length: number,
  prefixLength: number,
): void {
  const digits = length - prefixLength;
  const zeros = Math.max(specification.precision - digits, 0);
  if (zeros > 0) target.putRepeated(Byte.Zero, zeros, digits);
  padNumber(target, specification, length + zeros, prefixLength);
}
