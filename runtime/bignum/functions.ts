// The transcendental functions, correctly rounded by Ziv's method: approximate, and go on with more
// bits until both ends of the error round alike. That never ends for a result that lies on a
// boundary of rounding, and takes too long for one that lies a hair beside it. So exact results,
// and those of tiny arguments, are settled first.

import { AwkError } from '../errors';
import { compare, compareSizes, divide } from './arithmetic';
import {
  exact,
  Float,
  type FloatFormat,
  MAX_PRECISION,
  notANumber,
  overflow,
  round,
  roundFloat,
  underflow,
} from './float';
import { abs, bitLength, integerRoot, shift } from './integers';
import {
  arctangent,
  computeLogOfTwo,
  computePi,
  Constant,
  exponential,
  logarithm,
  type Scaled,
  sineAndCosine,
  wholePower,
} from './series';

const ONE = exact(false, 1n, 0, 1);
/** No approximation is out by more units of its last place. */
const ERROR = 64n;
/** exp(x) is beyond every range once |x| has more bits than this before its point. */
const LARGEST_EXP_SCALE = 31;
/** Reducing an angle takes as many bits of π as it has before its point. */
const LARGEST_ANGLE_SCALE = MAX_PRECISION / 16;

/** `approximate` gives a signed size. The more bits it is asked for, the closer it is. */
function refine(format: FloatFormat, approximate: (bits: number) => Scaled): Float {
  for (let extra = 28; ; extra *= 2) {
    const { size: signed, exponent } = approximate(format.precision + extra);
    const size = abs(signed);
    if (size <= ERROR) continue;
    const low = round(signed < 0n, size - ERROR, exponent, false, format);
    const high = round(signed < 0n, size + ERROR, exponent, false, format);
    if (compare(low, high) === 0) return low;
  }
}

/** Rounds a value that is a hair larger or smaller in size than `a / b`. */
function beside(a: Float, b: Float, isLarger: boolean, format: FloatFormat): Float {
  const places = format.precision + 3 + bitLength(b.mantissa);
  const size = (shift(a.mantissa, places) - (isLarger ? 0n : 1n)) / b.mantissa;
  return round(a.isNegative, size, a.exponent - b.exponent - places, true, format);
}

/**
 * Whether the square of `a / b` is too small to move that quotient across a boundary of rounding.
 */
function isTiny(a: Float, b: Float, { precision }: FloatFormat): boolean {
  return 2 * (b.scale - a.scale) > precision + a.scale - a.exponent + b.scale - b.exponent + 8;
}

export class Functions {
  private readonly pi = new Constant(computePi);
  private readonly logOfTwo = new Constant(computeLogOfTwo);

  exp(x: Float, format: FloatFormat): Float {
    if (x.kind === 'nan') return notANumber(format);
    if (x.kind === 'zero') return roundFloat(ONE, format);
    if (x.kind === 'infinite')
      return new Float(x.isNegative ? 'zero' : 'infinite', false, format.precision);
    return this.signedExp(false, x, (bits) => x.toFixedPoint(bits), format);
  }

  log(x: Float, format: FloatFormat): Float {
    if (x.kind === 'zero') return new Float('infinite', true, format.precision);
    if (x.kind === 'nan' || x.isNegative) return notANumber(format);
    if (x.kind === 'infinite') return roundFloat(x, format);
    if (compareSizes(x, ONE) === 0) return new Float('zero', false, format.precision);
    return refine(format, (bits) => ({ size: this.fixedLog(x, bits), exponent: -bits }));
  }

  sin(x: Float, format: FloatFormat): Float {
    if (!x.isFinite) return notANumber(format);
    if (x.kind === 'zero') return roundFloat(x, format);
    return isTiny(x, ONE, format) ? beside(x, ONE, false, format) : this.turnedSine(x, 0n, format);
  }

  cos(x: Float, format: FloatFormat): Float {
    if (!x.isFinite) return notANumber(format);
    if (x.kind === 'zero') return roundFloat(ONE, format);
    if (isTiny(x, ONE, format)) return beside(ONE, ONE, false, format);
    return this.turnedSine(x, 1n, format);
  }

  atan2(y: Float, x: Float, format: FloatFormat): Float {
    if (y.kind === 'nan' || x.kind === 'nan') return notANumber(format);
    const sign = y.isNegative ? -1n : 1n;
    const eighths = eighthsOfTurn(y, x);
    if (eighths === 0n) return new Float('zero', y.isNegative, format.precision);
    if (eighths !== undefined)
      return refine(format, (bits) => ({
        size: sign * eighths * this.pi.at(bits),
        exponent: -bits - 2,
      }));
    if (!x.isNegative && isTiny(y, x, format)) return beside(y, x, false, format);
    const isSteep = compareSizes(y, x) > 0;
    const [small, large] = isSteep ? [x, y] : [y, x];
    const leadingZeros = isSteep || x.isNegative ? 0 : x.scale - y.scale;
    return refine(format, (wanted) => {
      const bits = wanted + leadingZeros;
      const slope = shift(small.mantissa, bits + small.exponent - large.exponent) / large.mantissa;
      let angle = arctangent(slope, bits);
      if (isSteep) angle = this.pi.at(bits - 1) - angle;
      if (x.isNegative) angle = this.pi.at(bits) - angle;
      return { size: sign * angle, exponent: -bits };
    });
  }

  /** With the special cases of C's `pow`. */
  power(x: Float, y: Float, format: FloatFormat): Float {
    if (y.kind === 'zero' || compare(x, ONE) === 0) return roundFloat(ONE, format);
    if (x.kind === 'nan' || y.kind === 'nan') return notANumber(format);
    const isNegative = x.isNegative && y.kind === 'finite' && y.reduced().exponent === 0;
    if (x.kind === 'finite' && x.isNegative && y.isFinite && !y.isInteger)
      return notANumber(format);
    const order = x.kind === 'zero' ? -1 : compareSizes(x, ONE);
    if (order === 0) return roundFloat(ONE.withSign(isNegative), format);
    if (x.kind !== 'finite' || y.kind !== 'finite') {
      const grows = order > 0 !== y.isNegative;
      return new Float(grows ? 'infinite' : 'zero', isNegative, format.precision);
    }
    return (
      rationalPower(isNegative, x.reduced(), y.reduced(), format) ??
      this.generalPower(isNegative, x.withSign(false), y, format)
    );
  }

  private generalPower(isNegative: boolean, x: Float, y: Float, format: FloatFormat): Float {
    const log = this.log(x, { ...format, precision: 8, ...UNBOUNDED });
    const estimate = exact(
      log.isNegative !== y.isNegative,
      log.mantissa * y.mantissa,
      log.exponent + y.exponent,
      8,
    );
    const product = (bits: number): bigint => {
      const extra = Math.max(y.scale, 0) + 4;
      const size = shift(this.fixedLog(x, bits + extra) * y.mantissa, y.exponent - extra);
      return y.isNegative ? -size : size;
    };
    return this.signedExp(isNegative, estimate, product, format);
  }

  /** ±exp(x), where `fixed` gives x in fixed point, and `estimate` its sign and rough size. */
  private signedExp(
    isNegative: boolean,
    estimate: Float,
    fixed: (bits: number) => bigint,
    format: FloatFormat,
  ): Float {
    if (estimate.scale > LARGEST_EXP_SCALE)
      return (estimate.isNegative ? underflow : overflow)(isNegative, format);
    if (estimate.scale < -format.precision - 4)
      return beside(ONE.withSign(isNegative), ONE, !estimate.isNegative, format);
    return refine(format, (bits) => {
      const extra = LARGEST_EXP_SCALE + 4;
      const [x, logOfTwo] = [fixed(bits + extra), this.logOfTwo.at(bits + extra)];
      const size = exponential(shift(x % logOfTwo, -extra), bits);
      return { size: isNegative ? -size : size, exponent: Number(x / logOfTwo) - bits };
    });
  }

  private fixedLog(x: Float, bits: number): bigint {
    const extra = 32;
    const ofScale = shift(BigInt(x.scale) * this.logOfTwo.at(bits + extra), -extra);
    return ofScale + logarithm(x.toFixedPoint(bits - x.scale), bits);
  }

  /** The sine of x and so many right angles. */
  private turnedSine(x: Float, rightAngles: bigint, format: FloatFormat): Float {
    if (x.scale > LARGEST_ANGLE_SCALE)
      throw new AwkError(`the angle is too large: it is beyond 2^${LARGEST_ANGLE_SCALE}`);
    return refine(format, (wanted) => {
      const bits = wanted + Math.max(-x.scale, 0);
      const extra = Math.max(x.scale, 0) + 4;
      const [angle, rightAngle] = [x.toFixedPoint(bits + extra), this.pi.at(bits + extra - 1)];
      const quadrant = Number((angle / rightAngle + rightAngles) & 3n);
      const size = sineAndCosine(shift(angle % rightAngle, -extra), bits)[quadrant & 1];
      return { size: quadrant & 2 ? -size : size, exponent: -bits };
    });
  }
}

const UNBOUNDED = { maxExponent: Infinity, minExponent: -Infinity, hasSubnormals: false };

/** The size of the angle in steps of π/4, if it is a whole number of them. */
function eighthsOfTurn(y: Float, x: Float): bigint | undefined {
  if (y.kind === 'zero' || (y.isFinite && !x.isFinite)) return x.isNegative ? 4n : 0n;
  if (x.kind === 'zero' || (x.isFinite && !y.isFinite)) return 2n;
  return compareSizes(y, x) !== 0 ? undefined : x.isNegative ? 3n : 1n;
}

/** ±|x|^y, unless that is irrational or y is huge. Both mantissas are odd, and |x| is not 1. */
function rationalPower(
  isNegative: boolean,
  x: Float,
  y: Float,
  format: FloatFormat,
): Float | undefined {
  let { mantissa, exponent } = x;
  for (let roots = -y.exponent; roots > 0; roots--) {
    const root = integerRoot(mantissa);
    if (exponent % 2 !== 0 || root * root !== mantissa) return undefined;
    [mantissa, exponent] = [root, exponent / 2];
  }
  const count = Number(y.mantissa) * 2 ** Math.max(y.exponent, 0);
  const length = bitLength(mantissa);
  // Exponents must stay exact as doubles.
  if (count * (Math.abs(exponent) + length) > 2 ** 52) return undefined;
  const power = y.isNegative ? -count : count;
  if (mantissa === 1n) return round(isNegative, 1n, exponent * power, false, format);
  if (count * (length - 1) > format.precision + 64)
    return refine(format, (bits) => {
      const { size, exponent: gained } = wholePower(mantissa, power, bits);
      return { size: isNegative ? -size : size, exponent: gained + exponent * power };
    });
  const result = exact(isNegative, mantissa ** BigInt(count), exponent * count, 1);
  return y.isNegative ? divide(ONE, result, format) : roundFloat(result, format);
}
