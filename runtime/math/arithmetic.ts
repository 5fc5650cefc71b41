import { AwkError } from '../errors';

/** JavaScript's `Math`, or the kernel. */
type MathLibrary = Pick<Math, 'log' | 'pow'>;

export function divide(a: number, b: number): number {
  if (b === 0) throw new AwkError('division by zero');
  return a / b;
}

/**
 * C's `fmod`. On doubles, V8 computes `%` in a slow library call,
 * which positive whole numbers can do without.
 */
export function modulo(a: number, b: number): number {
  const x = a | 0;
  const y = b | 0;
  if (x === a && y === b && x > 0 && y > 0) return (x % y) | 0;
  // Up to this size, the quotient of whole numbers is never rounded up to a whole number.
  if (
    a > 0 &&
    b > 0 &&
    a < Number.MAX_SAFE_INTEGER &&
    Math.floor(a) === a &&
    Math.floor(b) === b &&
    b <= a
  ) {
    return a - Math.floor(a / b) * b;
  }
  if (b === 0) throw new AwkError('division by zero in %');
  return a % b;
}

/** Whole exponents are done by repeated multiplication, whose last digits are what gawk prints. */
export function power(base: number, exponent: number, library: MathLibrary = Math): number {
  if (exponent === 2) return base * base;
  if (Math.floor(exponent) === exponent && Math.abs(exponent) < 2 ** 63) {
    return exponent < 0 ? 1 / wholePower(base, -exponent) : wholePower(base, exponent);
  }
  // JavaScript makes NaN of these, and C does not.
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  if (exponent === 0.5 && base > 0) return Math.sqrt(base);
  const result = library.pow(base, exponent);
  return Number.isNaN(result) && base < 0 ? invalidOperation(base) : result;
}

function wholePower(base: number, exponent: number): number {
  let result = 1;
  for (let square = base; exponent > 0; square *= square) {
    const half = Math.floor(exponent / 2);
    if (exponent !== 2 * half) result *= square;
    exponent = half;
  }
  return result;
}

/**
 * C's `log`. It differs from `Math.log` in the sign of its NaN, which shows when that is printed.
 */
export function logarithm(value: number, library: MathLibrary = Math): number {
  return value < 0 ? invalidOperation(value) : library.log(value);
}

/** The NaN that the processor makes, as opposed to JavaScript's constant. */
function invalidOperation(negative: number): number {
  return Math.sqrt(negative);
}
