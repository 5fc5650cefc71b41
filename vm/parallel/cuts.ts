// Guesses where a record starts. A wrong guess only costs time: the reader that arrives there notices it.
import { readSync } from 'node:fs';
import type { RuntimeOptions } from '../../runtime/host';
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
  { csv, from }: RuntimeOptions,
): number | undefined {
  const window = Buffer.allocUnsafe(WINDOW_BYTES);
  const text = window.toString('latin1', 0, readSync(fd, window, 0, WINDOW_BYTES, offset));
  const cut =
    from === 'json'
      ? beforeObject(text)
      : csv || from === 'csv' || from === 'tsv'
        ? outsideQuotes(text)
        : undefined;
  const found = cut ?? text.indexOf(String.fromCharCode(separator)) + 1;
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

/** Of the objects that start a line right after another has ended, the least indented is most likely a record. */
function beforeObject(text: string): number | undefined {
  let best: RegExpExecArray | undefined;
  for (const found of text.matchAll(/(\},?[ \t\r]*\n)([ \t]*)\{/g))
    if (!best || found[2].length < best[2].length) best = found;
  return best && best.index + best[1].length;
}

/** A quote between text and a separator closes a field. From there on it is known what is inside quotes. */
function outsideQuotes(text: string): number | undefined {
  const closing = /[^",;\t\n]"(?=[,;\t\r\n])/.exec(text);
  const restOfRow = /(?:[^"\n]|"[^"]*")*\n/y;
  restOfRow.lastIndex = closing ? closing.index + 2 : 0;
  return closing && restOfRow.test(text) ? restOfRow.lastIndex : undefined;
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
