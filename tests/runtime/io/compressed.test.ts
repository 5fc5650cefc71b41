import { execSync, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { AwkError } from '../../../runtime/errors';
import { isCompressedName } from '../../../runtime/io/file-names';
import { SystemError } from '../../../runtime/io/system-error';
import { inScratchDirectory, Run } from './harness';

describe('compressed operands', () => {
  inScratchDirectory();
  let run;
  beforeEach(() => (run = new Run()));
  afterEach(() => run.streams.finish());
  const large = Buffer.from(randomBytes(3 << 20).toString('hex'));
  const largeArchive = gzipSync(large, { level: 1 });

  function unpack(name, archive?, decompress = true) {
    if (archive) writeFileSync(name, archive);
    const source = run.streams.openOperand(name, decompress);
    const chunk = Buffer.alloc(100_003);
    const chunks = [];
    let error;
    try {
      for (let count; (count = source.read(chunk, 3, 100_000)) > 0;)
        chunks.push(Buffer.from(chunk.subarray(3, 3 + count)));
    } catch (thrown) {
      error = thrown;
    }
    source.close();
    return { text: Buffer.concat(chunks), error };
  }

  function expectText({ text, error }, expected, complaint?) {
    expect(text.length).to.equal(expected.length);
    expect(text.equals(Buffer.from(expected))).to.equal(true);
    if (!complaint) return expect(error).to.equal(undefined);
    expect(error).to.be.instanceOf(AwkError).and.not.instanceOf(SystemError);
    expect(error.message).to.match(complaint);
  }

  it('goes by the suffix', () => {
    expect(['a.gz', 'a.bz2', 'a.xz', 'a.zst'].map(isCompressedName)).to.not.include(false);
    expect(['gz', 'a.gz.txt', 'a.gz\n'].map(isCompressedName)).to.not.include(true);
  });

  it('reads small and large gzip files with several members', () => {
    expectText(unpack('small.gz', Buffer.concat([gzipSync('a\n'), gzipSync('b\n')])), 'a\nb\n');
    expectText(
      unpack('large.gz', Buffer.concat([largeArchive, gzipSync(''), largeArchive])),
      Buffer.concat([large, large]),
    );
    expectText(unpack('dense.gz', gzipSync(Buffer.alloc(40 << 20))), Buffer.alloc(40 << 20));
    expectText(unpack('padded.gz', Buffer.concat([largeArchive, Buffer.alloc(200_000)])), large);
  });

  it('reads gzip from a FIFO', () => {
    writeFileSync('data', largeArchive);
    execSync('mkfifo pipe.gz');
    spawn('sh', ['-c', 'cat data > pipe.gz'], { stdio: 'ignore' });
    expectText(unpack('pipe.gz'), large);
  });

  it('gives the raw bytes when asked to', () => {
    expectText(unpack('a.gz', gzipSync('a'), false), gzipSync('a'));
  });

  it('can be left early, and then reads the next file', () => {
    writeFileSync('a.gz', largeArchive);
    const source = run.streams.openOperand('a.gz', true);
    expect(source.read(Buffer.alloc(10), 0, 10)).to.equal(10);
    source.close();
    expectText(unpack('a.gz'), large);
  });

  it('delivers all text before a cut', () => {
    for (const length of [5, 1000, 2_000_000, largeArchive.length - 3]) {
      const cut = largeArchive.subarray(0, length);
      expectText(
        unpack('cut.gz', cut),
        gunzipSync(cut, { finishFlush: constants.Z_SYNC_FLUSH }),
        /"cut.gz": unexpected end of file/,
      );
    }
  });

  it('delivers all text before damage', () => {
    const wrongChecksum = Buffer.from(largeArchive);
    wrongChecksum[wrongChecksum.length - 6] ^= 1;
    expectText(unpack('sum.gz', wrongChecksum), large, /"sum.gz": incorrect data check/);
    expectText(
      unpack('tail.gz', Buffer.concat([gzipSync('a\n'), Buffer.from('not gzip')])),
      'a\n',
      /"tail.gz"/,
    );
  });

  it('reads the members behind runs of zeros, and fails at anything else there', () => {
    const zeros = (length) => Buffer.alloc(length);
    const small = gzipSync('a\n');
    // The thread reads 64 KB at a time, so these gaps end before, at and behind the end of a read.
    for (const gap of [1, 512, 65536 - small.length, 200_000]) {
      const twice = Buffer.concat([small, zeros(gap), small, zeros(gap)]);
      expectText(unpack('gap.gz', twice), 'a\na\n');
      for (const junk of ['junk', 'x'])
        expectText(
          unpack('junk.gz', Buffer.concat([twice, Buffer.from(junk)])),
          'a\na\n',
          /"junk.gz"/,
        );
    }
    expectText(
      unpack('large.gz', Buffer.concat([largeArchive, zeros(9), largeArchive])),
      Buffer.concat([large, large]),
    );
    expectText(unpack('zeros.gz', zeros(100)), '', /"zeros.gz"/);
  });

  it('takes an empty file as empty and text as it is, with no tool', () => {
    run.environment.PATH = process.cwd();
    const texts = ['caf\u00e9 \x1b[1mbold\x1b[0m\r\n', Buffer.from('\ufeffa\n', 'utf16le')];
    for (const suffix of ['gz', 'bz2', 'xz', 'zst']) {
      expectText(unpack(`empty.${suffix}`, Buffer.alloc(0)), '');
      expect(run.warnings).to.eql([]);
      for (const text of texts) {
        expectText(unpack(`text.${suffix}`, text), Buffer.from(text));
        expect(run.warnings.splice(0)).to.eql([
          `"text.${suffix}" is not compressed: read as it is`,
        ]);
      }
    }
  });

  it('does not take a damaged start for text', () => {
    expectText(unpack('head.gz', gzipSync('a\n').fill('x', 0, 2)), '', /"head.gz"/);
    expectText(unpack('byte.gz', '\x1f'), '', /"byte.gz"/);
  });

  for (const [suffix, tool] of [
    ['bz2', 'bzip2'],
    ['xz', 'xz'],
    ['zst', 'zstd'],
  ]) {
    it(`reads .${suffix} through ${tool}`, function () {
      const { stdout: member, error } = spawnSync(tool, ['-c'], { input: 'line\n' });
      if (error) this.skip();
      expectText(unpack(`-odd $name.${suffix}`, Buffer.concat([member, member])), 'line\nline\n');
      expect(unpack(`cut.${suffix}`, member.subarray(0, -4)).error.message).to.include(
        `"cut.${suffix}"`,
      );
    });
  }

  it('says that a tool is missing or forbidden', () => {
    writeFileSync('a.xz', '\xfd7zXZ\0', 'latin1');
    run.environment.PATH = process.cwd();
    expect(() => run.streams.openOperand('a.xz', true)).to.throw(
      AwkError,
      /"a.xz": xz is not installed/,
    );
    expect(() => new Run({ sandbox: true }).streams.openOperand('a.xz', true)).to.throw(
      AwkError,
      'sandbox',
    );
  });
});
