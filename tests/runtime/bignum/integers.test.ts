import { expect } from 'chai';
import fc from 'fast-check';
import { bitLength, integerRoot } from '../../../runtime/bignum/integers';

const size = fc.integer({ min: 1, max: 2200 }).chain((bits) => fc.bigInt(1n, 1n << BigInt(bits)));

describe('big integers', () => {
  it('have their length in bits, beside each power of two', () => {
    for (let power = 0; power < 2200; power++) {
      const value = 1n << BigInt(power);
      expect([bitLength(value - 1n), bitLength(value)]).to.eql([power, power + 1]);
    }
  });

  it('have their square root, beside each square', () => {
    for (const root of fc.sample(size, { seed: 1, numRuns: 2000 })) {
      const square = root * root;
      const roots = [square - 1n, square, square + 2n * root].map(integerRoot);
      expect(roots).to.eql([root - 1n, root, root]);
    }
  });
});
