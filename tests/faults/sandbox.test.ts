import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { makeFolder, TIERS, tsawk } from '../support/tsawk';

const FILES = {
  hidden: 'secret\n',
  in: 'a\n',
  'own.js': 'require("fs").writeFileSync("made", ""); module.exports = () => {};',
  'loads.awk': '@load "./own.js"\n',
};

const ROUTES = [
  'BEGIN { system("touch made") }',
  'BEGIN { f = "system"; @f("touch made") }',
  'BEGIN { f = "awk::system"; @f("touch made") }',
  'BEGIN { print > "made" }',
  'BEGIN { PROCINFO["NONFATAL"]; printf "x" >> "made" }',
  'BEGIN { print | "touch made" }',
  'BEGIN { print |& "touch made" }',
  'BEGIN { "cat hidden" | getline; print }',
  'BEGIN { getline < "hidden"; print }',
  'BEGIN { ARGV[1] = "hidden" } 1',
  'BEGIN { split("hidden", ARGV) } 1',
  'function set(list) { list[1] = "hidden" } BEGIN { set(ARGV) } 1',
  'BEGIN { SYMTAB["ARGV"][1] = "hidden" } 1',
  'BEGIN { ARGV[0] = "hidden"; ARGV[1] = "z"; asort(ARGV) } 1',
  '@load "readfile"; BEGIN { print readfile("hidden") }',
  '@load "./own.js"',
  '@include "loads.awk"',
  '@include "inplace"; { print "new" }',
];

describe('--sandbox', () => {
  for (const program of ROUTES) {
    it(`refuses ${program}`, () => {
      const cwd = makeFolder(FILES);
      // A directive is refused before any code runs.
      for (const tier of program.startsWith('@') ? TIERS.slice(1) : TIERS) {
        const { stdout, stderr, status } = tsawk(['--sandbox', program, 'in'], { cwd, tier });
        expect(status).to.be.oneOf([1, 2]);
        expect(stderr).to.include('sandbox');
        expect(stdout + stderr).to.not.include('secret');
      }
      expect(readdirSync(cwd)).to.have.members(Object.keys(FILES));
      expect(readFileSync(join(cwd, 'in'), 'utf8')).to.equal(FILES.in);
    });
  }
});
