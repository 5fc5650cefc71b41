import { expect } from 'chai';
import fc from 'fast-check';
import { decode, encode } from '../../../runtime/text/utf8';

describe('text for extensions', () => {
  it('gives back any bytes', () => {
    const awkward = fc.constantFrom(
      0x41,
      0x80,
      0xa0,
      0xb2,
      0xbd,
      0xbf,
      0xc3,
      0xed,
      0xef,
      0xf0,
      0x9f,
      0xff,
    );
    fc.assert(
      fc.property(fc.array(fc.oneof(awkward, fc.nat(255))), (bytes) => {
        expect([...encode(decode(Uint8Array.from(bytes)))]).to.eql(bytes);
      }),
      { numRuns: 2000 },
    );
  });

  it('leaves valid UTF-8 as ordinary text, a pair that ends like an escape included', () => {
    const text = '\ufeffé💀\ufffd';
    expect(decode(Buffer.from(text))).to.equal(text);
    expect(Buffer.from(text).equals(encode(text))).to.equal(true);
  });
});
