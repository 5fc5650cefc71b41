import { Byte } from '../bytes';
import { AwkError } from '../errors';
import { type Heap, SLACK } from './heap';

/** One block of the heap, and a little less than the longest JavaScript string. */
export const MAX_TEXT_LENGTH = 2 ** 29 - SLACK;
const MOST_DIGITS = 16;
export const SHORT_DECIMAL = 1e8;

/**
 * A range of heap bytes, with a block of its own to build text in. The range may also lie
 * elsewhere, in an input chunk for example; the `put` methods need it in the own block, where
 * `rewind` or `own` places it.
 */
export class TextBuffer {
  start = 0;
  end = 0;
  /** The own block. It is allocated when the first byte is put. */
  base = 0;
  limit = 0;

  constructor(readonly heap: Heap) {}

  rewind(): void {
    this.start = this.end = this.base;
  }

  /** Moves the range into the own block, if it lies elsewhere. */
  own(): void {
    const { start, end } = this;
    if (start >= this.base && end <= this.limit) return;
    this.rewind();
    this.putBytes(start, end);
  }

  /** Makes room for `length` more bytes at `end`. This may move `start` and `end`. */
  reserve(length: number): void {
    if (this.end + length > this.limit) this.grow(length);
  }

  putByte(byte: number): void {
    this.reserve(1);
    this.heap.bytes[this.end++] = byte;
  }

  /** The copies go in front of the last `tailLength` bytes. */
  putRepeated(byte: number, count: number, tailLength = 0): void {
    if (count <= 0) return;
    this.reserve(count);
    if (tailLength === 0 && count <= 16) {
      const { view } = this.heap;
      const word = Math.imul(byte, 0x01010101);
      for (let at = 0; at < 16; at += 4) view.setInt32(this.end + at, word, true);
    } else {
      this.heap.kernel.insertRepeated(this.end - tailLength, tailLength, byte, count);
    }
    this.end += count;
  }

  putBytes(start: number, end: number): void {
    const length = end - start;
    if (this.end + length > this.limit) this.grow(length);
    this.heap.kernel.copy(this.end, start, length);
    this.end += length;
  }

  putString(text: string): void {
    this.reserve(text.length);
    this.heap.write(this.end, text);
    this.end += text.length;
  }

  /** The decimal digits of a 32-bit integer. */
  putInteger(value: number): void {
    if (value < 0) this.putByte(Byte.Minus);
    this.putUnsigned(value < 0 ? -value | 0 : value, 1);
  }

  /** With zeros in front, up to `fewest` digits. */
  putUnsigned(value: number, fewest: number): void {
    this.reserve(MOST_DIGITS);
    this.end = this.heap.kernel.writeDigits(this.end, value, fewest);
  }

  /**
   * A number below `SHORT_DECIMAL` with a point before its last `decimals` digits (7 at most),
   * and spaces in front up to `width` (16 at most).
   */
  putDecimal(scaled: number, decimals: number, width: number): void {
    this.reserve(MOST_DIGITS);
    this.end = this.heap.kernel.writeDecimal(this.end, scaled, decimals, width);
  }

  /** Gives the own block back to the heap, and empties the range. */
  release(): void {
    if (this.base !== 0) this.heap.release(this.base, this.limit - this.base);
    this.start = this.end = this.base = this.limit = 0;
  }

  private grow(extra: number): void {
    const { heap, start } = this;
    const length = this.end - start;
    checkTextLength(length + extra);
    // The half on top keeps a text that is cut at the front and extended at the back from
    // moving each time.
    const size = Math.min(length + extra + (length >> 1), MAX_TEXT_LENGTH);
    const base = heap.allocate(size);
    heap.kernel.copy(base, start, length);
    this.release();
    this.base = this.start = base;
    this.end = base + length;
    this.limit = base + heap.capacityFor(size);
  }
}

export function checkTextLength(length: number): void {
  if (length > MAX_TEXT_LENGTH) throw new AwkError('string too long: the limit is 512 MB');
}
