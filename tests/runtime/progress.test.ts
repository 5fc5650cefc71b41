import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { expectedSize } from '../../runtime/progress/expected-size';
import { describeProgress, describeResult } from '../../runtime/progress/progress';
import { makeFolder } from '../support/tsawk';

describe('progress', () => {
  it('gives the time left only while the total holds', () => {
    expect(describeProgress(250e6, 1e9, 2)).to.equal('250 MB of 1.0 GB (25%), 125 MB/s, 0:06 left');
    expect(describeProgress(1000, 4e6, 1)).to.equal(
      '1.0 kB of 4.0 MB (0%), 1.0 kB/s, 1:06:39 left',
    );
    expect(describeProgress(999_999, NaN, 1)).to.equal('1.0 MB, 1.0 MB/s');
    expect(describeProgress(20, 10, 2)).to.equal('20 B, 10 B/s');
    expect(describeResult(6e9, 75)).to.equal('read 6.0 GB in 1:15, 80 MB/s');
  });

  it('expects the unpacked size of the operands', () => {
    const folder = makeFolder({
      a: 'abc',
      'b.gz': gzipSync('x'.repeat(1000)),
      'c.gz': Buffer.concat([gzipSync('x'.repeat(500)), gzipSync('y')]),
    });
    const sizeOf = (...names: string[]) =>
      expectedSize({
        operands: ['x=1', ...names.map((name) => join(folder, name))],
        environment: {},
      });
    expect([sizeOf('a', 'b.gz'), sizeOf('a', 'c.gz'), sizeOf('missing')]).to.eql([1003, 504, NaN]);
  });

  it('asks the tool of an archive, where that may run', () => {
    const folder = makeFolder({ 'a.xz': execFileSync('xz', { input: 'x'.repeat(1000) }) });
    const options = { operands: [join(folder, 'a.xz')], environment: { PATH: process.env.PATH! } };
    const variants = [
      options,
      { ...options, sandbox: true },
      { ...options, environment: { PATH: folder } },
    ];
    expect(variants.map(expectedSize)).to.eql([1000, NaN, NaN]);
  });
});
