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
  };
  for (const [source, expected] of Object.entries(parallel)) {
    it(`shares out ${source}`, () =>
      expect(explain(source))
        .to.match(/^parallel\n/)
        .and.match(expected));
  }

  const serial = {
    '{ print previous; previous = $1 }': 'previous carries',
    '!seen[$0]++': 'seen carries',
    '{ s += s > 5 }': 's carries',
    '{ s += $1; if ($2) s = 0 }': 's carries',
    '$1 > top { top = $1; who = $2 }': 'top carries',
    '{ if ($1) split($0, parts); print parts[1] }': 'parts carries',
    'function keep(x) { if (x) return; kept = x } { keep($1); print kept }': 'kept carries',
    '{ if ($1) match($0, /a/); print RSTART }': 'RSTART carries',
    '{ $1 = "" } END { print }': 'END reads the last one',
    '{ FS = "," }': 'change FS',
    '/a/, /b/': 'range pattern',
    '{ getline }': 'getline',
    '{ print rand() }': 'rand()',
    '{ print > "file" }': 'writes to a file',
  };
  for (const [source, expected] of Object.entries(serial)) {
    it(`keeps the order for ${source}`, () =>
      expect(explain(source))
        .to.match(/^serial: /)
        .and.include(expected));
  }

  it('names the line under --explain, and runs nothing', () => {
    expect(tsawk(['--explain', 'BEGIN { print "ran" }\n{ print before; before = $1 }'])).to.eql({
      stdout:
        'serial: before carries a value from one record to the next (cmd. line:2)\n    { print before; before = $1 }\n',
      stderr: '',
      status: 0,
    });
  });
});
