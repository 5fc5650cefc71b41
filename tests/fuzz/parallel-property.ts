import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileKeepingTree } from '../../compiler/compile';
import { namesAssignedBy } from '../../runtime/records/main-input';
import type { RunOptions } from '../../vm/execution';
import { runMerge, runPartial } from '../../vm/parallel/shards';
import { type RunResult, tsawk } from '../support/tsawk';
import { bytesOf, Collector, type Outcome, runProgram, sourceOf } from './in-process';
import { contentsOf, type Job, JOBS } from './parallel-programs';
import { type Count, difference, type Property, showText } from './property';

/**
 * Runs a job on one thread and on several.
 * `parts` says of each part that a worker had whether it was `merged` or `rerun`.
 */
export function runBothWays(job: Job, cwd: string) {
  const { flags, program, files, blockBytes } = job;
  const operands = operandsOf(job);
  const input = operands.includes('-') ? Buffer.from(files.in0) : undefined;
  const log = join(cwd, 'parts.log');
  writeFileSync(log, '');
  writeFiles(files, cwd);
  const env = { TSAWK_BLOCK_BYTES: String(blockBytes), TSAWK_PART_LOG: log };
  const [serial, parallel] = [1, job.jobs ?? 3].map((jobs) =>
    tsawk([`--jobs=${jobs}`, ...flags, program, ...operands], {
      cwd,
      env,
      input,
      encoding: 'latin1',
    }),
  );
  return { serial, parallel, parts: readFileSync(log, 'utf8').split('\n').slice(0, -1) };
}

function operandsOf({ operands, isPiped }: Job): string[] {
  return operands.map((name) => (isPiped && name === 'in0' ? '-' : name));
}

function writeFiles(files: Job['files'], cwd: string): void {
  for (const [name, content] of Object.entries(files))
    writeFileSync(join(cwd, name), contentsOf(name, content));
}

/**
 * Shards add fractions in another order, so only the first digits of a sum must agree,
 * and a sum near zero is zero.
 */
const roughly = (text: string): string =>
  text
    .replace(/-?\d+(\.\d+)?e-1\d\b|(?<![\d.])-0\b(?!\.)/g, '0')
    .replace(/\d+\.\d{8,}(e[-+]\d+)?|\d{15,}(\.\d+)?/g, (digits) =>
      String(Number(Number(digits).toPrecision(6))),
    );

function checkShards({ flags, program, operands, files }: Job, count: Count): string | undefined {
  const cwd = process.cwd();
  writeFiles(files, cwd);
  const run = (...args: string[]) => tsawk([...flags, ...args], { cwd, encoding: 'latin1' });
  const skipIfFailed = ({ status, stderr }: RunResult): string | undefined => {
    count(stderr.includes('cannot be sharded') ? 'could not be sharded' : 'warned or failed');
    return status === 1 || stderr.includes('internal error') ? stderr : undefined;
  };
  for (const name of operands) {
    const shard = run('--partial', program, name);
    if (shard.status !== 0) return skipIfFailed(shard);
    writeFileSync(join(cwd, `${name}.part`), shard.stdout, 'latin1');
  }
  const merged = run('--merge', program, ...operands.map((name) => `${name}.part`));
  if (merged.stderr.includes('cannot be sharded')) return skipIfFailed(merged);
  count('merged shards');
  const outcomeOf = ({ stdout, status }: RunResult) => ({ stdout: roughly(stdout), status });
  const serial = run('--jobs=1', program, ...operands);
  return difference(['1 job', 'shards'], outcomeOf(serial), outcomeOf(merged));
}

/** Runs a job within this process, with the threads of `inline-threads.ts`. */
function checkTasks(job: Job, count: Count): string | undefined {
  const { files, blockBytes, jobs } = job;
  writeFiles(files, process.cwd());
  const given = (start: string) =>
    job.flags.find((flag) => flag.startsWith(start))?.slice(start.length);
  const [csv, header] = ['--csv', '-H'].map((flag) => job.flags.includes(flag));
  const [from, to, FS, RS] = ['--from=', '--to=', '-F', 'RS='].map(given);
  const assignments = Object.entries({ FS, RS }).flatMap(([name, value]) =>
    value ? { name, value } : [],
  );
  const operands = job.isSharded ? job.operands : operandsOf(job);
  const compilation = compileKeepingTree([{ name: 'program', text: bytesOf(job.program) }], {
    dialect: 'gawk',
    utf8: true,
    externalNames: [...assignments.map(({ name }) => name), ...namesAssignedBy(operands)],
  });

  const run = (options: object, action?: (options: RunOptions) => number): Outcome =>
    runProgram(
      compilation.program,
      sourceOf(Buffer.from(files.in0 ?? '')),
      {
        csv,
        header,
        from,
        to,
        assignments,
        operands,
        hotAfter: blockBytes,
        ...options,
      } as RunOptions,
      action,
    );
  const serial = run({});
  if (!job.isSharded) {
    const fates = new Set<boolean>();
    const onSettled = (isMerged: boolean) => fates.add(isMerged);
    const parallel = run({
      parallel: { jobs, compilation, blockBytes, clock: 'simulated', onSettled },
    });
    count(
      fates.has(true)
        ? 'merged parts'
        : fates.has(false)
          ? 'ran every part again'
          : 'stayed serial',
    );
    return difference(['1 job', `${jobs} jobs`], serial, parallel);
  }
  const destination = new Collector();
  // By turns each file is a shard, or the shards cut all files among them and come last first.
  const cuts = blockBytes % 2 === 0 ? undefined : (jobs ?? 3);
  const inputs = cuts
    ? Array.from({ length: cuts }, (_, at) => ({
        operands,
        shard: { index: cuts - at, count: cuts },
      }))
    : operands.map((name) => ({ operands: [name], shard: undefined }));
  const shards = inputs.map(({ operands, shard }) =>
    run({ operands }, (options) => runPartial(compilation, { ...options, shard, destination })),
  );
  writeFileSync('parts', destination.text, 'latin1');
  const merged = run({ operands: ['parts'] }, (options) => runMerge(compilation, options));
  const isRefused =
    shards.some(({ status }) => status !== 0) || merged.stderr.includes('cannot be sharded');
  count(isRefused ? 'could not be sharded' : 'merged shards');
  // Each shard has its own standard error.
  const outcomeOf = ({ stdout, status }: Outcome) => ({ stdout: roughly(stdout), status });
  return isRefused
    ? undefined
    : difference(['1 job', 'shards'], outcomeOf(serial), outcomeOf(merged));
}

export const parallelAgrees: Property<Job> = {
  cases: JOBS,
  check(job, count) {
    if (job.isSharded) return checkShards(job, count);
    const { serial, parallel, parts } = runBothWays(job, process.cwd());
    count(
      parts.includes('merged')
        ? 'merged parts'
        : parts.length > 0
          ? 'ran every part again'
          : 'stayed serial',
    );
    if (serial.stderr !== '') count('warned or failed');
    return serial.status === 1 || serial.stderr.includes('internal error')
      ? serial.stderr
      : difference(['1 job', `${job.jobs} jobs`], serial, parallel);
  },
  show: ({ flags, program, operands, files, blockBytes, isSharded, jobs, isPiped }) =>
    [
      `${isSharded ? 'as shards:' : `TSAWK_CLOCK=simulated TSAWK_BLOCK_BYTES=${blockBytes}`} tsawk --jobs=${jobs} ${flags.join(' ')} '${program}' ${operands.join(' ')}${isPiped ? ', with in0 piped to -' : ''}`,
      ...Object.entries(files).map(([name, content]) => `${name}: ${showText(content)}`),
    ].join('\n'),
};

export const tasksAgree: Property<Job> = { ...parallelAgrees, check: checkTasks };
