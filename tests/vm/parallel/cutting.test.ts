// `--shard=I/N`, and the threads of a shard.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { PartReader } from '../../../vm/parallel/part-file';
import { sourceOf } from '../../fuzz/in-process';
import { makeFolder, tsawk, UNCOVERED } from '../../support/tsawk';

const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');

const LOG = lines(3000, (index) => `host${index % 37} ${index}`);
const FILES = {
  log: LOG,
  'log.gz': gzipSync(LOG),
  'other.gz': gzipSync(LOG.replaceAll('host', 'node')),
  empty: '',
  unended: 'a 1\nb 2',
  long: `a 1\nb ${'7'.repeat(5)} ${'x'.repeat(40_000)}\nc 3\n`,
  paragraphs: lines(900, (index) => `k${index % 5}\n${index}\n`),
  'a.csv': `name,note,size\r\n${lines(9000, (index) => `n${index % 9},"one,\n""two""",${index}\r`)}`,
  'b.csv': `size,name\n${lines(20_000, (index) => `${index},m${index % 4}`)}`,
  // From inside the note, nothing shows that its lines are no rows.
  'quoted.csv': `name,size,note\n${lines(12_000, (index) => `a,${index},`)}b,1,"${lines(30_000, () => 'c,5,')}"\nd,2,\n`,
  'wide.csv': Buffer.from(`\ufeffname,size\n${lines(900, (index) => `é,${index}`)}`, 'utf16le'),
  'rows.json': lines(5000, (index) => `{\n  "name": "n${index % 3}",\n  "size": ${index}\n}`),
  traces: lines(4000, (index) => (index % 3 ? '  at f' : `E${index % 7} ${index}`)),
};
const END = 'END { for (k in n) print k, n[k]; print NR, FNR, FILENAME, $0 }';
const SUMS = `{ n[FILENAME " " $1] += $2 } $2 % 500 == 0 { print FILENAME, $2 } ${END}`;
const NAMED = `{ n[@"name"] += @"size" } ${END}`;
const TABLE = ['--from=csv', '--header'];

/** Writes the parts 1, 2, ... and returns them with what each run said. */
function makeParts(cwd: string, count: number, args: string[]) {
  return Array.from({ length: count }, (_, index) => {
    const shard = `--shard=${index + 1}/${count}`;
    const { stdout, stderr, status } = tsawk([shard, ...args], {
      cwd,
      encoding: 'latin1',
      env: index === 1 ? {} : UNCOVERED,
    });
    expect(status, stderr).to.equal(0);
    const bytes = Buffer.from(stdout, 'latin1');
    writeFileSync(join(cwd, `${index + 1}`), bytes);
    return { name: `${index + 1}`, bytes, stderr, pieces: piecesOf(bytes) };
  });
}

const piecesOf = (bytes: Buffer) =>
  new PartReader(sourceOf(bytes), 'part', bytes.subarray(15, 47)).next()!.pieces;

describe('--shard', () => {
  const cwd = makeFolder(FILES);
  // The last column says how many of three shards have records.
  const runs: [string, string[], string[], number][] = [
    ['one file', [SUMS], ['log'], 3],
    ['files that are empty or lack a line end', [SUMS], ['empty', 'unended', 'log', 'empty'], 3],
    ['a line that is longer than a shard', [SUMS], ['long'], 2],
    ['compressed files', [SUMS], ['log.gz', 'other.gz', 'log.gz'], 3],
    ['files that BEGIN names', [`BEGIN { ARGV[ARGC++] = "log" } ${SUMS}`], [], 3],
    ['a header that FNR tells', [`FNR <= 2 { next } ${SUMS}`], ['log', 'log'], 3],
    ['a header that NR tells', [`NR == 1 { print; next } ${SUMS}`], ['log'], 3],
    ['a first part longer than a shard', [`FNR <= 2500 { next } ${SUMS}`], ['log'], 3],
    [
      'deferred statements',
      [`!seen[$1]++ { print; v[++c] = $2 } ${SUMS} END { print v[c] }`],
      ['log'],
      3,
    ],
    ['rules that count with FNR', [`{ n[$1] += FNR } ${END}`], ['log', 'log'], 2],
    ['paragraphs', ['-v', 'RS=', SUMS], ['paragraphs'], 1],
    ['tables with their headers', [...TABLE, NAMED], ['a.csv', 'b.csv'], 3],
    ['a cut inside a quoted field', [...TABLE, NAMED], ['quoted.csv', 'b.csv'], 3],
    ['UTF-16', [...TABLE, NAMED], ['wide.csv'], 1],
    ['JSON values of several lines', ['--from=json', NAMED], ['rows.json'], 3],
    ['records of several lines', ['--record-start=^E', SUMS], ['traces'], 3],
  ];
  for (const [name, args, operands, busy] of runs) {
    it(`gives what one run gives for ${name}`, () => {
      const parts = makeParts(cwd, 3, [...args, ...operands]);
      const serial = tsawk(['--jobs=1', ...args, ...operands], { cwd });
      expect(serial.status).to.equal(0);
      expect(tsawk(['--merge', ...args, '3', '1', '2'], { cwd })).to.eql(serial);
      expect(
        parts.filter(({ pieces }) => pieces.some(({ result }) => result.records > 0)),
      ).to.have.length(busy);
    });
  }

  it('refuses to guess which file has the first record', () => {
    const program = 'NR > 1 { n++ } END { print n }';
    makeParts(cwd, 2, [program, 'empty', 'log.gz', 'log.gz']);
    expect(tsawk(['--merge', program, '1', '2'], { cwd }).stdout).to.equal('5999\n');
    makeParts(cwd, 2, ['NR > 4000 { n++ }', 'log.gz', 'log.gz']);
    const { stderr, status } = tsawk(['--merge', 'NR > 4000 { n++ }', '1', '2'], { cwd });
    expect(status).to.equal(2);
    expect(stderr).to.include('compare NR with 4000');
  });

  const mistakes: [string[], string][] = [
    [['--shard=0/2', '1', 'log'], "needs I/N, with I from 1 to N and N up to 1000000, not '0/2'"],
    [['--shard=3/2', '1', 'log'], "not '3/2'"],
    [['--shard=1/2', '--merge', '1'], '--shard and --merge cannot be used together'],
    [['--shard=1/2', 'NR == 1 || $2 < m { m = $2 }', 'log'], 'the rules read NR'],
    [['--shard=1/2', '1'], '--shard: standard input cannot be cut'],
    [['--shard=1/2', '1', '.'], '--shard: "." is not a regular file'],
    [['--shard=1/2', '1', 'log', 'lost'], 'cannot open file "lost" for reading'],
    [['--shard=1/2', 'BEGIN { ARGV[ARGC++] = "x=1" } 1', 'log'], 'an assignment to x'],
  ];
  for (const [args, message] of mistakes) {
    it(`refuses ${args.join(' ')}`, () => {
      const { stdout, stderr, status } = tsawk(args, { cwd });
      expect({ stdout, status }).to.eql({ stdout: '', status: 2 });
      expect(stderr).to.include(message);
    });
  }
});

describe('--merge of numbered parts', () => {
  const cwd = makeFolder({ log: LOG, growing: LOG });
  const program = '{ n += $2 } END { print n }';
  const refusalOf = (...names: string[]) => {
    const { stdout, stderr, status } = tsawk(['--merge', program, ...names], { cwd });
    expect({ stdout, status }).to.eql({ stdout: '', status: 2 });
    return stderr;
  };
  const save = (name: string, ...args: string[]) =>
    writeFileSync(join(cwd, name), tsawk(args, { cwd, encoding: 'latin1' }).stdout, 'latin1');

  it('orders them on standard input too', () => {
    const parts = makeParts(cwd, 3, ['1', 'log']).map(({ bytes }) => bytes);
    expect(tsawk(['--merge', '1'], { input: Buffer.concat(parts.reverse()) }).stdout).to.equal(LOG);
  });

  it('names those that are missing, doubled or of another run', () => {
    makeParts(cwd, 5, [program, 'log']);
    expect(refusalOf('1', '2', '3', '4')).to.include('shard 5 of 5 is missing');
    expect(refusalOf('5', '2')).to.include('shards 1,3-4 of 5 are missing');
    expect(refusalOf('1', '2', './2')).to.include(
      'shard 2 of 5 is given twice, as part 1 of "2" and as part 1 of "./2"',
    );
    save('half', '--shard=2/2', program, 'log');
    expect(refusalOf('1', 'half')).to.include('"half" is shard 2 of 2, but part 1 of "1" is shard');
    save('plain', '--partial', program, 'log');
    expect(refusalOf('1', 'plain')).to.include('"plain" was made without --shard');
  });

  it('notices a file that has grown between two shards', () => {
    save('before', '--shard=1/2', program, 'growing');
    appendFileSync(join(cwd, 'growing'), 'more 1\n');
    save('after', '--shard=2/2', program, 'growing');
    expect(refusalOf('before', 'after')).to.include('files of other names or sizes');
  });

  it('notices shards that have cut in different places', () => {
    save('lines', '--shard=1/2', program, 'log');
    save('whole', '--shard=2/2', '--from=text', '--skip-last=1', program, 'log');
    expect(refusalOf('lines', 'whole')).to.include('give every shard the same options');
  });
});

describe('the threads of a shard', () => {
  const cwd = makeFolder({
    ...FILES,
    odd: lines(9000, (index) => `${index % 3000 === 2999 ? '-1' : index}`),
  });
  const log = join(cwd, 'parts.log');
  function partial(jobs: number, args: string[], blockBytes = 500) {
    writeFileSync(log, '');
    const env = { TSAWK_BLOCK_BYTES: `${blockBytes}`, TSAWK_PART_LOG: log };
    const run = tsawk([`--jobs=${jobs}`, ...args], { cwd, env, encoding: 'latin1' });
    const settled = readFileSync(log, 'utf8').split('\n').slice(0, -1);
    return { ...run, part: Buffer.from(run.stdout, 'latin1'), settled };
  }

  it('are as many as --jobs allows, and start from what BEGIN has set', () => {
    const program = `BEGIN { FS = "t"; rate["hos"] = 3 } { n[$2 % 5] += rate[$1] } ${END}`;
    const serial = tsawk([program, 'log'], { cwd });
    for (const jobs of [1, 2, 4]) {
      const { part, settled } = partial(jobs, ['--partial', program, 'log']);
      expect(settled).to.eql(Array(jobs - 1).fill('merged'));
      expect(piecesOf(part)).to.have.length(jobs);
      expect(tsawk(['--merge', program], { input: part })).to.eql(serial);
    }
  });

  for (const [name, args, operands, blockBytes] of [
    ['printed lines', [SUMS], ['log', 'log.gz', 'unended', 'log'], 200],
    ['a wrong cut', [...TABLE, NAMED], ['quoted.csv', 'a.csv'], 2000],
  ] as const) {
    it(`keep the order of ${name}`, () => {
      const runs = ['1/2', '2/2'].map((shard) =>
        partial(3, [`--shard=${shard}`, ...args, ...operands], blockBytes),
      );
      expect(runs[1].settled).to.include('merged');
      const input = Buffer.concat(runs.map(({ part }) => part));
      expect(tsawk(['--merge', ...args], { input })).to.eql(tsawk([...args, ...operands], { cwd }));
    });
  }

  it('pass on warnings, and those of the input only once', () => {
    const { stderr, settled } = partial(3, ['--partial', '{ n += log($1 + 0.5) }', 'odd']);
    expect(settled).to.eql(['merged', 'merged']);
    expect(stderr.match(/warning/g)).to.have.length(3);
    const rows = lines(40_000, (index) => (index % 9000 === 8999 ? '1,2,3' : '1,2'));
    writeFileSync(join(cwd, 'ragged.csv'), rows);
    const ragged = partial(3, ['--partial', '--from=csv', '{ n++ }', 'ragged.csv']);
    expect(ragged.settled).to.eql(['merged', 'merged']);
    expect(ragged.stderr.match(/no-warn=width/g)).to.have.length(1);
  });

  it('report an error with its place, and leave a part that no merge takes', () => {
    const program = '{ n += 1 / ($2 - 2900) }';
    const { stderr, status, part, settled } = partial(2, ['--partial', program, 'log']);
    expect({ status, settled }).to.eql({ status: 2, settled: ['rerun'] });
    expect(stderr).to.match(/division by zero[^]*log from byte \d+/);
    expect(tsawk(['--merge', program], { input: part }).stderr).to.include('is cut off');
  });
});
