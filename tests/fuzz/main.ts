import { fork } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import fc from 'fast-check';
import { TextBuffer } from '../../runtime/memory/text-buffer';
import { TooLarge } from './in-process';
import { parallelAgrees, tasksAgree } from './parallel-property';
import type { Count, Property } from './property';
import {
  batchesAgree,
  gawkAgrees,
  mutantsAreHandled,
  tiersAgree,
  writeSideFile,
} from './serial-properties';

const PROPERTIES: Record<string, Property<unknown>> = {
  tiers: tiersAgree,
  batches: batchesAgree,
  gawk: gawkAgrees,
  mutants: mutantsAreHandled,
  parallel: parallelAgrees,
  tasks: tasksAgree,
};
const USAGE = `usage: npm run fuzz -- [--programs N] [--seconds N] [--seed N] [--faults N] [--jobs N] [${Object.keys(PROPERTIES).join('|')}]...`;
const LARGEST_TEXT = 1 << 19;
const SHRINKING_MS = 15_000;
/** More than a process gets through in a run that only time limits. */
const SEEDS_PER_JOB = 2 ** 24;

interface Limits {
  readonly programs: number;
  readonly seconds: number;
  readonly seed: number;
  readonly faults: number;
}

function faultIn<Case>(property: Property<Case>, example: Case, count: Count): string | undefined {
  try {
    return property.check(example, count);
  } catch (error) {
    return error instanceof TooLarge ? void count('grew too large') : `${(error as Error).stack}`;
  }
}

/** Each program has a seed of its own, so that `--seed N --programs 1` repeats it. */
function fuzz<Case>(name: string, property: Property<Case>, limits: Limits): number {
  const counts = new Map<string, number>();
  const count: Count = (what) => counts.set(what, (counts.get(what) ?? 0) + 1);
  const deadline = Date.now() + limits.seconds * 1000;
  const cases = fc.noBias(property.cases);
  let [programs, faults] = [0, 0];
  for (
    ;
    programs < limits.programs && faults < limits.faults && Date.now() < deadline;
    programs++
  ) {
    const seed = limits.seed + programs;
    const [example] = fc.sample(cases, { seed, numRuns: 1 });
    const fault = faultIn(property, example, count);
    if (fault === undefined) continue;
    faults++;
    console.log(
      `--- ${name}, seed ${seed}\n${shrunk(property, cases, seed) ?? `${property.show(example)}\n${fault}`}\n`,
    );
  }
  const details = [...counts]
    .sort()
    .map(([what, times]) => `${times} ${what}`)
    .join(', ');
  console.log(
    `${name}: ${programs} programs from seed ${limits.seed}, ${faults} faults (${details})`,
  );
  return faults;
}

function shrunk<Case>(
  property: Property<Case>,
  cases: fc.Arbitrary<Case>,
  seed: number,
): string | undefined {
  // Many steps change only a part that the program does not show.
  const verdicts = new Map<string, string | undefined>();
  let report: string | undefined;
  fc.check(
    fc.property(cases, (example) => {
      const shown = property.show(example);
      if (!verdicts.has(shown))
        verdicts.set(
          shown,
          faultIn(property, example, () => undefined),
        );
      const fault = verdicts.get(shown);
      if (fault !== undefined) report = `${shown}\n${fault}`;
      return fault === undefined;
    }),
    { seed, numRuns: 1, skipAllAfterTimeLimit: SHRINKING_MS },
  );
  return report;
}

function limitTextSize(): void {
  const grow = TextBuffer.prototype['grow'];
  TextBuffer.prototype['grow'] = function (this: TextBuffer, extra) {
    if (this.end - this.start + extra > LARGEST_TEXT) throw new TooLarge();
    grow.call(this, extra);
  };
}

/**
 * Gives each process a range of the seeds. Each reports for itself, and any fault fails the whole.
 */
function fuzzInProcesses(names: readonly string[], limits: Limits, jobs: number): void {
  const share = Math.ceil(limits.programs / jobs);
  for (let job = 0; job < jobs; job++) {
    const first = job * Math.min(share, SEEDS_PER_JOB);
    const own = {
      ...limits,
      seed: limits.seed + first,
      programs: Math.min(share, limits.programs - first),
    };
    if (own.programs <= 0) break;
    const args = Object.entries(own).map(([name, value]) => `--${name}=${value}`);
    fork(process.argv[1], [...args, ...names]).on('exit', (status) => {
      if (status !== 0) process.exitCode = 1;
    });
  }
}

function main(): number {
  const option = { type: 'string' } as const;
  const options = { programs: option, seconds: option, seed: option, faults: option, jobs: option };
  const { values, positionals } = parseArgs({ strict: false, options });
  const isMisused = Object.entries(values).some(
    ([name, value]) => !Object.hasOwn(options, name) || value === true,
  );
  const limits = {
    programs: Number(values.programs ?? Infinity),
    seconds: Number(values.seconds ?? (values.programs ? Infinity : 15)),
    seed: Number(values.seed ?? Date.now() % 2 ** 30),
    faults: Number(values.faults ?? 5),
  };
  const jobs = Number(values.jobs ?? 1);
  if (
    isMisused ||
    !(Number.isInteger(jobs) && jobs > 0) ||
    Object.values(limits).some(Number.isNaN) ||
    positionals.some((name) => !Object.hasOwn(PROPERTIES, name))
  ) {
    console.error(USAGE);
    return 2;
  }
  if (jobs > 1) {
    fuzzInProcesses(positionals, limits, jobs);
    return 0;
  }
  const folder = mkdtempSync(join(tmpdir(), 'tsawk-fuzz-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  process.chdir(folder);
  writeSideFile();
  limitTextSize();
  const names = positionals.length > 0 ? positionals : Object.keys(PROPERTIES);
  return names.map((name) => fuzz(name, PROPERTIES[name], limits)).some((faults) => faults > 0)
    ? 1
    : 0;
}

process.exitCode = main();
