/** All powers of ten that are exact as doubles. */
export const POWERS_OF_TEN: readonly number[] = [
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17,
  1e18, 1e19, 1e20, 1e21, 1e22,
];
export const LARGEST_SCALE = 22;
/** With so many digits, the halves between whole numbers are doubles too. */
export const FAST_DIGITS = 15;

/**
 * `magnitude * 10 ** scale`, rounded half to even as if computed exactly.
 * The result has at most FAST_DIGITS digits.
 *
 * The one floating-point operation is rounded correctly, so it may land on a half but never crosses
 * one. Only on a half does its error matter, and that error can be computed exactly.
 */
export function roundScaled(magnitude: number, scale: number): number {
  const scaled = scale >= 0 ? magnitude * POWERS_OF_TEN[scale] : magnitude / POWERS_OF_TEN[-scale];
  const below = Math.floor(scaled);
  const fraction = scaled - below;
  // Adding the comparison spares a branch that no processor can predict.
  return fraction === 0.5 ? roundNearHalf(magnitude, scale, below) : below + Number(fraction > 0.5);
}

function roundNearHalf(magnitude: number, scale: number, below: number): number {
  const power = POWERS_OF_TEN[Math.abs(scale)];
  const half = below + 0.5;
  const excess =
    scale >= 0
      ? productError(magnitude, power)
      : magnitude - half * power - productError(half, power);
  if (excess === 0) return 2 * Math.ceil(below / 2);
  return excess > 0 ? below + 1 : below;
}

/** What the exact product has more than `a * b` (Dekker's method). */
function productError(a: number, b: number): number {
  const aHigh = upperHalf(a),
    aLow = a - aHigh;
  const bHigh = upperHalf(b),
    bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function upperHalf(value: number): number {
  const spread = value * (2 ** 27 + 1);
  return spread - (spread - value);
}

/** The same as `roundScaled`, for any size. */
export function roundScaledExactly(magnitude: number, scale: number): bigint {
  const { mantissa, exponent } = decompose(magnitude);
  const numerator = (mantissa << BigInt(Math.max(exponent, 0))) * 10n ** BigInt(Math.max(scale, 0));
  const denominator = (1n << BigInt(Math.max(-exponent, 0))) * 10n ** BigInt(Math.max(-scale, 0));
  return divideHalfEven(numerator, denominator);
}

export function divideHalfEven(numerator: bigint, denominator: bigint): bigint {
  const quotient = numerator / denominator;
  const twiceRest = 2n * (numerator % denominator);
  if (twiceRest === denominator) return quotient + (quotient & 1n);
  return twiceRest > denominator ? quotient + 1n : quotient;
}

/**
 * False if `magnitude * 10 ** scale` is surely no tie.
 * Apart from ties, JavaScript's `toFixed` and kin round as C does.
 */
export function mayBeTie(magnitude: number, scale: number): boolean {
  const halves = magnitude * 2 ** (scale + 1);
  return Number.isInteger(halves) && !Number.isInteger(halves / 2);
}

/** A finite number that is not negative, as `mantissa * 2 ** exponent`. */
export interface BinaryFloat {
  readonly mantissa: bigint;
  readonly exponent: number;
}

export const FRACTION_BITS = 52;

function bitsOf(value: number): bigint {
  return new BigInt64Array(Float64Array.of(value).buffer)[0];
}

export function decompose(magnitude: number): BinaryFloat {
  const bits = bitsOf(magnitude);
  const biased = Number(bits >> BigInt(FRACTION_BITS));
  const fraction = BigInt.asUintN(FRACTION_BITS, bits);
  const mantissa = biased === 0 ? fraction : fraction | (1n << BigInt(FRACTION_BITS));
  return { mantissa, exponent: Math.max(biased, 1) - 1023 - FRACTION_BITS };
}

/** The value of the text `-nan`. JavaScript's own NaN has no sign bit. */
export function negativeNaN(): number {
  return new Float64Array(BigInt64Array.of(-1n << 51n).buffer)[0];
}

/**
 * An infinity or NaN. gawk always writes the sign, so that the text reads back as the same value.
 */
export function nonFiniteText(value: number): string {
  return (bitsOf(value) < 0n ? '-' : '+') + (Number.isNaN(value) ? 'nan' : 'inf');
}
