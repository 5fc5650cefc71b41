import { expect } from 'chai';
import fc from 'fast-check';
import { AwkError } from '../../../runtime/errors';
import { Heap } from '../../../runtime/memory/heap';
import { MAX_TEXT_LENGTH, TextBuffer } from '../../../runtime/memory/text-buffer';

describe('TextBuffer', () => {
  const heap = new Heap();
  const elsewhere = heap.allocate(1000);
  const contents = (buffer: TextBuffer) => heap.read(buffer.start, buffer.end);
  const text = fc
    .uint8Array({ maxLength: 300, size: 'max' })
    .map((bytes) => String.fromCharCode(...bytes));

  // Each step changes the buffer, and returns what the same change makes of a string.
  const step = fc.oneof(
    text.map(
      (piece) => (buffer: TextBuffer, model: string) => (buffer.putString(piece), model + piece),
    ),
    text.map((piece) => (buffer: TextBuffer, model: string) => {
      heap.write(elsewhere, piece);
      buffer.putBytes(elsewhere, elsewhere + piece.length);
      return model + piece;
    }),
    fc
      .nat(255)
      .map(
        (byte) => (buffer: TextBuffer, model: string) => (
          buffer.putByte(byte),
          model + String.fromCharCode(byte)
        ),
      ),
    fc
      .integer()
      .map(
        (value) => (buffer: TextBuffer, model: string) => (buffer.putInteger(value), model + value),
      ),
    fc
      .integer({ min: -2, max: 200 })
      .map(
        (count) => (buffer: TextBuffer, model: string) => (
          buffer.putRepeated(45, count),
          model + ''.padEnd(count, '-')
        ),
      ),
    fc.constant(
      (buffer: TextBuffer, model: string) => (
        buffer.putBytes(buffer.start, buffer.end),
        model + model
      ),
    ),
    fc.constant((buffer: TextBuffer) => (buffer.rewind(), '')),
  );

  it('builds what a string would', () => {
    fc.assert(
      fc.property(fc.array(step), (steps) => {
        const buffer = new TextBuffer(heap);
        const expected = steps.reduce((model, apply) => apply(buffer, model), '');
        expect(contents(buffer)).to.equal(expected);
        buffer.release();
      }),
      { numRuns: 300 },
    );
  });

  it('takes its own copy of a range that lies elsewhere', () => {
    const buffer = new TextBuffer(heap);
    heap.write(elsewhere, 'borrowed');
    [buffer.start, buffer.end] = [elsewhere, elsewhere + 8];
    buffer.own();
    heap.write(elsewhere, 'replaced');
    expect(contents(buffer)).to.equal('borrowed');
  });

  it('writes integers at each change of width', () => {
    const powers = Array.from({ length: 10 }, (_, exponent) => 10 ** exponent);
    for (const value of [...powers, ...powers.map((power) => power - 1), 2 ** 31 - 1, -(2 ** 31)]) {
      const buffer = new TextBuffer(heap);
      buffer.putInteger(value);
      expect(contents(buffer)).to.equal(String(value));
    }
  });

  it('refuses text past the limit, and keeps what it has', () => {
    const buffer = new TextBuffer(heap);
    buffer.putString('kept');
    expect(() => buffer.reserve(MAX_TEXT_LENGTH)).to.throw(AwkError, 'string too long');
    expect(contents(buffer)).to.equal('kept');
  });
});
