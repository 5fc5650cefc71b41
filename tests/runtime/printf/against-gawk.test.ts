import { expect } from 'chai';
import fc from 'fast-check';
import { differencesFromGawk, isInstalled, sprintf, utf8Context, written } from './support';

const sample = (arbitrary) =>
  fc.sample(arbitrary, { seed: 1, numRuns: Number(process.env.SAMPLES ?? 4000) });

const decimal = fc
  .tuple(
    fc.integer({ min: -99999, max: 99999 }),
    fc.constantFrom('', '5', '95', '99999995'),
    fc.integer({ min: -28, max: 20 }),
  )
  .map(([digits, tail, exponent]) => Number(`${digits}${tail}e${exponent}`));
const tie = fc.tuple(fc.integer(), fc.nat(40)).map(([whole, bits]) => whole / 2 ** bits);
const nearPowerOfTen = fc
  .tuple(fc.integer({ min: -25, max: 25 }), fc.integer({ min: -9, max: 9 }))
  .map(([exponent, steps]) => Number(`1e${exponent}`) * (1 + steps * 2 ** -53));
const number = fc
  .oneof(
    decimal,
    tie,
    nearPowerOfTen,
    fc.integer(),
    fc.maxSafeInteger(),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
  )
  .map((value) => value + 0);

const precision = fc.oneof(
  fc.constant(''),
  fc.nat(8).map((n) => `.${n}`),
  fc.nat(24).map((n) => `.${n}`),
  fc.nat(130).map((n) => `.${n}`),
);
const formatOf = (flags, conversions) =>
  fc
    .tuple(
      fc.subarray([...flags]),
      fc.oneof(fc.constant(''), fc.integer({ min: 1, max: 30 })),
      precision,
      fc.constantFrom(...conversions),
    )
    .map(
      ([chosen, width, digits, conversion]) => `%${chosen.join('')}${width}${digits}${conversion}`,
    );

describe('number formatting, compared with gawk', () => {
  before(function () {
    if (!isInstalled('gawk')) this.skip();
  });

  const compare = (rows) =>
    expect(differencesFromGawk('{ printf $1 "\\n", $2 + 0 }', rows, sprintf)).to.deep.equal([]);

  it('agrees on floating-point conversions', () => {
    compare(sample(fc.tuple(formatOf('-+ #0', 'eEfFaA'), number)));
    // glibc drops the zeros of %#g when rounding carries into the next power of ten.
    compare(sample(fc.tuple(formatOf('-+ 0', 'gG'), number)));
  });

  it('agrees on integer conversions', () => {
    // gawk before 5.3 differs from C on zero, and on %#o with a precision.
    const nonZero = number.filter((value) => Math.abs(value) >= 1);
    compare(sample(fc.tuple(formatOf('-+ 0', 'diouxX'), nonZero)));
    compare(
      sample(
        fc.tuple(
          formatOf('-#0', 'xX'),
          nonZero.filter((value) => Math.abs(value) < 2 ** 63),
        ),
      ),
    );
  });

  it('agrees on the default conversion to text', () => {
    const convert = (value) => written((target) => utf8Context.convfmt.write(target, value));
    expect(
      differencesFromGawk('{ print $1 + 0 }', sample(fc.tuple(number)), convert),
    ).to.deep.equal([]);
  });
});
