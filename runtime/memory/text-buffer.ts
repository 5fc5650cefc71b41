import { AwkError } from '../errors';
import { type Heap, SLACK } from './heap';

/** One block of the heap, and a little less than the longest JavaScript string. */
export const MAX_TEXT_LENGTH = 2 ** 29 - SLACK;
const MOST_DIGITS = 11;

/**
 * A range of heap bytes, with a block of its own to build text in.
 * The range may also lie elsewhere, in an input chunk for example; the `put` methods need it in the own block,
 * where `rewind` or `own` places it.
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

  putRepeated(byte: number, count: number): void {
    if (count <= 0) return;
    this.reserve(count);
    const { bytes } = this.heap;
    const { end } = this;
    if (count > 64) bytes.fill(byte, end, end + count);
    else for (let i = 0; i < count; i++) bytes[end + i] = byte;
    this.end = end + count;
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
    this.reserve(MOST_DIGITS);
    const { bytes } = this.heap;
    if (value < 0) bytes[this.end++] = 45;
    let rest = (value < 0 ? -value : value) >>> 0;
    let at = this.end + digitCount(rest);
    this.end = at;
    do {
      const tens = (rest / 10) >>> 0;
      bytes[--at] = 48 + rest - tens * 10;
      rest = tens;
    } while (rest !== 0);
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
    // The half on top keeps a text that is cut at the front and extended at the back from moving each time.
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

/** The number of decimal digits of an unsigned 32-bit integer. */
export function digitCount(value: number): number {
  if (value < 100000) return value < 100 ? (value < 10 ? 1 : 2) : value < 1000 ? 3 : value < 10000 ? 4 : 5;
  return value < 1e7 ? (value < 1e6 ? 6 : 7) : value < 1e8 ? 8 : value < 1e9 ? 9 : 10;
}
