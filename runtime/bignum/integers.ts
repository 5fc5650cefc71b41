// What `BigInt` lacks, and the limit on its size.
import { AwkError } from '../errors';

/** About 20 million digits. Multiplying or printing more would take minutes. */
export const MAX_INTEGER_BITS = 2 ** 26;

/** Looking a count up is quicker than converting it. */
const COUNTS = Array.from({ length: 1024 }, (_, count) => BigInt(count));
const SCRATCH = new DataView(new ArrayBuffer(8));

export function integerTooLarge(): AwkError {
  return new AwkError(`the number is too large: it would need more than ${MAX_INTEGER_BITS} bits`);
}

export function checkSize(value: bigint): bigint {
  // Both steps take constant time for a value that fits.
  if (BigInt.asIntN(MAX_INTEGER_BITS + 1, value) !== value) throw integerTooLarge();
  return value;
}

export function abs(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function bigCount(count: number): bigint {
  return count < COUNTS.length ? COUNTS[count] : BigInt(count);
}

/** Multiplies by a power of two, and rounds down. */
export function shift(value: bigint, count: number): bigint {
  if (count === 0) return value;
  return count > 0 ? value << bigCount(count) : value >> bigCount(-count);
}

/** For a value that is not negative. */
export function bitLength(value: bigint): number {
  let length = 0;
  let near = Number(value);
  if (near === Infinity) {
    for (let step = 2 ** 29; step >= 512; step /= 2) {
      const rest = value >> BigInt(step);
      if (rest === 0n) continue;
      value = rest;
      length += step;
    }
    near = Number(value);
  }
  if (near < 2 ** 32) return length + 32 - Math.clz32(near);
  SCRATCH.setFloat64(0, near);
  const high = SCRATCH.getInt32(0);
  const power = (high >> 20) - 1023;
  const wasRoundedUp = (SCRATCH.getInt32(4) | (high << 12)) === 0 && value < near;
  return length + power + (wasRoundedUp ? 0 : 1);
}

/** At most eight times too high, and much quicker than `bitLength`. */
export function roughBytes(value: bigint): number {
  let bytes = 1024;
  while (BigInt.asIntN(8 * bytes, value) !== value) bytes *= 8;
  return bytes;
}

/** For a positive value. */
export function trailingZeros(value: bigint): number {
  return bitLength(value & -value) - 1;
}

/** The square root, rounded down. */
export function integerRoot(value: bigint): bigint {
  const length = bitLength(value);
  if (length <= 50) return BigInt(Math.floor(Math.sqrt(Number(value))));
  // One step of Newton's method from the root of the upper half is too large by at most one.
  const dropped = (length >> 2) - 2;
  const guess = shift(integerRoot(shift(value, -2 * dropped)), dropped);
  const root = (guess + value / guess) >> 1n;
  return root * root > value ? root - 1n : root;
}

export function integerPower(base: bigint, exponent: bigint): bigint {
  const size = abs(base);
  if (size <= 1n) return exponent === 0n ? 1n : exponent & 1n ? base : size;
  const dropped = Math.max(bitLength(size) - 53, 0);
  const bits = (dropped + Math.log2(Number(shift(size, -dropped)))) * Number(exponent);
  if (bits > MAX_INTEGER_BITS) throw integerTooLarge();
  return base ** exponent;
}

/** 2 to the power of `exponent`, modulo `modulus`. */
export function powerOfTwoModulo(exponent: number, modulus: bigint): bigint {
  if (exponent < 1024) return shift(1n, exponent) % modulus;
  const root = powerOfTwoModulo(Math.floor(exponent / 2), modulus);
  return shift(root * root, exponent % 2) % modulus;
}
