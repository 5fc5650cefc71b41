import { createHash } from 'node:crypto';
import { expect } from 'chai';
import fc from 'fast-check';
import { deserialize } from '../../../runtime/extensions/bundled/rwarray';
import { SystemError } from '../../../runtime/io/system-error';

const sealed = (body: Buffer) => Buffer.concat([body, createHash('sha256').update(body).digest()]);
const bodyOf = (version: string) =>
  Buffer.from(
    `tsawk array\n\0\0\0${version}\0\0\0\x02` +
      '\0\0\0\x01n\x02\x3f\xf8\0\0\0\0\0\0' +
      '\0\0\0\x01a\x08\0\0\0\x01\0\0\0\x01k\x03\0\0\0\x02\xc3\xa9',
    'latin1',
  );

describe('array files', () => {
  const body = bodyOf('\x01');
  const file = sealed(body);

  it('are read as the manual describes them', () => {
    expect(deserialize(file)).to.eql([
      ['n', 1.5],
      ['a', [['k', 'é']]],
    ]);
  });

  it('are refused in another version', () => {
    expect(() => deserialize(sealed(bodyOf('\x03')))).to.throw(SystemError, 'version 3');
  });

  it('are refused if cut off or changed at any byte', () => {
    for (let at = 0; at < file.length; at++) {
      expect(() => deserialize(file.subarray(0, at))).to.throw(SystemError);
      expect(() =>
        deserialize(Buffer.from(file.map((byte, index) => (index === at ? byte ^ 1 : byte)))),
      ).to.throw(SystemError);
    }
  });

  it('give a result or an error of ours if the checksum covers the damage', () => {
    fc.assert(
      fc.property(fc.nat(body.length - 1), fc.nat(255), (at, value) => {
        try {
          deserialize(sealed(Buffer.from(body).fill(value, at, at + 1)));
        } catch (error) {
          expect(error).to.be.instanceOf(SystemError);
        }
      }),
      { numRuns: 1000 },
    );
  });
});
