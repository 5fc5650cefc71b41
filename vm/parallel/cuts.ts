// Reads input at any offset, and guesses where a record starts there.
// A wrong guess only costs time: the reader that arrives there notices it.
import { readSync } from 'node:fs';
import { copyBytes } from '../../runtime/bytes';
import type { InputFormat } from '../../runtime/formats/input-format';
import { milliseconds } from '../../runtime/io/backoff';
import type { ByteSource } from '../../runtime/io/channel';
import type { Heap } from '../../runtime/memory/heap';
import type { Runtime } from '../../runtime/runtime';

const WINDOW_BYTES = 16 * 1024;
const COUNTING_BYTES = 256 * 1024 - 64;
const COUNTED_AT_ONCE = 4096;
const LONGEST_SILENCE_MS = 1;
const LONGEST_FILL_MS = 20;

/** A file's descriptor, or the part of a stream up to `end` that a `Spool` holds. */
export type Seekable = number | { readonly ring: SharedArrayBuffer; readonly end: number };

/** As `readSync`. */
export function readAt(
  input: Seekable,
  into: Buffer,
  at: number,
  length: number,
  offset: number,
): number {
  if (typeof input === 'number') return readSync(input, into, at, length, offset);
  const { ring, end } = input;
  const start = offset % ring.byteLength;
  const count = Math.max(0, Math.min(length, end - offset, ring.byteLength - start));
  return copyBytes(new Uint8Array(ring, start, count), into, at);
}

/**
 * Holds what was read ahead of a pipe, or of a compressed file,
 * in a ring that all threads can read.
 */
export class Spool {
  /** The bytes taken from the source so far. */
  end = 0;
  isExhausted = false;
  private ring: Buffer | undefined;
  /** A failure of reading ahead waits until the program gets there. */
  private failure: { readonly error: unknown } | undefined;

  /**
   * One that `isImpatient` gives up on a source that is slow,
   * since output may be waiting for what it holds.
   */
  constructor(
    private readonly source: ByteSource,
    private readonly capacity: number,
    private readonly isImpatient: boolean,
  ) {}

  get held(): Seekable {
    this.ring ??= Buffer.from(new SharedArrayBuffer(this.capacity));
    return { ring: this.ring.buffer as SharedArrayBuffer, end: this.end };
  }

  /**
   * Reads ahead until there is a window for a cut behind `goal`.
   * Returns false if that would overwrite `needed`, or takes too long.
   */
  fillTo(goal: number, needed: number): boolean {
    const { capacity } = this;
    const target = goal + 2 * Math.min(WINDOW_BYTES, capacity >> 4);
    if (target - needed > capacity) return false;
    const ring = (this.ring ??= Buffer.from(new SharedArrayBuffer(capacity)));
    const deadline = milliseconds() + LONGEST_FILL_MS;
    try {
      while (this.end < target && !this.isExhausted) {
        const start = this.end % capacity;
        const length = Math.min(target - this.end, capacity - start);
        if (this.isImpatient && milliseconds() > deadline) return false;
        const count = this.isImpatient
          ? this.source.readWithin?.(ring, start, length, LONGEST_SILENCE_MS)
          : this.source.read(ring, start, length);
        if (count === undefined) return false;
        this.end += count;
        this.isExhausted = count === 0;
      }
    } catch (error) {
      this.failure = { error };
      this.isExhausted = true;
    }
    return true;
  }

  /** For the main thread, which reads in order. */
  read(into: Buffer, at: number, length: number, offset: number): number {
    if (offset < this.end) return readAt(this.held, into, at, length, offset);
    if (this.failure) throw this.failure.error;
    const count = this.isExhausted ? 0 : this.source.read(into, at, length);
    this.end += count;
    return count;
  }
}

/**
 * An offset at or after `offset`, right behind a separator, or undefined if there is none nearby.
 */
export function findCut(
  input: Seekable,
  offset: number,
  separator: number,
  format: InputFormat | undefined,
): number | undefined {
  const window = Buffer.allocUnsafe(WINDOW_BYTES);
  const text = window.toString('latin1', 0, readAt(input, window, 0, WINDOW_BYTES, offset));
  const found = format?.findCut(text) ?? text.indexOf(String.fromCharCode(separator)) + 1;
  return found > 0 ? offset + found : undefined;
}

/**
 * Whether the input stands between two records,
 * and its format is in the state that a block was given.
 */
export function isAtCleanCut(
  { input, inputFormat: format }: Runtime,
  resumption: unknown,
): boolean {
  return (
    input.reader.isBetweenRecords &&
    JSON.stringify(format?.resumption()) === JSON.stringify(resumption)
  );
}

/** The number of separators in a range of a file. */
export function countSeparators(
  heap: Heap,
  input: Seekable,
  from: number,
  to: number,
  separator: number,
): number {
  const tableBytes = (COUNTED_AT_ONCE + 72) * 4;
  const [chunk, table] = [heap.allocate(COUNTING_BYTES), heap.allocate(tableBytes)];
  let total = 0;
  for (let offset = from, length = 1; offset < to && length > 0; offset += length) {
    length = readAt(input, heap.bytes, chunk, Math.min(COUNTING_BYTES, to - offset), offset);
    for (
      let at = chunk, count = COUNTED_AT_ONCE;
      count === COUNTED_AT_ONCE;
      at = heap.words[(table >> 2) + count - 1] + 1
    ) {
      total += count = heap.kernel.indexByte(at, chunk + length, separator, table, COUNTED_AT_ONCE);
    }
  }
  heap.release(chunk, COUNTING_BYTES);
  heap.release(table, tableBytes);
  return total;
}
