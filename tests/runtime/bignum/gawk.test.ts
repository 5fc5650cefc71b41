import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { makeFolder, testEnvironment, TIERS, tsawk } from '../../support/tsawk';

const SAMPLES = Number(process.env.SAMPLES ?? 2000);
const SEED = Number(process.env.FUZZ_SEED ?? 1);
const PRECISIONS = [2, 11, 24, 53, 53, 53, 64, 113, 200, 1000];
const FORMATS = [...PRECISIONS, 'half', 'single', 'double', 'quad', 'oct'];
const MODES = ['N', 'N', 'Z', 'U', 'D', 'A'];

/** These keep an expression from ending the run, and from growing without bounds. */
const LIBRARY = `
function nonzero(x) { return x == 0 ? 3 : x }
function within(x, limit) { return x > 0 - limit && x < limit ? x : 7 }
function natural(x, limit) { x = within(x, limit); return x < 0 ? 0 - x : x }
function float(x) { return x + 0.0 }
function show(x, format) {
  PREC = 53
  printf "%.260a %s ", x, (x * 0 + 2^1100 + 1) % 2 == 1 ? "integer" : "float"
  x = within(x, 2^2000)
  printf format " %s ", format ~ /[diouxX]/ && int(x) == 0 ? 9 : x, x
  print x
}
`;

const digits = (most) => fc.stringMatching(new RegExp(`^[1-9][0-9]{0,${most}}$`));
const integer = fc.oneof(
  fc.nat(12).map(String),
  digits(5),
  digits(17),
  fc.bigInt(0n, 10n ** 40n).map(String),
  fc
    .tuple(fc.nat(130), fc.integer({ min: -1, max: 1 }))
    .map(([n, d]) => `${2n ** BigInt(n) + BigInt(d)}`),
);
const fraction = fc.oneof(
  fc.constantFrom('0.0', '1.0', '2.0', '0.5', '0.25', '1.5', '0.1', '6.25', '1e3', '.75', '3.'),
  fc.tuple(fc.nat(99), fc.nat(9999)).map(([whole, part]) => `${whole}.${part}`),
  fc.tuple(digits(3), digits(30)).map(([whole, part]) => `${whole}.${part}`),
  fc.tuple(digits(6), fc.integer({ min: -30, max: 30 })).map(([size, power]) => `${size}e${power}`),
  fc
    .tuple(digits(3), fc.constantFrom(-5000, -4950, -324, -310, -45, -8, 36, 306, 4930))
    .map(([size, power]) => `${size}e${power}`),
);
const number = fc
  .tuple(fc.constantFrom('', '', '-'), fc.oneof(integer, fraction))
  .map(([sign, size]) => sign + size);
const leaf = fc.oneof(
  { weight: 12, arbitrary: number.map((text) => `(${text})`) },
  { weight: 4, arbitrary: number.map((text) => `(+"${text}")`) },
  { weight: 2, arbitrary: number.map((text) => `(split("${text}", input) * input[1])`) },
  integer.map((text) => `0x${BigInt(text).toString(16)}`),
  fc.constantFrom('(+"+inf")', '(+"-inf")', '(+"+nan")', '(+unset)', '(+"12abc")', '0777'),
);

const UNARY = [
  '(-@)',
  '(+@)',
  '(!@)',
  'int(within(@, 2^2000))',
  'sqrt(@)',
  'log(@)',
  'exp(@)',
  'exp(within(@, 50))',
  'sin(within(@, 2^2000))',
  'cos(within(@, 2^2000))',
  'compl(natural(@, 2^200))',
];
const BINARY = [
  ...['+', '-', '*', '+', '-', '*', '<', '==', '>='].map((operator) => `(@ ${operator} @)`),
  '(@ / nonzero(@))',
  '(@ / nonzero(@))',
  '(within(@, 2^20000) % nonzero(within(@, 2^20000)))',
  '(within(@, 2^200) ^ within(@, 40))',
  '(float(@) ^ @)',
  'atan2(@, @)',
  ...['and', 'or', 'xor'].map((name) => `${name}(natural(@, 2^200), natural(@, 2^200))`),
  ...['lshift', 'rshift'].map((name) => `${name}(natural(@, 2^200), natural(@, 200))`),
];
const applied = (shapes, ...operands) =>
  fc
    .tuple(fc.constantFrom(...shapes), ...operands)
    .map(([shape, ...texts]) => shape.replace(/@/g, () => texts.shift()));
const deeper = (inner) =>
  fc.oneof(applied(UNARY, inner), applied(BINARY, inner, inner), applied(BINARY, inner, leaf));
const expression = fc.oneof(deeper(leaf), deeper(deeper(leaf)), deeper(deeper(deeper(leaf))));

const format = fc
  .tuple(
    fc.constantFrom('', '', '+', '-30', '030', ' '),
    fc.oneof(
      fc.constant(''),
      fc.nat(45).map((count) => `.${count}`),
    ),
    fc.constantFrom(...'defgadefgxEGouAX', '#e', '#f', '#x'),
  )
  .map(([flags, precision, conversion]) =>
    conversion[0] === '#'
      ? `%#${flags}${precision}${conversion[1]}`
      : `%${flags}${precision}${conversion}`,
  )
  // MPFR 4.2 rounds a single hexadecimal digit away from zero even where it is exact.
  .filter((text) => !/\.0a$/i.test(text));

describe('--bignum, compared with gawk', () => {
  before(function () {
    if (spawnSync('gawk', ['-M', 'BEGIN { exit 2^64 % 10 }']).status !== 6) this.skip();
  });

  const settings = FORMATS.flatMap((precision) => MODES.map((mode) => [precision, mode]));
  const samples = fc.sample(fc.tuple(expression, format), { seed: SEED, numRuns: SAMPLES });

  /**
   * Constants are read at the precision of the command line,
   * and all else at the one that is set later.
   */
  function compare(start, share, tier) {
    const lines = share.map(([text, format], index) => {
      const [precision, mode] = settings[(index + SEED) % settings.length];
      return `BEGIN { PREC = "${precision}"; ROUNDMODE = "${mode}"; show(${text}, "${format}") }`;
    });
    const file = join(makeFolder({ 'p.awk': LIBRARY + lines.join('\n') }), 'p.awk');
    const args = ['-M', '-v', `PREC=${start[0]}`, '-v', `ROUNDMODE=${start[1]}`, '-f', file];
    const options = { encoding: 'utf8', maxBuffer: 2 ** 30, env: testEnvironment() };
    const gawk = spawnSync('gawk', args, options);
    const ours = tsawk(args, { tier });
    expect([gawk.status, ours.status], gawk.stderr.slice(-300) + ours.stderr.slice(-300)).to.eql([
      0, 0,
    ]);
    const [expected, actual] = [gawk, ours].map(({ stdout }) => stdout.split('\n'));
    expect(expected).to.have.length(lines.length + 1);
    const differences = lines
      .map((line, index) => ({ line, gawk: expected[index], ours: actual[index] }))
      .filter(({ gawk, ours }) => gawk !== ours);
    expect(differences.slice(0, 5)).to.deep.equal([]);
  }

  [
    [53, 'N'],
    [53, 'N'],
    [150, 'U'],
    [20, 'Z'],
  ].forEach((start, part, { length }) => {
    const tier = TIERS[part % 2];
    it(`agrees on generated expressions, from PREC=${start[0]} and with TSAWK_JIT=${tier}`, () =>
      compare(
        start,
        samples.filter((_, index) => index % length === part),
        tier,
      ));
  });
});
