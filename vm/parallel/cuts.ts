// Guesses where a record starts. A wrong guess only costs time: the reader that arrives there notices it.
import { readSync } from 'node:fs';
import type { InputFormat } from '../../runtime/formats/input-format';
import type { Heap } from '../../runtime/memory/heap';
import type { Runtime } from '../../runtime/runtime';

const WINDOW_BYTES = 16 * 1024;
const COUNTING_BYTES = 256 * 1024 - 64;
const COUNTED_AT_ONCE = 4096;

/** An offset at or after `offset`, right behind a separator, or undefined if there is none nearby. */
export function findCut(
  fd: number,
  offset: number,
  separator: number,
  format: InputFormat | undefined,
): number | undefined {
  const window = Buffer.allocUnsafe(WINDOW_BYTES);
  const text = window.toString('latin1', 0, readSync(fd, window, 0, WINDOW_BYTES, offset));
  const found = format?.findCut(text) ?? text.indexOf(String.fromCharCode(separator)) + 1;
  return found > 0 ? offset + found : undefined;
}

/** Whether the input stands between two records, and its format is in the state that a block was given. */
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
  fd: number,
  from: number,
  to: number,
  separator: number,
): number {
  const tableBytes = (COUNTED_AT_ONCE + 72) * 4;
  const [chunk, table] = [heap.allocate(COUNTING_BYTES), heap.allocate(tableBytes)];
  let total = 0;
  for (let offset = from, length = 1; offset < to && length > 0; offset += length) {
    length = readSync(fd, heap.bytes, chunk, Math.min(COUNTING_BYTES, to - offset), offset);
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
