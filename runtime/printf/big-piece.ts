// The numeric conversions under `--bignum`. Their digits are exact, and rounded as ROUNDMODE says.
import { compareBig, isBelowZero, toFloat } from '../bignum/calculator';
import {
  fixedText,
  generalText,
  leadingDigits,
  leadingHexDigits,
  scientificText,
  withoutTrailingZeros,
} from '../bignum/digits';
import { type Float, roundOff } from '../bignum/float';
import { abs } from '../bignum/integers';
import type { BigValues } from '../values/big-values';
import type { Cell } from '../values/cell';
import { putNonFinite } from './float-pieces';
import { fit, forIntegers } from './integer-pieces';
import { isUpperCase, NO_PRECISION, type Specification } from './parse-format';
import { padNumber, type Piece } from './pieces';

const DEFAULT_PRECISION = 6;
const RADIXES: Readonly<Record<string, number>> = { d: 10, i: 10, u: 10, o: 8, x: 16, X: 16 };

export class BigPiece implements Piece {
  readonly takesArgument = true;
  /** Undefined for the conversions of floats. */
  private readonly radix: number | undefined;
  private readonly isSigned: boolean;
  private readonly isHexFloat: boolean;
  private double: Cell | undefined = undefined;

  /** `plain` writes the same conversion for doubles. */
  constructor(
    private readonly specification: Specification,
    private readonly plain: Piece,
    private readonly values: BigValues,
  ) {
    this.radix = RADIXES[specification.conversion];
    this.isSigned = 'di'.includes(specification.conversion);
    this.isHexFloat = 'aA'.includes(specification.conversion);
  }

  write(target: Cell, argument: Cell): void {
    const { values, radix } = this;
    const { mode } = values.calculator.format;
    const double = values.doubleOf(argument);
    const isAlike = radix ? this.isSigned || double >= 0 : mode === 'N' && !this.isHexFloat;
    if (isAlike && Math.abs(double) < 2 ** 53) {
      this.double ??= target.context.newCell();
      return this.plain.write(target, this.double.setNumber(double));
    }
    const value = values.valueOf(argument);
    if (typeof value !== 'bigint' && !value.isFinite)
      return putNonFinite(target, this.specification, value.toDouble());
    if (!radix) return this.writeFloat(target, toFloat(value));
    if (this.isSigned || !isBelowZero(value)) {
      const whole = typeof value === 'bigint' ? value : value.truncate();
      return this.writeInteger(
        target,
        this.isSigned ? this.signOf(whole < 0n) : '',
        abs(whole),
        radix,
      );
    }
    const float = toFloat(value);
    if (compareBig(value, -(2n ** 63n)) < 0) return this.writeFloat(target, float);
    // Here alone gawk rounds a fraction, instead of cutting it off.
    const { mantissa, exponent } = float;
    const size =
      exponent < 0 ? roundOff(true, mantissa, -exponent, false, mode) : -float.truncate();
    this.writeInteger(target, '', BigInt.asUintN(64, -size), radix);
  }

  private writeInteger(target: Cell, sign: string, size: bigint, radix: number): void {
    const { specification } = this;
    const { alternate, precision } = specification;
    const prefix = alternate && radix === 16 && size > 0n ? '0x' : sign;
    const digits = size > 0n ? size.toString(radix) : '';
    const hasZero = (alternate && radix === 8) || (digits === '' && precision !== 0);
    const text = prefix + (hasZero ? '0' : '') + digits;
    target.putString(isUpperCase(specification) ? text.toUpperCase() : text);
    fit(target, forIntegers(specification), text.length, prefix.length);
  }

  private writeFloat(target: Cell, value: Float): void {
    const { specification } = this;
    const prefix = this.signOf(value.isNegative) + (this.isHexFloat ? '0x' : '');
    const size = this.textOf(value);
    const text = prefix + (specification.alternate ? size : size.replace(/\.(?=$|p|e[-+])/, ''));
    const isUpper = isUpperCase(specification) && this.radix === undefined;
    target.putString(isUpper ? text.toUpperCase() : text);
    padNumber(target, specification, text.length, prefix.length);
  }

  private textOf(value: Float): string {
    const { conversion, alternate, precision: given } = this.specification;
    const precision = given === NO_PRECISION ? DEFAULT_PRECISION : given;
    const { mode } = this.values.calculator.format;
    switch (conversion.toLowerCase()) {
      case 'f':
        return fixedText(value, precision, mode);
      case 'e':
        return scientificText(leadingDigits(value, precision + 1, mode));
      case 'a': {
        const { digits, power } = leadingHexDigits(value, precision + 1, mode);
        return `${digits[0]}.${digits.slice(1)}p${power < 0 ? '' : '+'}${power}`;
      }
      default: {
        const text = generalText(leadingDigits(value, Math.max(precision, 1), mode));
        return alternate ? text : withoutTrailingZeros(text);
      }
    }
  }

  private signOf(isNegative: boolean): string {
    const { positiveSign } = this.specification;
    return isNegative ? '-' : positiveSign ? String.fromCharCode(positiveSign) : '';
  }
}
