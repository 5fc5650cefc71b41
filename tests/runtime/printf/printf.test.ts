import { expect } from 'chai';
import { AwkError } from '../../../runtime/errors';
import { negativeNaN } from '../../../runtime/math/rounding';
import { FormatCache } from '../../../runtime/printf/cache';
import { Format } from '../../../runtime/printf/printf';
import { toByteString } from '../../../runtime/text/utf8';
import { byteContext, sprintf, sprintfIn, utf8Context, written } from './support';

const cell = () => utf8Context.newCell();

function check(title, ...rows) {
  it(title, () => {
    for (const [format, values, expected] of rows)
      expect(sprintf(format, ...values), format).to.equal(expected);
  });
}

describe('printf', () => {
  check(
    'writes integers',
    [
      '[%5d][%-5d][%05d][%+d][% d][%.3d][%8.3d][%08.3i]',
      [42, 42, -42, 42, 42, 7, -7, 9],
      '[   42][42   ][-0042][+42][ 42][007][    -007][     009]',
    ],
    ['%d %d %d %d %d %3d', [3.99, -3.99, -0.5, '12kb', undefined, -0.5], '3 -3 0 12 0   0'],
    [
      '%d %d %d %d',
      [2 ** 31, -(2 ** 31), 2 ** 53 - 1, 1e30],
      '2147483648 -2147483648 9007199254740991 1000000000000000019884624838656',
    ],
  );

  check('treats zero with a precision of zero as C does', [
    '[%.d][%+.d][% .d][%3.d][%#.x][%#.o][%#x][%#o][%#.3o]',
    [0, 0, 0, 0, 0, 0, 0, 0, 0],
    '[][+][ ][   ][][0][0][0][000]',
  ]);

  check(
    'writes unsigned integers',
    [
      '%o %x %X %#o %#.3o %#06x %+u %x',
      [64, 255, 48879, 8, 1, 10, 3e9, 2 ** 40 + 15],
      '100 ff BEEF 010 001 0x000a 3000000000 1000000000f',
    ],
    [
      '%x %u %o %x',
      [-1, -1, -8, -(2 ** 63)],
      'ffffffffffffffff 18446744073709551615 1777777777777777777770 8000000000000000',
    ],
    ['%x %X %8u', [2 ** 64, -(2 ** 64), 1e30], '1.84467e+19 -1.84467e+19    1e+30'],
  );

  check(
    'rounds the exact binary value, halves to even',
    [
      '%.2f %.2f %.0f %.0f %.0f %.2f %.2f %.1f',
      [0.125, 0.375, 0.5, 1.5, 2.5, 1.005, 9.999, -0.04],
      '0.12 0.38 0 2 2 1.00 10.00 -0.0',
    ],
    [
      '%.1f %.1f %.0e %.0e %.1e %.2g',
      [0.15, 0.45, 25, 35, 1.25, 125],
      '0.1 0.5 2e+01 4e+01 1.2e+00 1.2e+02',
    ],
    ['%.19f %.20e', [2 ** -20, 2 ** -31], '0.0000009536743164062 4.65661287307739257812e-10'],
  );

  check(
    'writes huge, tiny and long numbers',
    [
      '%f %.30f %.17g %e %g',
      [1e21, 0.1, 0.1, 5e-324, 1e300],
      '1000000000000000000000.000000 0.100000000000000005551115123126 0.10000000000000001 4.940656e-324 1e+300',
    ],
    [
      '%.2000f|%.2000e|%.2000g',
      [0.5, 0.5, 0.5],
      `0.5${'0'.repeat(1999)}|5.${'0'.repeat(2000)}e-01|0.5`,
    ],
  );

  check(
    'chooses the form of %g after rounding',
    [
      '%g %g %g %g %G %.3g %g %g',
      [100000, 1000000, 0.0001, 0.00001, 1e-10, 999.5, 0.00009999999, -0],
      '100000 1e+06 0.0001 1e-05 1E-10 1e+03 0.0001 -0',
    ],
    [
      '%#g %#.3g %#.0f %#.0e %#g %#g %#g',
      [1.5, 100, 3, 3, 0, 0.01, 999999.5],
      '1.50000 100. 3. 3.e+00 0.00000 0.0100000 1.00000e+06',
    ],
  );

  check('writes hexadecimal fractions', [
    '%a %a %.2a %A %a %#a %012a %.0a',
    [1, 0.1, 3.14159, 255, 5e-324, 0, -1, 1.5],
    '0x1p+0 0x1.999999999999ap-4 0x1.92p+1 0X1.FEP+7 0x0.0000000000001p-1022 0x0.p+0 -0x000001p+0 0x2p+0',
  ]);

  check('writes infinities and NaN with a sign, padded with spaces', [
    '[%d][%06f][%-6x][%E][%5d][%F]',
    [Infinity, -Infinity, Infinity, NaN, -Infinity, cell().setNumber(negativeNaN())],
    '[+inf][  -inf][+inf  ][+NAN][ -inf][-NAN]',
  ]);

  check('fits strings', [
    '[%6s][%-6s][%.2s][%06.2s][%.0s][%s][%.4s][%2s]',
    ['abc', 'abc', 'abc', 'abc', 'abc', 1e6, 0.1234567, undefined],
    '[   abc][abc   ][ab][    ab][][1000000][0.12][  ]',
  ]);

  check('takes a code or a first character for %c', [
    '%c%c%c%c[%3c][%-2c]%c',
    [65, cell().setInput('66'), cell().setInput('xyz'), '67', 'q', 33, ''],
    'ABx6[  q][! ]\0',
  ]);

  it('counts characters in UTF-8, and bytes otherwise', () => {
    const text = toByteString('é😀');
    expect(sprintf('[%4s][%.1s][%2c]%c%c%c', text, text, text, 233, 0x20ac, 128512)).to.equal(
      toByteString('[  é😀][é][ é]é€😀'),
    );
    expect(sprintf('%c%c[%2s]', -1, 0xd841, '\xff')).to.equal('\xffA[ \xff]');
    expect(sprintfIn(byteContext, '[%7s][%.1s][%c]%c%c', text, text, text, 233, 321)).to.equal(
      `[ ${text}][\xc3][\xc3]\xe9A`,
    );
  });

  check(
    'takes widths and positions from the arguments',
    [
      '[%*d][%.*f][%*d][%0*d][%.*s]',
      [4, 1, 2, 3.14159, -4, 2, 5, 12, -1, 'abc'],
      '[   1][3.14][2   ][00012][abc]',
    ],
    ['%2$s %1$s %2$s %%', ['a', 'b'], 'b a b %'],
    ['%3$*2$.*1$d', [5, 8, 45], '   00045'],
  );

  check(
    'ignores length modifiers and grouping, and copies what is no conversion',
    ["%ld %hd %Lf %'d %5%", [1, 2, 3, 1234567], '1 2 3.000000 1234567 %'],
    ['%k %-5y %lld %.3.2d %d %5', [7], '%k %-5y %lld %.3.2d 7 %5'],
  );

  it('copies literal text of any length', () => {
    for (let length = 0; length < 140; length++) {
      const text = '\xff\0ab\x80'.repeat(30).slice(0, length);
      expect(sprintf(`${text}%d${text}`, 1)).to.equal(`${text}1${text}`);
    }
  });

  it('keeps earlier text while the target grows', () => {
    const format = new Format(utf8Context, '%*.1f|');
    const widths = Array.from({ length: 80 }, (_, index) => index);
    const text = written((target) =>
      widths.forEach((width) =>
        format.write(target, [cell(), cell().setNumber(width), cell().setNumber(-1.5)], 1, 2),
      ),
    );
    expect(text).to.equal(widths.map((width) => `${'-1.5'.padStart(width)}|`).join(''));
  });

  it('refuses too few arguments before it writes', () => {
    const write = (target) =>
      new Format(utf8Context, 'a%d%d').write(target, [cell(), cell()], 0, 1);
    expect(
      written((target) => expect(() => write(target)).to.throw(AwkError, 'not enough arguments')),
    ).to.equal('');
  });

  it('refuses faulty positions, but only when the format is used', () => {
    const causes = {
      '%1$s %s': 'all formats or none',
      '%s %1$s': 'all formats or none',
      '%0$s': 'must be > 0',
      '%*2d': "no `$'",
      '%.1$d': 'not permitted',
      '%3$s': 'needs 3',
    };
    for (const [format, cause] of Object.entries(causes)) {
      expect(new Format(utf8Context, format).pieces).to.equal(undefined);
      expect(() => sprintf(format, 1, 2)).to.throw(AwkError, cause);
    }
  });

  it('refuses a result that no string can hold', () => {
    for (const format of ['%99999999999d', '%.99999999999f', '%.99999999999e', '%99999999999s'])
      expect(() => sprintf(format, 1)).to.throw(AwkError, 'too long');
  });

  it('offers the pieces of a format whose arguments come in order', () => {
    expect(
      new Format(utf8Context, 'a%%b%5d %s').pieces.map((piece) => piece.takesArgument),
    ).to.deep.equal([false, true, false, true]);
    expect(new Format(utf8Context, '%*d').pieces).to.equal(undefined);
  });
});

describe('FormatCache', () => {
  it('reuses a format, but does not keep them all', () => {
    const cache = new FormatCache(utf8Context);
    const first = cache.get('%d');
    expect(cache.get('%d')).to.equal(first);
    for (let width = 1; width < 2000; width++) cache.get(`%${width}d`);
    expect(cache.get('%d')).not.to.equal(first);
  });
});
