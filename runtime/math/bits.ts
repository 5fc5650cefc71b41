// gawk's bit functions. They work on 64 unsigned bits,
// held here as two halves; larger operands count as zero.
import { AwkError } from '../errors';

const TWO_TO_31 = 2 ** 31;
const TWO_TO_32 = 2 ** 32;
const TWO_TO_64 = 2 ** 64;
/** A double holds 53 bits: the lower half, and so many of the upper. */
const UPPER_BITS = 21;

export function bitAnd(a: number, b: number): number {
  if (areNarrow(a, b)) return (a & b) >>> 0;
  refuseNegative('and', a, b);
  return join(upper(a) & upper(b), lower(a) & lower(b));
}

export function bitOr(a: number, b: number): number {
  if (areNarrow(a, b)) return (a | b) >>> 0;
  refuseNegative('or', a, b);
  return join(upper(a) | upper(b), lower(a) | lower(b));
}

export function bitXor(a: number, b: number): number {
  if (areNarrow(a, b)) return (a ^ b) >>> 0;
  refuseNegative('xor', a, b);
  return join(upper(a) ^ upper(b), lower(a) ^ lower(b));
}

export function bitComplement(a: number): number {
  refuseNegative('compl', a, 0);
  return join(~upper(a), ~lower(a));
}

export function shiftLeft(value: number, count: number): number {
  refuseNegative('lshift', value, count);
  if (!(value < TWO_TO_64 && count < 64)) return 0;
  const shifted = Math.floor(value) * powerOfTwo(count | 0);
  return shifted < TWO_TO_64 ? shifted : shifted % TWO_TO_64;
}

export function shiftRight(value: number, count: number): number {
  if (areNarrow(value, count) && count < 32) return value >>> count;
  refuseNegative('rshift', value, count);
  return value < TWO_TO_64 && count < 64 ? Math.floor(value / powerOfTwo(count | 0)) : 0;
}

function areNarrow(a: number, b: number): boolean {
  return a >= 0 && b >= 0 && a < TWO_TO_32 && b < TWO_TO_32;
}

function refuseNegative(name: string, a: number, b: number): void {
  if (a < 0 || b < 0) throw new AwkError(`${name}: negative value ${a < 0 ? a : b} is not allowed`);
}

function powerOfTwo(exponent: number): number {
  return exponent < 31 ? 1 << exponent : TWO_TO_31 * powerOfTwo(exponent - 31);
}

function upper(value: number): number {
  return value < TWO_TO_64 ? (value / TWO_TO_32) | 0 : 0;
}

function lower(value: number): number {
  return value < TWO_TO_64 ? value | 0 : 0;
}

/** Drops leading bits until the rest fits a double. */
function join(high: number, low: number): number {
  const trailingZeros = low === 0 ? 32 : 31 - Math.clz32(low & -low);
  const kept = UPPER_BITS + trailingZeros;
  return ((kept < 32 ? high & ~(-1 << kept) : high) >>> 0) * TWO_TO_32 + (low >>> 0);
}
