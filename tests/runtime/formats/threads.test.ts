// Each way to read logs gives the same output and warnings on one thread, on three, and in shards.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { runBothWays } from '../../fuzz/parallel-property';
import { makeFolder, tsawk } from '../../support/tsawk';

const lines = (line: (key: string, n: number) => string) =>
  Array.from({ length: 120 }, (_, n) => `${line('abcde'[(n * n) % 5], n)}\n`).join('');
const sumOf = (key: string, n: string) =>
  `{ sum[@"${key}"] += @"${n}"; print @"${key}" } END { for (k in sum) print k, sum[k]; print NR, @"${key}" }`;

const JSON_LINES = lines((k, n) => JSON.stringify({ k, n, ok: n % 3 === 0 }));
const JOBS: [
  title: string,
  flags: string[],
  program: string,
  files: Record<string, string>,
  stderr?: RegExp,
][] = [
  [
    'booleans, and a name that no record has',
    ['--from=json'],
    '@"ok" == true { n++ } { m += @"ok"; x += @"nn" + @"late" } END { print n, m, x, @"ok" ? "yes" : "no" }',
    { a: JSON_LINES, b: `${JSON_LINES}{"late":1,"ok":false}\n${JSON_LINES}` },
    /^[^\n]*"nn" had it; the first one had "k", "n", "ok"[^\n]*\n$/,
  ],
  [
    'a format of its own, with lines that do not fit',
    ['--log-format=$host [$status]'],
    sumOf('host', 'status'),
    { a: lines((k, n) => (n === 70 ? 'oops' : `${k} [${n}]`)) },
    /line 71 of a: 1 record \(FNR 71\)/,
  ],
  [
    'stack traces',
    ['--from=syslog', '--record-start=^Mar '],
    sumOf('message', 'pid'),
    { a: lines((k, n) => `Mar  3 10:00:01 web app[${n}]: ${k}${'\r\n  at main'.repeat(n % 4)}`) },
  ],
  [
    'records of several lines',
    ['--record-start=^[a-e]$'],
    '{ print NF }',
    { a: lines((k, n) => `${k}${'\nx y'.repeat(n % 3)}`) },
  ],
  [
    'records at a path',
    ['--from=json', '--records=list'],
    sumOf('k', 'n'),
    {
      a: lines((k, n) =>
        JSON.stringify({
          list: [
            { k, n },
            { k: 'z', n: 1 },
          ],
        }),
      ),
    },
  ],
  [
    'W3C fields that change',
    ['--from=w3c'],
    sumOf('k', 'n'),
    {
      a: `#Fields: k n\n${lines((k, n) => `${k} ${n}`)}#Fields: n k\n${lines((k, n) => `${n} ${k}`)}`,
    },
  ],
  [
    'files of several formats',
    ['--from=auto', '-H'],
    sumOf('k', 'n'),
    {
      a: JSON_LINES,
      b: `Title\nn;k\n${lines((k, n) => `${n};${k}`)}`,
      c: `${lines((k, n) => `k=${k} n=${n}`)}oops\n`,
      d: 'n,k\n1,x\n',
      e: '{"k":"y","n":2}\n',
    },
    /^[^\n]*line 121 of c: 1 record \(FNR 121\) is not logfmt[^\n]*\n$/,
  ],
];

describe('logs are read alike by threads and in shards', () => {
  for (const [title, flags, program, files, stderr = /^$/] of JOBS) {
    it(title, () => {
      const cwd = makeFolder();
      const operands = Object.keys(files);
      const job = { flags, program, operands, files, blockBytes: 50 };
      const { serial, parallel, parts } = runBothWays(job, cwd);
      expect(serial.stderr, serial.stderr).to.match(stderr);
      expect(parallel).to.eql(serial);
      expect(parts.filter((part) => part === 'merged').length, parts.join()).to.be.above(
        parts.length / 4,
      );

      const run = (...args: string[]) => tsawk([...flags, ...args], { cwd, encoding: 'latin1' });
      for (const name of operands)
        writeFileSync(join(cwd, `${name}.part`), run('--partial', program, name).stdout, 'latin1');
      const merged = run('--merge', program, ...operands.map((name) => `${name}.part`));
      expect(merged.stdout).to.equal(serial.stdout);
      expect(merged.stderr, merged.stderr).to.match(stderr);
    });
  }

  it('a compressed file without a suffix is never cut', () => {
    const cwd = makeFolder({ packed: gzipSync(JSON_LINES.repeat(3), { level: 0 }) });
    const job = {
      flags: ['--from=json'],
      program: sumOf('k', 'n'),
      operands: ['packed'],
      files: {},
    };
    const { serial, parallel } = runBothWays({ ...job, blockBytes: 50 }, cwd);
    expect(serial.stdout).to.match(/\n360 b\n$/);
    expect(parallel).to.eql(serial);
  });
});
