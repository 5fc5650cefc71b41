import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { AwkError } from '../../../runtime/errors';
import { PartReader } from '../../../vm/parallel/part-file';
import { decode, encode } from '../../../vm/parallel/plain-data';
import { sourceOf } from '../../fuzz/in-process';
import { runShell } from '../../support/shell';
import { makeFolder, tsawk } from '../../support/tsawk';

const REPORT = ['-f', join(__dirname, 'fixtures/report.awk')];
/** Parts like this one are in users' hands, so it must never be written anew. */
const VERSION_1 = readFileSync(join(__dirname, 'fixtures/version-1.part'));
const SHARDS = ['a 1 x\nb 20 y\n', '', 'c -3 x\na 0.5 é\n', 'b 3 z'];

const partOf = (args: string[], input: string) =>
  Buffer.from(tsawk(['--partial', ...args], { input, encoding: 'latin1' }).stdout, 'latin1');
const merge = (args: string[], input: Buffer) => tsawk(['--merge', ...args], { input });

describe('--partial and --merge', () => {
  it('give what one run gives, from files or from standard input', () => {
    const whole = tsawk(REPORT, { input: SHARDS.join('') });
    const parts = SHARDS.map((shard) => partOf(REPORT, shard));
    expect(whole.stdout).to.include('5 4 b 20 5 b 3 z\n');
    expect(merge(REPORT, Buffer.concat(parts))).to.eql(whole);
    expect(
      tsawk(['--merge', ...REPORT, ...Object.keys(parts)], { cwd: makeFolder({ ...parts }) }),
    ).to.eql(whole);
  });

  it('count what BEGIN prints and sets once', () => {
    const program = ['BEGIN { print "head"; s = 100 } { s += $1 } END { print s }'];
    const part = partOf(program, '1\n');
    expect(merge(program, Buffer.concat([part, part])).stdout).to.equal('head\n102\n');
  });

  it('open a part of format version 1', () => {
    expect(merge(REPORT, VERSION_1)).to.eql({
      stdout: 'negative: a -4 x\na -3\né 2.5\n7 0.25\n4 3 7 2.50 4 7 0.25 z\n',
      stderr: '',
      status: 0,
    });
  });

  const changed = (at: number, part: Buffer = VERSION_1) =>
    Buffer.from(part.map((byte, index) => (index === at ? byte ^ 2 : byte)));
  const refusals = [
    ['of another program', ['{ n++ }'], VERSION_1, 'another program'],
    ['with other -v values', ['-v', 'x=1', ...REPORT], VERSION_1, 'another program'],
    ['of another version', REPORT, changed(11), 'has format version 3'],
    ['that is damaged', REPORT, changed(100), 'is damaged'],
    ['that is cut off', REPORT, VERSION_1.subarray(0, -1), 'is cut off'],
    ['that is none', REPORT, Buffer.from('a line of a log\n'), 'was not written by'],
  ] as const;
  for (const [name, args, part, reason] of refusals) {
    it(`refuse a part ${name}`, () => {
      const { stdout, stderr, status } = tsawk(['--merge', ...args, 'shard'], {
        cwd: makeFolder({ shard: part }),
      });
      expect({ stdout, status }).to.eql({ stdout: '', status: 2 });
      expect(stderr).to.include('part 1 of "shard"').and.include(reason);
    });
  }

  it('refuse a part of either version that is cut off or changed at any byte', () => {
    const cwd = makeFolder({ log: SHARDS.join('') });
    const { stdout } = tsawk(['--shard=1/1', ...REPORT, 'log'], { cwd, encoding: 'latin1' });
    for (const part of [VERSION_1, Buffer.from(stdout, 'latin1')]) {
      const open = (bytes: Buffer) => () =>
        new PartReader(sourceOf(bytes), 'shard', part.subarray(15, 47)).next();
      expect(open(part)()?.pieces[0].result.records).to.be.above(3);
      for (let at = 0; at < part.length; at++) {
        expect(open(part.subarray(0, at))).to.throw(AwkError, 'cannot merge');
        expect(open(changed(at, part))).to.throw(AwkError, 'cannot merge');
      }
    }
  });

  it('keep every kind of plain data', () => {
    const data = {
      scalars: [undefined, null, true, false, 0, -0, 2 ** 31, -(2 ** 31), 0.1, NaN, -Infinity],
      texts: ['', '\0\xff', 'λ\ud800', 'x'.repeat(10_000)],
      lists: [Uint8Array.of(7), Int32Array.of(1, -2, 3).subarray(1), Float64Array.of(NaN, -0)],
      twins: [Int32Array.of(0, 0), Float64Array.of(0), Float64Array.of(0), Float64Array.of(1)],
      objects: [{ texts: 1, a: { a: [] } }, { a: undefined }, {}],
    };
    expect(decode(encode(data))).to.eql(data);
    const keys = new Int32Array(1000);
    expect(encode([keys, keys.slice()]).length).to.be.below(1.1 * keys.byteLength);
    expect(() => encode([new Map()])).to.throw('Map is not plain data');
  });

  it('refuse a program that needs the order, and say why', () => {
    const { stderr, status } = tsawk(['--partial', 'seen[$0]++ { next } 1']);
    expect(status).to.equal(2);
    expect(stderr).to.include('cannot be sharded: seen carries a value');
  });

  const hasParallel = /^GNU parallel/.test(
    spawnSync('parallel', ['--version'], { encoding: 'utf8' }).stdout ?? '',
  );
  (hasParallel ? it : it.skip)('run under GNU parallel --pipepart', async () => {
    const { stdout, stderr } = await runShell(`
      export PARALLEL_HOME=$PWD
      seq 3000 | sed 's/.*\\(.\\)/\\1 & x/' > log
      cp "${REPORT[1]}" report.awk
      parallel --keep-order --pipepart --block 10k -a log awk --partial -f report.awk > parts
      grep -ao tsawk-part parts | wc -l
      awk --merge -f report.awk < parts | cmp - <(awk -f report.awk log) && echo same`);
    expect(stdout.toString(), stderr).to.match(/^[2-9]\nsame\n$/);
  });
});
