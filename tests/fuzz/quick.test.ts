import { spawnSync } from 'node:child_process';
import { expect } from 'chai';
import { testEnvironment, UNCOVERED } from '../support/tsawk';
import { buildFuzzer, FUZZER } from './build';

const hasGawk = spawnSync('gawk', ['--version']).status === 0;

/** Returns how many programs had each fate. */
function fuzz(property: string, programs: number) {
  const { stdout, stderr, status } = spawnSync(
    process.execPath,
    [FUZZER, '--seed=1', '--faults=1', `--programs=${programs}`, property],
    { encoding: 'utf8', env: { ...testEnvironment(), ...UNCOVERED } },
  );
  expect(status, stdout + stderr).to.equal(0);
  return Object.fromEntries(
    [...stdout.matchAll(/(\d+) ([a-z ]+)[,)]/g)].map(([, count, fate]) => [fate, Number(count)]),
  );
}

describe('generated programs', function () {
  this.timeout(120_000);
  before(buildFuzzer);

  it('give the same result in every tier', () => {
    expect(fuzz('tiers', 300)['ran to the end']).to.be.above(250);
  });

  it('give the same result in batches as line by line', () => {
    expect(fuzz('batches', 150)['ran to the end']).to.be.above(130);
  });

  (hasGawk ? it : it.skip)('give the result that gawk gives', () => {
    expect(fuzz('gawk', 100).compared).to.be.above(85);
  });

  it('give the same result on three threads', () => {
    expect(fuzz('parallel', 20)['merged parts']).to.be.above(2);
  });

  it('give the same result in tasks and in shards', () => {
    const fates = fuzz('tasks', 400);
    expect(Math.min(fates['merged parts'], fates['merged shards'])).to.be.above(40);
  });

  it('give a result or an error of ours when they are mutated', () => {
    const { refused, compiled, ran } = fuzz('mutants', 1000);
    expect(Math.min(refused, compiled, ran)).to.be.above(5);
  });
});
