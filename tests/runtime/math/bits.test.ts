import { expect } from 'chai';
import fc from 'fast-check';
import { AwkError } from '../../../runtime/errors';
import {
  bitAnd,
  bitComplement,
  bitOr,
  bitXor,
  shiftLeft,
  shiftRight,
} from '../../../runtime/math/bits';
import { differencesFromGawk, isInstalled } from '../printf/support';

describe('bit functions', () => {
  it('work on whole parts, beyond 32 bits too', () => {
    expect([
      bitAnd(12.9, 10),
      bitOr(2 ** 31, 1),
      bitXor(12, 10),
      bitAnd(2 ** 40 + 5, 2 ** 40 + 3),
      shiftLeft(1.5, 40),
      shiftRight(2 ** 40, 38),
    ]).to.deep.equal([8, 2 ** 31 + 1, 6, 2 ** 40 + 1, 2 ** 40, 4]);
  });

  it('drop the leading bits that a double cannot hold', () => {
    expect([
      bitComplement(0),
      bitComplement(42),
      bitComplement(1),
      bitOr(2 ** 60, 1),
      shiftLeft(3, 63),
    ]).to.deep.equal([2 ** 53 - 1, 9007199254740949, 2 ** 54 - 2, 1, 2 ** 63]);
  });

  it('shift everything out from 64 places on', () => {
    expect([shiftLeft(1, 64), shiftRight(2 ** 63, 64), shiftRight(5, 32)]).to.deep.equal([0, 0, 0]);
  });

  it('refuse negative values', () => {
    for (const operation of [bitAnd, bitOr, bitXor, shiftLeft, shiftRight]) {
      expect(() => operation(-1, 1)).to.throw(AwkError, 'negative value -1');
      expect(() => operation(1, -0.5)).to.throw(AwkError, 'negative value -0.5');
    }
    expect(() => bitComplement(-1)).to.throw(AwkError, 'compl');
  });

  it('agree with gawk', function () {
    if (!isInstalled('gawk')) this.skip();
    const operand = fc
      .tuple(fc.oneof(fc.nat(), fc.maxSafeNat()), fc.nat(11))
      .map(([bits, shift]) => bits * 2 ** shift);
    const rows = fc.sample(fc.tuple(operand, operand, fc.nat(63)), { seed: 1, numRuns: 3000 });
    const ours = (a, b, n) =>
      [bitAnd(a, b), bitOr(a, b), bitXor(a, b), bitComplement(a), shiftLeft(a, n), shiftRight(a, n)]
        .map(BigInt)
        .join(' ');
    const program =
      '{ print and($1, $2), or($1, $2), xor($1, $2), compl($1), lshift($1, $3), rshift($1, $3) }';
    expect(differencesFromGawk(program, rows, ours)).to.deep.equal([]);
  });
});
