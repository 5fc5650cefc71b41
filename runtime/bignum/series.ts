// Approximations in fixed point: with `bits` places, the integer n stands for n / 2 ** bits.
//
// Invariant: each exported result is out by at most two units in its last place. The functions work
// with `GUARD_BITS` further places, and more where they amplify errors, and then cut those off.

import { abs, bigCount, bitLength, shift } from './integers';

const GUARD_BITS = 32;
/** Up to this many places, a double is a good first guess for an inverse function. */
const GUESSED_BITS = 600;

/** A constant that is computed again only when more of its places are asked for. */
export class Constant {
  private value = 0n;
  private bits = -1;

  constructor(private readonly compute: (bits: number) => bigint) {}

  at(bits: number): bigint {
    if (bits + GUARD_BITS > this.bits) {
      this.bits = Math.ceil(1.1 * bits) + 4 * GUARD_BITS;
      this.value = this.compute(this.bits);
    }
    return shift(this.value, bits - this.bits);
  }
}

/** Machin's formula. */
export function computePi(bits: number): bigint {
  return 16n * arcOfReciprocal(5, -1n, bits) - 4n * arcOfReciprocal(239, -1n, bits);
}

export function computeLogOfTwo(bits: number): bigint {
  return 4n * arcOfReciprocal(7, 1n, bits) + 2n * arcOfReciprocal(17, 1n, bits);
}

/** atanh(1/n) for the sign 1, and atan(1/n) for -1, by binary splitting. */
function arcOfReciprocal(n: number, sign: bigint, bits: number): bigint {
  const square = BigInt(n * n) * sign;
  // The sum of the terms from `first` up to `end`, relative to the first, is `top / bottom`.
  function split(first: number, end: number): { top: bigint; bottom: bigint; odds: bigint } {
    if (end - first === 1) {
      const odd = BigInt(2 * first + 1);
      const bottom = (odd + 2n) * square;
      return { top: bottom, bottom, odds: odd };
    }
    const middle = (first + end) >> 1;
    const [left, right] = [split(first, middle), split(middle, end)];
    return {
      top: left.top * right.bottom + left.odds * right.top,
      bottom: left.bottom * right.bottom,
      odds: left.odds * right.odds,
    };
  }
  const { top, bottom } = split(0, Math.ceil(bits / (2 * Math.log2(n))) + 1);
  return shift(top, bits) / (bottom * BigInt(n));
}

/**
 * 1 + x/d(1) + x²/(d(1) d(2)) + ..., for |x| < 1/2. Terms are taken in blocks that share the powers
 * of x, so that n terms need only 2√n long multiplications.
 */
function taylorSeries(x: bigint, bits: number, divisor: (term: number) => number): bigint {
  const gain = bits - bitLength(abs(x));
  let count = 1;
  for (let reached = 0; reached < bits; count++) reached += gain + Math.log2(divisor(count));
  const blockSize = Math.ceil(Math.sqrt(count));
  const places = BigInt(bits);
  const powers = [1n << places, x];
  while (powers.length <= blockSize) powers.push((powers[powers.length - 1] * x) >> places);
  let sum = 0n;
  for (let term = count - 1; term >= 0; term--) {
    sum = sum / bigCount(divisor(term + 1)) + powers[term % blockSize];
    if (term % blockSize === 0 && term > 0) sum = (sum * powers[blockSize]) >> places;
  }
  return sum;
}

/** atanh(x) for the sign 1, and atan(x) for -1, where x is tiny. */
function arcSeries(x: bigint, sign: bigint, bits: number): bigint {
  const places = BigInt(bits);
  const ratio = sign * ((x * x) >> places);
  let sum = 0n;
  for (let power = x, odd = 1n; abs(power) > 1n; power = (power * ratio) >> places, odd += 2n)
    sum += power / odd;
  return sum;
}

/** How often an argument is halved before its series is summed. */
function halvingsFor(bits: number): number {
  return 2 + Math.ceil(Math.cbrt(bits));
}

/** For |x| ≤ 1. */
export function exponential(x: bigint, bits: number): bigint {
  const halvings = halvingsFor(bits);
  const extra = halvings + GUARD_BITS;
  const places = BigInt(bits + extra);
  let result = taylorSeries(shift(x, extra - halvings), bits + extra, (term) => term);
  for (let step = 0; step < halvings; step++) result = (result * result) >> places;
  return shift(result, -extra);
}

/** For |x| ≤ 4. */
export function sineAndCosine(x: bigint, bits: number): [sine: bigint, cosine: bigint] {
  const halvings = halvingsFor(bits);
  const extra = 2 * halvings + GUARD_BITS;
  const places = BigInt(bits + extra);
  const small = shift(x, extra - halvings);
  const square = -((small * small) >> places);
  let sine = (small * taylorSeries(square, bits + extra, (n) => 2 * n * (2 * n + 1))) >> places;
  let cosine = taylorSeries(square, bits + extra, (n) => 2 * n * (2 * n - 1));
  const [one, doubling] = [1n << places, places - 1n];
  for (let step = 0; step < halvings; step++)
    [sine, cosine] = [(sine * cosine) >> doubling, one - ((sine * sine) >> doubling)];
  return [shift(sine, -extra), shift(cosine, -extra)];
}

/** For 1/2 ≤ x ≤ 2. A guess is corrected by the logarithm of x / exp(guess), which is near 1. */
export function logarithm(x: bigint, bits: number): bigint {
  const working = bits + GUARD_BITS;
  const guess = guessOf(x, bits, Math.log, logarithm);
  const [wide, power] = [shift(x, GUARD_BITS), exponential(guess, working)];
  const rest = arcSeries(shift(wide - power, working) / (wide + power), 1n, working);
  return shift(guess + 2n * rest, -GUARD_BITS);
}

/** For 0 ≤ x ≤ 1. A guess is corrected by the angle that is left after turning back by it. */
export function arctangent(x: bigint, bits: number): bigint {
  const working = bits + GUARD_BITS;
  const guess = guessOf(x, bits, Math.atan, arctangent);
  const [sine, cosine] = sineAndCosine(guess, working);
  const tangent =
    shift(shift(x * cosine, -bits) - sine, working) / (cosine + shift(x * sine, -bits));
  return shift(guess + arcSeries(tangent, -1n, working), -GUARD_BITS);
}

/** A function's value with guard bits, of which only the leading places are right. */
function guessOf(
  x: bigint,
  bits: number,
  ofDouble: (x: number) => number,
  precise: (x: bigint, bits: number) => bigint,
): bigint {
  const few = bits > GUESSED_BITS ? bits >> 3 : 52;
  const short = shift(x, few - bits);
  const guess =
    bits > GUESSED_BITS
      ? precise(short, few)
      : BigInt(Math.round(ofDouble(Number(short) / 2 ** few) * 2 ** few));
  return shift(guess, bits + GUARD_BITS - few);
}

/** A value that is close to `size * 2 ** exponent`. */
export interface Scaled {
  readonly size: bigint;
  readonly exponent: number;
}

/** A power of a positive integer. Its size has `bits` bits, whatever its exponent. */
export function wholePower(base: bigint, power: number, bits: number): Scaled {
  const digits = Math.abs(power).toString(2);
  const working = bits + digits.length + GUARD_BITS;
  const factor = cut(base, 0, Math.min(bitLength(base), working));
  let result = factor;
  for (const digit of digits.slice(1)) {
    let size = result.size * result.size;
    let exponent = 2 * result.exponent;
    if (digit === '1') [size, exponent] = [size * factor.size, exponent + factor.exponent];
    result = cut(size, exponent, Math.min(bitLength(size), working));
  }
  return power > 0
    ? cut(result.size, result.exponent, bits)
    : cut(shift(1n, 2 * working) / result.size, -2 * working - result.exponent, bits);
}

function cut(size: bigint, exponent: number, bits: number): Scaled {
  const excess = bitLength(size) - bits;
  return { size: shift(size, -excess), exponent: exponent + excess };
}
