import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { generateData } from '../../perf/data/generator';
import { prepareInput } from '../../perf/data/inputs';
import { makeFolder } from '../support/tsawk';

describe('benchmark data', () => {
  it('stays the same, so that figures can be compared over time', () => {
    const digests = (['access', 'csv', 'prose'] as const).map((kind) =>
      createHash('sha256')
        .update(Buffer.concat([...generateData(kind, 1)]))
        .digest('hex'),
    );
    expect(digests.map((digest) => digest.slice(0, 16))).to.eql([
      'bf3a9143d5aa2c41',
      'db91e50cf9ca3d94',
      'cc98c849d0ee5ed1',
    ]);
  });

  it('has readings that stay the same too', () => {
    const hash = createHash('sha256').update(Buffer.concat([...generateData('readings', 1)]));
    expect(hash.digest('hex').slice(0, 16)).to.equal('badb5054e14222dd');
  });

  it('is made only if it is missing', () => {
    const dataFolder = makeFolder({ csv: 'kept' });
    expect(
      readFileSync(
        prepareInput('csv', { dataFolder, megabytes: undefined, log: undefined }),
        'utf8',
      ),
    ).to.equal('kept');
    expect(
      readFileSync(prepareInput('csv', { dataFolder, megabytes: 0.1, log: undefined })).length,
    ).to.be.at.least(100_000);
    expect(readdirSync(dataFolder)).to.have.members(['csv', 'csv-0.1']);
  });

  it('makes a multiple of a size from copies, unless the data has a header', () => {
    const settings = { dataFolder: makeFolder(), megabytes: 0.01, log: undefined };
    const read = (kind: string, scale: number) =>
      readFileSync(prepareInput(kind, settings, scale), 'utf8');
    expect(read('csv', 4)).to.equal(read('csv', 1).repeat(4));
    expect(read('orders', 2).match(/^id,/gm)).to.have.length(1);
  });

  it('repeats a log to size, in whole lines', () => {
    const dataFolder = makeFolder({ mine: 'a\nb' });
    const path = prepareInput('log', {
      dataFolder,
      megabytes: 10e-6,
      log: join(dataFolder, 'mine'),
    });
    expect(readFileSync(path, 'utf8')).to.equal('a\nb\n'.repeat(3));
  });
});
