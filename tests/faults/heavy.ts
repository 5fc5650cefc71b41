// `npm run test:heavy`: needs 4 GB of memory and some minutes.
// It reports times, but asserts only results and memory.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { makeFolder, testEnvironment, TSAWK, tsawk } from '../support/tsawk';
import { ENDLESS_GROWTH } from './endless';

const NOTE_USAGE = `if (require('worker_threads').isMainThread) {
  process.on('exit', () => require('fs').writeFileSync('usage', JSON.stringify({ ...process.resourceUsage(), seconds: process.uptime() })));
}`;

/** Runs bash lines in which `measured` stands for tsawk with the program. */
function measure(program, script = 'measured') {
  const cwd = makeFolder({ 'program.awk': program, 'note-usage.js': NOTE_USAGE });
  const prelude = 'measured() { "$0" --require ./note-usage.js "$TSAWK" -f program.awk "$@"; }';
  const result = spawnSync('bash', ['-c', `${prelude}\n${script}`, process.execPath], {
    cwd,
    encoding: 'utf8',
    env: { ...testEnvironment(), TSAWK },
  });
  expect(result.stderr).to.match(/^(tsawk: .*\n)?$/);
  const { maxRSS, seconds, userCPUTime, systemCPUTime } = JSON.parse(
    readFileSync(join(cwd, 'usage'), 'utf8'),
  );
  const megabytes = Math.round(maxRSS / 1024);
  console.log(
    `      ${seconds.toFixed(1)} s, ${((userCPUTime + systemCPUTime) / 1e6).toFixed(1)} s of CPU, ${megabytes} MB`,
  );
  return { ...result, megabytes };
}

describe('growth without end', () => {
  for (const [name, program] of Object.entries(ENDLESS_GROWTH)) {
    it(name, () => {
      const { stderr, status, megabytes } = measure(program);
      expect(stderr).to.match(/out of memory|too long|too large|too deeply/);
      expect(status).to.equal(2);
      expect(megabytes).to.be.below(4000);
    });
  }

  it('a record', () => {
    const { stderr, status, megabytes } = measure('END { print NR }', 'measured /dev/zero');
    expect(stderr).to.include('512 MB');
    expect(status).to.equal(2);
    expect(megabytes).to.be.below(4000);
  });
});

describe('large sizes', () => {
  it('40 million scattered keys', () => {
    const program = 'BEGIN { for (i = 0; i < 4e7; i++) a[i * 7] = 1; print length(a) }';
    expect(tsawk([program]).stdout).to.equal('40000000\n');
  });

  it('20 million string keys with string values', () => {
    const { stdout } = measure(
      'BEGIN { for (i = 0; i < 2e7; i++) a["key" i] = i ""; for (k in a) sum += a[k]; print length(a), sum }',
    );
    expect(stdout).to.equal('20000000 199999990000000\n');
  });

  for (const jobs of [1, 2]) {
    it(`a file over 4 GB with --jobs=${jobs}`, () => {
      // A sparse file, with a record every megabyte.
      const make = `"$0" -e 'const fd = fs.openSync("big", "w"); for (let n = 1; n <= 4500; n++) fs.writeSync(fd, " " + n + "\\n", n * 1e6)'`;
      const { stdout } = measure(
        '{ sum += $2; bytes += length($0) + 1 } END { print NR, sum, bytes }',
        `${make}; measured -b --jobs=${jobs} big`,
      );
      expect(stdout).to.equal('4500 10127250 4500000006\n');
    });
  }

  for (const megabytes of [500, 5000]) {
    it(`grouping ${megabytes} MB from a pipe`, () => {
      const make = `"$TSAWK" 'BEGIN { for (i = 0; i < 1e5; i++) printf "host-%05d %088d\\n", i % 4000, i }' > log`;
      const result = measure(
        '{ n[$1]++ } END { print length(n), n["host-00007"] }',
        `${make}; for ((i = 0; i < ${megabytes / 10}; i++)); do cat log; done | measured`,
      );
      expect(result.stdout).to.equal(`4000 ${megabytes * 2.5}\n`);
      expect(result.megabytes).to.be.below(120);
    });
  }
});
