import { expect } from 'chai';
import { compileKeepingTree } from '../../compiler/compile';
import { explainPlan } from '../../compiler/parallel/plan';
import { planParallelRun } from '../../compiler/parallel/planner';
import { tsawk } from '../support/tsawk';

const explain = (text: string) =>
  explainPlan(
    planParallelRun(
      compileKeepingTree([{ name: 'program', text }], { dialect: 'gawk', utf8: true }),
    ),
  );

describe('the planner', () => {
  const parallel = {
    '{ n++ }': /n +count or sum$/m,
    '{ s[$1] = s[$1] + $2 }': /s +count or sum, per key/,
    '$1 < low { low = $1 }': /low +minimum/,
    '{ if (!($1 in top) || $2 > top[$1]) top[$1] = $2 }': /top +maximum, per key/,
    '{ seen[$1] }': /seen +set of keys/,
    '{ last = $1 } END { print last }': /last +last value/,
    '{ split($0, parts); print parts[2] }': /parts +set anew in each record/,
    'BEGIN { limit = 3 } $1 > limit': /limit +only read/,
    'NR > 1': /NR +only compared with numbers up to 1/,
    '{ print NR }': /NR +counted ahead/,
    '{ n[$1][$2]++ }': /n +count or sum, per key/,
    '!seen[$0]++': /seen +count or sum, per key\n +output/,
    '{ if (!($1 in n)) order[++keys] = $1; n[$1]++ }':
      /n +count or sum, per key\n +order +changed in order/,
    '!($1 in first) { first[$1] = $2 }': /first +changed in order/,
    '$1 > top { top = $1; who = $2 }': /top +changed in order/,
    '$1 > 5 { item[++n] = $2; text = text $3 }': /item +changed in order[^]*text +changed in order/,
    'NR == FNR { name[$1] = $2; next } $1 in name { n[name[$1]]++ }':
      /n +count or sum[^]*name +taken to change seldom/,
    '{ if ($1) split($0, parts); print parts[1] }': /parts +taken to change seldom/,
    'function keep(x) { if (x) return; kept = x } { keep($1); print kept }': /kept +taken to/,
    '/a/, /b/': /range pattern +taken to change seldom/,
    '{ print mktime($0) }': /summer time +taken to change seldom/,
    '/x/ { print > "file" }': /output +written in the order/,
    '/x/ { exit }': /in order +a task in which exit/,
  };
  for (const [source, expected] of Object.entries(parallel)) {
    it(`shares out ${source}`, () =>
      expect(explain(source))
        .to.match(/^parallel\n/)
        .and.match(expected));
  }

  const serial = {
    '{ print previous; previous = $1 }': 'previous carries',

    '{ if ($1) match($0, /a/); print RSTART }': 'RSTART carries',
    '{ $1 = "" } END { print }': 'END reads the last one',
    '{ FS = "," }': 'change FS',

    '{ getline }': 'getline',
    'rand() < 0.1': 'A sample such as NR % 100 == 0 is parallel.',
    '{ total += $1; print total }': 'total carries',
    'seen[$0]++ { next } 1': 'seen carries',
    '{ exit }': 'exit decides',
    '{ line[NR] = $0 }': 'only store or write each whole record',
  };
  for (const [source, expected] of Object.entries(serial)) {
    it(`keeps the order for ${source}`, () =>
      expect(explain(source))
        .to.match(/^serial: /)
        .and.include(expected));
  }

  it('knows that deleting an element tells whether reading has added it', () => {
    const text = '$2 <= most[$1] { most[$1] = $2; delete most[NF] }';
    const plan = planParallelRun(
      compileKeepingTree([{ name: 'program', text }], { dialect: 'gawk', utf8: true }),
    );
    expect(plan).to.deep.include({ shared: [{ name: 'most', growth: 'seen', isGuessed: true }] });
  });

  it('names the line under --explain, and runs nothing', () => {
    expect(tsawk(['--explain', 'BEGIN { print "ran" }\n{ print before; before = $1 }'])).to.eql({
      stdout:
        'serial: before carries a value from one record to the next (cmd. line:2)\n    { print before; before = $1 }\n',
      stderr: '',
      status: 0,
    });
  });
});
