import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { expectedSize } from '../../runtime/progress/expected-size';
import { describeProgress, describeResult } from '../../runtime/progress/status';
import { makeFolder } from '../support/tsawk';

describe('progress', () => {
  it('gives the time left only while the total holds', () => {
    expect(describeProgress(250e6, 1e9, 2)).to.equal('250 MB of 1.0 GB (25%), 125 MB/s, 0:06 left');
    expect(describeProgress(1000, 4e6, 1)).to.equal('1.0 kB of 4.0 MB (0%), 1.0 kB/s, 1:06:39 left');
    expect(describeProgress(999_999, NaN, 1)).to.equal('1.0 MB, 1.0 MB/s');
    expect(describeProgress(20, 10, 2)).to.equal('20 B, 10 B/s');
    expect(describeResult(6e9, 75)).to.equal('read 6.0 GB in 1:15, 80 MB/s');
  });

  it('expects the unpacked size of the operands', () => {
    const folder = makeFolder({ a: 'abc', 'b.gz': gzipSync('x'.repeat(1000)), 'c.xz': 'unknown' });
    const sizeOf = (...names: string[]) => expectedSize(['x=1', ...names.map((name) => join(folder, name))], true);
    expect([sizeOf('a', 'b.gz'), sizeOf('a', 'c.xz'), sizeOf('missing')]).to.eql([1003, NaN, NaN]);
  });
});
