import type { Awk } from '../api';

export default function intdiv(awk: Awk): void {
  awk.defineFunction('intdiv', ['integer', 'integer', 'array'], (dividend, divisor, result) => {
    result.clear();
    if (divisor === 0n) throw new Error('division by zero attempted');
    if (dividend === undefined || divisor === undefined) return -1;
    result.set('quotient', { type: 'number', text: String(dividend / divisor) });
    result.set('remainder', { type: 'number', text: String(dividend % divisor) });
    return 0;
  });
}
