// The files in this folder were written by a release.
// They must never be written again: users hold data like them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { TIERS, tsawk } from '../support/tsawk';

const printed = (name: string) => ({
  stdout: readFileSync(join(__dirname, name), 'utf8'),
  stderr: '',
  status: 0,
});

describe('data that an earlier release stored', () => {
  for (const tier of TIERS) {
    const run = (...args: string[]) => tsawk(args, { cwd: __dirname, tier });

    it(`merges as part files of version 1, with TSAWK_JIT=${tier}`, () => {
      expect(run('-F,', '--merge', '-f', 'report.awk', '1.part', '2.part')).to.eql(
        printed('report.out'),
      );
    });

    it(`merges as part files of version 2, with TSAWK_JIT=${tier}`, () => {
      expect(run('--merge', '-f', 'firsts.awk', 'firsts-2.part', 'firsts-1.part')).to.eql(
        printed('firsts.out'),
      );
    });

    it(`is read as an rwarray file of version 1, with TSAWK_JIT=${tier}`, () => {
      expect(run('-f', 'array.awk')).to.eql(printed('array.out'));
    });
  }
});
