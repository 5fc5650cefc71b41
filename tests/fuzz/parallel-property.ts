import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type RunResult, tsawk } from '../support/tsawk';
import { contentsOf, type Job, JOBS } from './parallel-programs';
import { type Count, difference, type Property, showText } from './property';

/** Runs a job on one thread and on several. `parts` says of each part that a worker had whether it was `merged` or `rerun`. */
export function runBothWays(job: Job, cwd: string) {
  const { flags, program, files, blockBytes, isPiped } = job;
  const operands = job.operands.map((name) => (isPiped && name === 'in0' ? '-' : name));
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

function writeFiles(files: Job['files'], cwd: string): void {
  for (const [name, content] of Object.entries(files))
    writeFileSync(join(cwd, name), contentsOf(name, content));
}

/** Shards add fractions in another order, so only the first digits of a sum must agree, and a sum near zero is zero. */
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
