import { expect } from 'chai';
import fc from 'fast-check';
import { AwkError } from '../../../runtime/errors';
import { Heap, SLACK } from '../../../runtime/memory/heap';

describe('Heap', () => {
  const heap = new Heap();

  it('hands out aligned blocks that do not overlap, slack included', () => {
    fc.assert(
      fc.property(fc.array(fc.nat(100_000)), (sizes) => {
        const blocks = sizes
          .map((size) => ({ size, address: heap.allocate(size) }))
          .sort((a, b) => a.address - b.address);
        blocks.forEach(({ size, address }, index) => {
          expect(address % 64).to.equal(0);
          expect(heap.capacityFor(size)).to.be.at.least(size);
          expect(address + heap.capacityFor(size) + SLACK).to.be.at.most(
            blocks[index + 1]?.address ?? heap.bytes.length,
          );
        });
        for (const { address, size } of blocks) heap.release(address, size);
      }),
    );
  });

  it('reuses a block that was released by its size or by its capacity', () => {
    const address = heap.allocate(1000);
    heap.release(address, 1000);
    expect(heap.allocate(1000)).to.equal(address);
    heap.release(address, heap.capacityFor(1000));
    expect(heap.allocate(1000)).to.equal(address);
  });

  it('reads back any bytes at any length', () => {
    const address = heap.allocate(100);
    for (let length = 0; length <= 100; length++) {
      const text = String.fromCharCode(
        ...Array.from({ length }, (_, i) => (i * 37 + length) % 256),
      );
      heap.write(address, text);
      expect(heap.read(address, address + length)).to.equal(text);
    }
  });

  it('reports that it is full', () => {
    const own = new Heap();
    expect(() => own.allocate(2 ** 31)).to.throw(AwkError, 'out of memory');
    expect(() => Array.from({ length: 9 }, () => own.allocate(2 ** 28))).to.throw(
      AwkError,
      'out of memory',
    );
  });
});
