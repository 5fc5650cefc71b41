import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tsawk } from '../support/tsawk';
import { contentsOf, type Job, JOBS } from './parallel-programs';
import { difference, type Property, showText } from './property';

/** Runs a job on one thread and on three. `parts` says of each part that a worker had whether it was `merged` or `rerun`. */
export function runBothWays({ flags, program, operands, files, blockBytes }: Job, cwd: string) {
  const log = join(cwd, 'parts.log');
  writeFileSync(log, '');
  for (const [name, content] of Object.entries(files))
    writeFileSync(join(cwd, name), contentsOf(name, content));
  const env = { TSAWK_BLOCK_BYTES: String(blockBytes), TSAWK_PART_LOG: log };
  const [serial, parallel] = [1, 3].map((jobs) =>
    tsawk([`--jobs=${jobs}`, ...flags, program, ...operands], { cwd, env, encoding: 'latin1' }),
  );
  return { serial, parallel, parts: readFileSync(log, 'utf8').split('\n').slice(0, -1) };
}

export const parallelAgrees: Property<Job> = {
  cases: JOBS,
  check(job, count) {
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
      : difference(['1 job', '3 jobs'], serial, parallel);
  },
  show: ({ flags, program, operands, files, blockBytes }) =>
    [
      `TSAWK_BLOCK_BYTES=${blockBytes} tsawk ${flags.join(' ')} '${program}' ${operands.join(' ')}`,
      ...Object.entries(files).map(([name, content]) => `${name}: ${showText(content)}`),
    ].join('\n'),
};
