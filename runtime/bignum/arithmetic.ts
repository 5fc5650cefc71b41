// The operations on floats whose exact result, or its remainder, can be computed.
import { Float, type FloatFormat, notANumber, round, roundFloat } from './float';
import { abs, integerRoot, powerOfTwoModulo, shift } from './integers';

export function add(a: Float, b: Float, format: FloatFormat): Float {
  if (a.kind === 'finite' && b.kind === 'finite')
    return a.scale < b.scale ? addFinite(b, a, format) : addFinite(a, b, format);
  if (a.kind === 'nan' || b.kind === 'nan') return notANumber(format);
  if (a.kind === b.kind && a.isNegative !== b.isNegative)
    return a.kind === 'zero' ? cancelled(format) : notANumber(format);
  return roundFloat(a.kind === 'infinite' || b.kind === 'zero' ? a : b, format);
}

function addFinite(large: Float, small: Float, format: FloatFormat): Float {
  // Anything below this place rounds alike, so a far smaller addend need not be aligned.
  const place = Math.min(large.exponent, large.scale - format.precision - 3) - 1;
  const { mantissa, exponent } = small.scale < place ? { mantissa: 1n, exponent: place } : small;
  const common = Math.min(large.exponent, exponent);
  const left = shift(large.mantissa, large.exponent - common);
  const right = shift(mantissa, exponent - common);
  const sum = large.isNegative === small.isNegative ? left + right : left - right;
  if (sum === 0n) return cancelled(format);
  return round(large.isNegative !== sum < 0n, abs(sum), common, false, format);
}

function cancelled({ mode, precision }: FloatFormat): Float {
  return new Float('zero', mode === 'D', precision);
}

export function multiply(a: Float, b: Float, format: FloatFormat): Float {
  const isNegative = a.isNegative !== b.isNegative;
  if (a.isFinite && b.isFinite)
    return round(isNegative, a.mantissa * b.mantissa, a.exponent + b.exponent, false, format);
  if ([a, b].some(({ kind }) => kind === 'nan' || kind === 'zero')) return notANumber(format);
  return new Float('infinite', isNegative, format.precision);
}

/** The divisor is not zero. */
export function divide(a: Float, b: Float, format: FloatFormat): Float {
  const isNegative = a.isNegative !== b.isNegative;
  if (a.isFinite && b.isFinite) {
    const gained = a.scale - a.exponent - (b.scale - b.exponent);
    const places = Math.max(format.precision + 2 - gained, 0);
    const dividend = shift(a.mantissa, places);
    const quotient = dividend / b.mantissa;
    const isInexact = quotient * b.mantissa !== dividend;
    return round(isNegative, quotient, a.exponent - b.exponent - places, isInexact, format);
  }
  if (a.kind === 'nan' || b.kind === 'nan') return notANumber(format);
  const kind = a.isFinite ? 'zero' : b.isFinite ? 'infinite' : 'nan';
  return new Float(kind, isNegative, format.precision);
}

/** C's `fmod`. The divisor is not zero. */
export function remainder(a: Float, b: Float, format: FloatFormat): Float {
  if (!a.isFinite || b.kind === 'nan') return notANumber(format);
  if (a.kind === 'zero' || !b.isFinite || a.scale < b.scale) return roundFloat(a, format);
  const gap = a.exponent - b.exponent;
  const rest =
    gap > 0
      ? (a.mantissa * powerOfTwoModulo(gap, b.mantissa)) % b.mantissa
      : a.mantissa % shift(b.mantissa, -gap);
  return round(a.isNegative, rest, Math.min(a.exponent, b.exponent), false, format);
}

export function squareRoot(value: Float, format: FloatFormat): Float {
  const { kind, mantissa, exponent, scale } = value;
  if (kind === 'nan' || (value.isNegative && kind !== 'zero')) return notANumber(format);
  if (kind !== 'finite') return roundFloat(value, format);
  const wanted = Math.max(2 * format.precision + 4 - (scale - exponent), 0);
  const places = wanted + ((exponent - wanted) & 1);
  const square = shift(mantissa, places);
  const root = integerRoot(square);
  return round(false, root, (exponent - places) / 2, root * root !== square, format);
}

/** Negative, zero or positive, and NaN if either is. */
export function compare(a: Float, b: Float): number {
  if (a.kind === 'nan' || b.kind === 'nan') return NaN;
  const sign = signOf(a);
  return sign - signOf(b) || (sign && sign * compareSizes(a, b));
}

function signOf({ kind, isNegative }: Float): number {
  return kind === 'zero' ? 0 : isNegative ? -1 : 1;
}

/** Compares magnitudes that are neither zero nor NaN. */
export function compareSizes(a: Float, b: Float): number {
  if (!a.isFinite || !b.isFinite) return Number(b.isFinite) - Number(a.isFinite);
  if (a.scale !== b.scale) return a.scale - b.scale;
  const common = Math.min(a.exponent, b.exponent);
  const left = shift(a.mantissa, a.exponent - common);
  const right = shift(b.mantissa, b.exponent - common);
  return left < right ? -1 : left > right ? 1 : 0;
}
