import { expect } from 'chai';
import fc from 'fast-check';
import { AwkError } from '../../../runtime/errors';
import { divide, logarithm, modulo, power } from '../../../runtime/math/arithmetic';
import { nonFiniteText } from '../../../runtime/math/rounding';
import { differencesFromGawk, isInstalled } from '../printf/support';

describe('arithmetic', () => {
  it('refuses to divide by zero', () => {
    expect(divide(1, 4)).to.equal(0.25);
    expect(() => divide(1, -0)).to.throw(AwkError, 'division by zero');
    expect(() => modulo(1, 0)).to.throw(AwkError, 'division by zero');
  });

  it('takes remainders as fmod does, with the sign of zero', () => {
    const nearLimit = fc.nat(9).map((below) => 2 ** 53 - below);
    const operand = fc.oneof(
      fc.integer({ min: -9, max: 9 }),
      fc.integer(),
      fc.maxSafeNat(),
      nearLimit,
      fc.double(),
    );
    fc.assert(
      fc.property(operand, operand, (a, b) => b === 0 || Object.is(modulo(a, b), a % b)),
      { seed: 1, numRuns: 20000 },
    );
  });

  it('raises to powers as C does', () => {
    expect([
      power(2, 10),
      power(2, -1),
      power(NaN, 0),
      power(1, NaN),
      power(-1, Infinity),
      power(0, -1),
      power(9, 0.5),
      power(-2, 3),
      power(4, 1.5),
    ]).to.deep.equal([1024, 0.5, 1, 1, 1, Infinity, 3, -8, 8]);
    expect(power(-8, 1 / 3)).to.deep.equal(NaN);
  });

  it('agrees with gawk to the last digit on whole exponents', function () {
    if (!isInstalled('gawk')) this.skip();
    const rows = fc.sample(
      fc.tuple(
        fc.integer({ min: 1, max: 9999 }).map((n) => n / 100),
        fc.integer({ min: -70, max: 70 }),
      ),
      { seed: 1, numRuns: 1000 },
    );
    const program = '{ print ($1 ^ $2 == $3) }';
    expect(
      differencesFromGawk(
        program,
        rows.map((row) => [...row, power(...row)]),
        () => '1',
      ),
    ).to.deep.equal([]);
  });

  it('gives the logarithm of a negative number the sign of an invalid operation', () => {
    expect(logarithm(Math.E)).to.equal(1);
    expect(nonFiniteText(logarithm(-1))).to.equal(process.arch === 'x64' ? '-nan' : '+nan');
  });
});
