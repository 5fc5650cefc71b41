// A part that cannot be merged is silently run again,
// so equal output alone would not show that workers are of any use.
import { expect } from 'chai';
import { FORMATS, type Job } from '../../fuzz/parallel-programs';
import { runBothWays } from '../../fuzz/parallel-property';
import { makeFolder } from '../../support/tsawk';

const ROWS = Array.from({ length: 150 }, (_, index) => [
  'abcde'[(index * index) % 5],
  String(((index * 37) % 101) - 20),
  'x',
]);
const TEXT = FORMATS.plain.write(ROWS);
const SUM = '{ s[$1] += $2 } END { for (k in s) print k, s[k]; print NR, FNR, NF }';

function partsOf(job: Partial<Job>): string[] {
  const files = job.files ?? { in: TEXT };
  const { serial, parallel, parts } = runBothWays(
    { flags: [], program: SUM, operands: Object.keys(files), blockBytes: 50, ...job, files },
    makeFolder(),
  );
  expect(parallel).to.eql(serial);
  expect(serial.stdout).not.to.equal('');
  return parts;
}

function expectMerged(job: Partial<Job>): void {
  const parts = partsOf(job);
  expect(parts.filter((part) => part === 'merged').length, parts.join()).to.be.above(
    parts.length / 2,
  );
}

describe('a parallel run merges', () => {
  const programs = {
    'counts and sums': '{ n++; s -= $2; c[$1]++ } END { print n, s, c["a"] }',
    'sums of fractions, to the last bit':
      '{ s += $2 / 7; t[$1] += $2 / 3 } END { printf "%.17g %.17g\\n", s, t["b"] }',
    extremes:
      '$2 > top { top = $2 } { if (low == "" || $2 < low) low = $2; word = $1 > word ? $1 : word } END { print top, low, word }',
    'extremes per key':
      '{ if (!($1 in low) || $2 < low[$1]) low[$1] = $2 } END { for (k in low) print k, low[k] }',
    'last values': '$2 < 0 { last = $0 } { latest[$1] = $2 } END { print last, latest["e"], $0 }',
    'sets of keys, in their order': '{ seen[$2] } END { for (k in seen) print k }',
    'keys that reading adds': 'BEGIN { t["a"] = 2 } { s += t[$1] } END { for (k in t) print k, s }',
    subarrays: '{ n[$1][$2 % 3]++ } END { for (k in n) for (j in n[k]) print k, j, n[k][j] }',
    'first lines, among other output': '!seen[$2 % 40]++ { print "new", NR } $2 > 70',
    'first values':
      '!($2 in first) { first[$2] = NR; order[++n] = $2 } END { print n, order[90], first[7] }',
    'a maximum with its companions':
      '$2 > top[$1] { top[$1] = $2; at[$1] = NR } END { for (k in top) print k, top[k], at[k] }',
    'collected items and text': '$2 < 0 { v[++n] = $2; s = s $1 } END { print n, v[n - 1], s }',
    'a table that stops changing':
      'NR < 9 { t[$1] = $2; next } $1 in t { s += t[$1] } END { print s }',
    'what is printed to a command': '$2 > 50 { print $2 | "sort -n" }',
    'a range, until an exit': 'NR == 3, $2 == 999 { n++ } $2 == 999 { exit } END { print n }',
    'output with record numbers': '$2 > 0 { print NR, FNR, FILENAME, $2 }',
  };
  for (const [name, program] of Object.entries(programs)) it(name, () => expectMerged({ program }));

  it('what comes through a pipe', () => expectMerged({ files: { in0: TEXT }, isPiped: true }));

  it('what is printed of a pipe', () =>
    expectMerged({ program: '$2 > 0 { print $2, $1 }', files: { in0: TEXT }, isPiped: true }));

  // A file that is one JSON array is never cut.
  for (const [name, { flags, write }] of Object.entries(FORMATS).filter(
    ([format]) => format !== 'plain' && format !== 'json array',
  )) {
    const rows = name.includes('csv')
      ? ROWS.map(([key, amount]) => [key, amount, 'two\nlines'])
      : ROWS;
    it(`input as ${name}`, () =>
      expectMerged({ flags, files: { in: write(rows) }, blockBytes: 100 }));
  }

  for (const to of ['csv', 'json'])
    it(`output as ${to}`, () =>
      expectMerged({ flags: [`--to=${to}`], program: '{ print $1, $2 }' }));

  it('blocks that are large enough to be rehearsed', () => {
    const program =
      '{ n[$1]++; s[$1] += $2 / 3; if ($2 > top) top = $2 } NR % 5000 == 0; END { for (k in n) printf "%s %d %.17g\\n", k, n[k], s[k]; print top }';
    expectMerged({ program, files: { in: TEXT.repeat(400) }, blockBytes: 50_000 });
  });

  it('keys of every kind', () => {
    const program =
      '{ a[$2]++; b[$2 "x"]++; c["a key of more than 16 bytes " $1]++; d[$2 / 4]++; e[""]++ } END { print to_json(a), to_json(b), to_json(c), to_json(d), to_json(e) }';
    expectMerged({ program });
  });

  it('whole compressed files', () =>
    expectMerged({ files: { 'a.gz': TEXT, 'b.gz': TEXT, 'c.gz': TEXT } }));
});

describe('a parallel run goes back to the order of the input for', () => {
  const programs = {
    'an error': '{ print 1 / (NR - 20) }',
    'a warning': '{ print log(NR % 10 == 0 ? -1 : 1) }',
    'a maximum of numbers and text':
      '{ v = NR % 9 ? $2 : $1; if (v > top) top = v } END { print top }',
    'a sum of NaNs': '{ s += NR % 2 ? "+nan" : "-nan" } END { print s }',
    'a sum beyond the exact integers': '{ s += 2 ^ 50 + $2 } END { printf "%d\\n", s }',
  };
  for (const [name, program] of Object.entries(programs))
    it(name, () => expect(partsOf({ program })).to.include('rerun'));
});

describe('a parallel run gives no task', () => {
  it('while a table is being filled', () => {
    const program = 'NR == FNR { t[$2] = NR; next } $2 in t { n++ } END { print length(t) }';
    expect(partsOf({ program })).to.eql([]);
  });

  it('if its tables are large beside the input', () => {
    const program = 'BEGIN { while (i < 20000) t[i++] } $2 in t { n++ } END { print n }';
    expect(partsOf({ program })).to.eql([]);
  });
});
