import { expect } from 'chai';
import { AwkError } from '../../../runtime/errors';
import { negativeNaN } from '../../../runtime/math/rounding';
import { Format } from '../../../runtime/printf/printf';
import { ScalarContext } from '../../../runtime/values/context';
import { utf8Context, written } from './support';

describe('NumberFormat', () => {
  let context;
  const convert = (...values) =>
    values
      .map((value) => written((target) => context.convfmt.write(target, value), context))
      .join(' ');

  beforeEach(() => {
    context = new ScalarContext(utf8Context.heap, { utf8: true });
  });

  it('gives integers all their digits', () => {
    expect(convert(0, -0, -(2 ** 31), 2 ** 31, 1e15, -(2 ** 53), 2 ** 63, 1e30)).to.equal(
      '0 0 -2147483648 2147483648 1000000000000000 -9007199254740992 9223372036854775808 1000000000000000019884624838656',
    );
  });

  it('gives fractions six digits', () => {
    expect(convert(0.1 + 0.2, 1 / 3, 1234567.5, 100000.5, 0.00001234, -1 / 8, 1e-300)).to.equal(
      '0.3 0.333333 1.23457e+06 100000 1.234e-05 -0.125 1e-300',
    );
  });

  it('signs infinities and NaN', () => {
    expect(convert(Infinity, -Infinity, NaN)).to.equal('+inf -inf +nan');
    expect(context.newCell().setNumber(negativeNaN()).toString()).to.equal('-nan');
  });

  it('applies any format to fractions only', () => {
    const results = {
      '<%5.2f>': '< 3.70> 3',
      '%d': '3 3',
      none: 'none 3',
      '%5s': '  3.7 3',
      '%.6g': '3.7 3',
    };
    for (const [format, expected] of Object.entries(results)) {
      context.convfmt.set(new Format(context, format));
      expect(convert(3.7, 3)).to.equal(expected);
    }
  });

  it('uses CONVFMT for a %s in OFMT', () => {
    context.convfmt.set(new Format(context, '%.1f'));
    context.ofmt.set(new Format(context, '[%s]'));
    expect(written((target) => context.ofmt.write(target, 0.77), context)).to.equal('[0.8]');
  });

  it('refuses a format with two conversions', () => {
    context.convfmt.set(new Format(context, '%f %f'));
    expect(() => convert(0.5)).to.throw(AwkError, 'not enough arguments');
  });
});
