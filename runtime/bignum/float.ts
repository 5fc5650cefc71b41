// Binary floating-point numbers of any precision, and how an exact result is rounded to one.
//
// Invariants:
// - A float never changes. A finite one is exactly `mantissa * 2 ** exponent`, with its sign apart.
// - Every operation rounds once, in `round`, as IEEE 754 prescribes.

import { decompose, negativeNaN } from '../math/rounding';
import {
  bigCount,
  bitLength,
  integerTooLarge,
  MAX_INTEGER_BITS,
  shift,
  trailingZeros,
} from './integers';

/** About five million digits. */
export const MAX_PRECISION = 2 ** 24;

/** To the nearest with ties to even, toward zero, up, down, or away from zero. */
export type RoundingMode = 'N' | 'Z' | 'U' | 'D' | 'A';

/** Which numbers a result may be, and how one is chosen. */
export interface FloatFormat {
  readonly precision: number;
  readonly mode: RoundingMode;
  /** Finite values are below 2 to this power. */
  readonly maxExponent: number;
  /** The smallest positive value is 2 to this power. */
  readonly minExponent: number;
  /** Values near the smallest have fewer bits, as in the IEEE formats. */
  readonly hasSubnormals: boolean;
}

/** The range of a precision that is given in bits. */
export const WIDE_RANGE = {
  maxExponent: 2 ** 30 - 1,
  minExponent: -(2 ** 30),
  hasSubnormals: false,
} as const;

function ieeeFormat(precision: number, maxExponent: number): FloatFormat {
  const minExponent = 3 - maxExponent - precision;
  return { precision, mode: 'N', maxExponent, minExponent, hasSubnormals: true };
}

export const DOUBLE = ieeeFormat(53, 1024);
export const IEEE_FORMATS: ReadonlyMap<string, FloatFormat> = new Map([
  ['half', ieeeFormat(11, 16)],
  ['single', ieeeFormat(24, 128)],
  ['double', DOUBLE],
  ['quad', ieeeFormat(113, 16384)],
  ['oct', ieeeFormat(237, 262144)],
]);

/** All that a double can hold, from the smallest on. */
const POWERS_OF_TWO = new Float64Array(DOUBLE.maxExponent - DOUBLE.minExponent);
for (let index = 0, power = Number.MIN_VALUE; index < POWERS_OF_TWO.length; index++, power *= 2)
  POWERS_OF_TWO[index] = power;

export type FloatKind = 'zero' | 'finite' | 'infinite' | 'nan';

export class Float {
  constructor(
    readonly kind: FloatKind,
    readonly isNegative: boolean,
    /** The precision that it was rounded to. */
    readonly precision: number,
    /** Positive if the kind is `finite`, and else 0. */
    readonly mantissa = 0n,
    readonly exponent = 0,
    /** The magnitude is below 2 to this power, and at least half of that. */
    readonly scale = 0,
  ) {}

  get isFinite(): boolean {
    return this.kind === 'finite' || this.kind === 'zero';
  }

  get isInteger(): boolean {
    const { mantissa, exponent } = this;
    if (this.kind !== 'finite') return this.kind === 'zero';
    return exponent >= 0 || (this.scale > 0 && BigInt.asUintN(-exponent, mantissa) === 0n);
  }

  withSign(isNegative: boolean): Float {
    const { kind, precision, mantissa, exponent, scale } = this;
    return new Float(kind, isNegative, precision, mantissa, exponent, scale);
  }

  /** The same finite value, with an odd mantissa. */
  reduced(): Float {
    const { isNegative, mantissa, exponent, precision } = this;
    const zeros = trailingZeros(mantissa);
    return exact(isNegative, shift(mantissa, -zeros), exponent + zeros, precision);
  }

  /** The finite value times 2 to the power of `bits`, cut toward zero. */
  toFixedPoint(bits: number): bigint {
    const size = shift(this.mantissa, this.exponent + bits);
    return this.isNegative ? -size : size;
  }

  /** The finite value without its fraction. */
  truncate(): bigint {
    if (this.scale > MAX_INTEGER_BITS) throw integerTooLarge();
    return this.toFixedPoint(0);
  }

  /** The nearest double. */
  toDouble(): number {
    if (this.kind === 'nan') return this.isNegative ? negativeNaN() : NaN;
    const isPlain = this.scale < 500 && this.exponent > -500;
    const { kind, mantissa, exponent } = isPlain ? this : roundFloat(this, DOUBLE);
    const size =
      kind === 'infinite'
        ? Infinity
        : Number(mantissa) * POWERS_OF_TWO[exponent - DOUBLE.minExponent];
    return this.isNegative ? -size : size;
  }
}

export function exact(
  isNegative: boolean,
  mantissa: bigint,
  exponent: number,
  precision: number,
): Float {
  if (mantissa === 0n) return new Float('zero', isNegative, precision);
  const scale = exponent + bitLength(mantissa);
  return new Float('finite', isNegative, precision, mantissa, exponent, scale);
}

export function fromDouble(value: number): Float {
  const { precision } = DOUBLE;
  if (Number.isNaN(value))
    return new Float('nan', new Int8Array(Float64Array.of(value).buffer)[7] < 0, precision);
  if (!Number.isFinite(value)) return new Float('infinite', value < 0, precision);
  const { mantissa, exponent } = decompose(Math.abs(value));
  return exact(value < 0 || Object.is(value, -0), mantissa, exponent, precision);
}

export function notANumber({ precision }: FloatFormat): Float {
  return new Float('nan', false, precision);
}

/**
 * Drops the last `count` bits of a magnitude, and rounds. With `isInexact`, the true magnitude is
 * larger by less than one, and `count` must be positive.
 */
export function roundOff(
  isNegative: boolean,
  size: bigint,
  count: number,
  isInexact: boolean,
  mode: RoundingMode,
): bigint {
  const places = bigCount(count - 1);
  const withHalf = size >> places;
  const kept = withHalf >> 1n;
  const hasHalf = (withHalf & 1n) === 1n;
  if (mode === 'N' ? !hasHalf : !roundsAway(isNegative, mode)) return kept;
  const hasMore = isInexact || withHalf << places !== size;
  return (mode === 'N' ? hasMore || (kept & 1n) === 1n : hasHalf || hasMore) ? kept + 1n : kept;
}

function roundsAway(isNegative: boolean, mode: RoundingMode): boolean {
  return mode === 'A' || mode === (isNegative ? 'D' : 'U');
}

/**
 * Rounds `size * 2 ** exponent`. With `isInexact`, the true size is larger by less than one, and
 * `size` must have more bits than the precision.
 */
export function round(
  isNegative: boolean,
  size: bigint,
  exponent: number,
  isInexact: boolean,
  format: FloatFormat,
): Float {
  const { precision, minExponent, mode } = format;
  if (size === 0n) return new Float('zero', isNegative, precision);
  const length = bitLength(size);
  const scale = exponent + length;
  if (scale < minExponent - 1) return underflow(isNegative, format);
  const isNearZero = format.hasSubnormals || scale <= minExponent;
  const excess = Math.max(length - precision, isNearZero ? minExponent - exponent : 0);
  const result =
    excess > 0
      ? exact(
          isNegative,
          roundOff(isNegative, size, excess, isInexact, mode),
          exponent + excess,
          precision,
        )
      : new Float('finite', isNegative, precision, size, exponent, scale);
  return result.scale > format.maxExponent ? overflow(isNegative, format) : result;
}

export function roundFloat(value: Float, format: FloatFormat): Float {
  return value.kind === 'finite'
    ? round(value.isNegative, value.mantissa, value.exponent, false, format)
    : new Float(value.kind, value.isNegative, format.precision);
}

/** What stands for a value that is too large. */
export function overflow(isNegative: boolean, format: FloatFormat): Float {
  const { precision, mode, maxExponent, minExponent } = format;
  const bits = Math.min(precision, maxExponent - minExponent);
  return mode === 'N' || roundsAway(isNegative, mode)
    ? new Float('infinite', isNegative, precision)
    : exact(isNegative, shift(1n, bits) - 1n, maxExponent - bits, precision);
}

/** What stands for a value that is less than half of the smallest. */
export function underflow(isNegative: boolean, format: FloatFormat): Float {
  const size = roundsAway(isNegative, format.mode) ? 1n : 0n;
  return exact(isNegative, size, format.minExponent, format.precision);
}
