import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { type Case, parseCases } from './case-file';
import { runShell, type ShellResult } from './shell';
import { type Tier, TIERS } from './tsawk';

export function check(expected: Case, actual: ShellResult, tier?: Tier) {
  const context = `with TSAWK_JIT=${tier ?? ''}\n${expected.script}${actual.stderr && `stderr: ${actual.stderr.slice(0, 2000)}`}`;
  expect(actual.status, context).not.to.equal('timed out');
  expect(actual.stdout.toString(), context).to.equal(expected.stdout);
  expect(actual.stdout.equals(Buffer.from(expected.stdout)), `bytes differ ${context}`).to.equal(
    true,
  );
  expect(actual.status, context).to.equal(expected.status);
  if (expected.stderr === '') expect(actual.stderr, context).to.equal('');
  else expect(actual.stderr, context).to.include(expected.stderr);
}

/** Makes a test of each case in a folder. It runs in both tiers. */
export function describeCases(folder: string): void {
  for (const file of readdirSync(folder)
    .filter((name) => name.endsWith('.cases'))
    .sort()) {
    describe(file, () => {
      for (const [number, expected] of parseCases(
        readFileSync(join(folder, file), 'utf8'),
      ).entries()) {
        it(expected.name, async () => {
          // Coverage doubles a run's time, so only every third case counts towards it.
          // The others run the bundles that ship.
          const results = await Promise.all(
            TIERS.map((tier) => runShell(expected.script, tier, number % 3 === 0)),
          );
          TIERS.forEach((tier, index) => check(expected, results[index], tier));
        });
      }
    });
  }
}
