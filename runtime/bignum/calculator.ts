// awk's arithmetic under `--bignum`:
// when a result is an integer, and to which format a float is rounded.
import { AwkError } from '../errors';
import { add, compare, divide, multiply, remainder, squareRoot } from './arithmetic';
import { DOUBLE, exact, Float, type FloatFormat, roundFloat, WIDE_RANGE } from './float';
import { Functions } from './functions';
import {
  abs,
  bitLength,
  checkSize,
  integerPower,
  integerTooLarge,
  MAX_INTEGER_BITS,
  trailingZeros,
} from './integers';

export type Big = bigint | Float;

export type UnaryFunction = 'sqrt' | 'exp' | 'log' | 'sin' | 'cos';
export type BitFunction = 'and' | 'or' | 'xor' | 'lshift' | 'rshift';

/** The precision that an integer counts as having, unless it needs more. */
const INTEGER_PRECISION = 64;

/** The same value, without rounding. */
export function toFloat(value: Big): Float {
  return typeof value === 'bigint' ? exact(value < 0n, abs(value), 0, INTEGER_PRECISION) : value;
}

/** Negative, zero or positive, and NaN if either is. */
export function compareBig(a: Big, b: Big): number {
  if (typeof a === 'bigint' && typeof b === 'bigint') return a < b ? -1 : a > b ? 1 : 0;
  return compare(toFloat(a), toFloat(b));
}

export function isBelowZero(value: Big): boolean {
  return compareBig(value, 0n) < 0;
}

function isZero(value: Big): boolean {
  return typeof value === 'bigint' ? value === 0n : value.kind === 'zero';
}

/** `int`. Infinity and NaN stay what they are. */
export function truncate(value: Big): Big {
  return typeof value === 'bigint' || !value.isFinite ? value : value.truncate();
}

export class Calculator {
  /** What PREC and ROUNDMODE ask for. */
  format: FloatFormat = { ...DOUBLE, ...WIDE_RANGE };
  private readonly functions = new Functions();

  add(a: Big, b: Big): Big {
    if (typeof a === 'bigint' && typeof b === 'bigint') return a + b;
    // The integer zero has no sign, so it leaves that of a float zero alone.
    if (a === 0n || b === 0n) return this.round(a === 0n ? b : a);
    return add(toFloat(a), toFloat(b), this.format);
  }

  subtract(a: Big, b: Big): Big {
    if (typeof b === 'bigint') return this.add(a, -b);
    return signNaN(this.add(a, b.withSign(!b.isNegative)), a);
  }

  multiply(a: Big, b: Big): Big {
    if (typeof a === 'bigint' && typeof b === 'bigint') return checkSize(a * b);
    return signNaN(multiply(toFloat(a), toFloat(b), this.format), typeof a === 'bigint' ? a : b);
  }

  /** The quotient of integers is an integer if nothing remains. */
  divide(a: Big, b: Big): Big {
    if (isZero(b)) throw new AwkError('division by zero');
    if (typeof a === 'bigint' && typeof b === 'bigint' && a % b === 0n) return a / b;
    return divide(toFloat(a), toFloat(b), this.format);
  }

  modulo(a: Big, b: Big): Big {
    if (isZero(b)) throw new AwkError('division by zero in %');
    if (typeof a === 'bigint' && typeof b === 'bigint') return a % b;
    return remainder(toFloat(a), toFloat(b), this.format);
  }

  power(a: Big, b: Big): Big {
    if (typeof a === 'bigint' && typeof b === 'bigint' && b >= 0n) return integerPower(a, b);
    return this.functions.power(toFloat(a), toFloat(b), this.format);
  }

  /** Minus zero is a float. */
  negate(value: Big): Big {
    if (typeof value === 'bigint' && value !== 0n) return -value;
    const float = toFloat(value);
    return roundFloat(float.withSign(!float.isNegative), this.format);
  }

  /** The unary plus. */
  round(value: Big): Big {
    return typeof value === 'bigint' ? value : roundFloat(value, this.format);
  }

  /** As in gawk, the result is as precise as the argument, if that has more bits than PREC. */
  apply(name: UnaryFunction, value: Big): Float {
    const x = toFloat(value);
    const precision = typeof value === 'bigint' ? integerPrecision(x) : x.precision;
    const format = precision > this.format.precision ? { ...this.format, precision } : this.format;
    return name === 'sqrt' ? squareRoot(x, format) : this.functions[name](x, format);
  }

  atan2(y: Big, x: Big): Float {
    return this.functions.atan2(toFloat(y), toFloat(x), this.format);
  }
}

/**
 * The sign of a NaN shows when it is printed.
 * In gawk, a negative machine integer passes on its own.
 */
function signNaN(result: Big, operand: Big): Big {
  if (typeof result === 'bigint' || result.kind !== 'nan') return result;
  const passesSign = typeof operand === 'bigint' && operand < 0n && operand >= -(2n ** 63n);
  return passesSign ? result.withSign(true) : result;
}

function integerPrecision({ mantissa, scale }: Float): number {
  if (scale <= INTEGER_PRECISION) return INTEGER_PRECISION;
  return Math.max(scale - trailingZeros(mantissa), INTEGER_PRECISION);
}

/** The operands are not negative. */
export function combineBits(name: BitFunction, a: bigint, b: bigint): bigint {
  switch (name) {
    case 'and':
      return a & b;
    case 'or':
      return a | b;
    case 'xor':
      return a ^ b;
    case 'rshift':
      return a >> b;
    case 'lshift':
      if (a !== 0n && bitLength(a) + Number(b) > MAX_INTEGER_BITS) throw integerTooLarge();
      return a << b;
  }
}
