import type { Awk } from '../api';

export default function intdiv(awk: Awk): void {
  awk.defineFunction('intdiv', ['number', 'number', 'array'], (numerator, denominator, result) => {
    result.clear();
    if (Math.trunc(denominator) === 0) throw new Error('division by zero attempted');
    if (!Number.isFinite(numerator) || !Number.isFinite(denominator)) return -1;
    // Dividing doubles could round up to the next integer.
    const [dividend, divisor] = [BigInt(Math.trunc(numerator)), BigInt(Math.trunc(denominator))];
    result.set('quotient', Number(dividend / divisor));
    result.set('remainder', Number(dividend % divisor));
    return 0;
  });
}
