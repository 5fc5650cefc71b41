import { Byte } from '../../bytes';
import type { Heap } from '../../memory/heap';
import type { InputWindow, RecordSeparator } from '../../records/separators';
import type { InputFile } from '../input-file';
import type { RowSplitter } from '../rows';
import type { Dialect, TableRow } from './rows';

/** Cuts one table into rows at the LF, CRLF or CR outside quotes, and leaves each row parsed in `rows.ahead`. */
export class TableSeparator implements RecordSeparator {
  hasBareReturns = false;
  /** The last row ended with a carriage return, and no newline was there yet. */
  private isAfterReturn = false;
  /** Whether the place up to which an unfinished row was scanned lies inside quotes. */
  private isInQuotes = false;

  constructor(
    private readonly heap: Heap,
    private readonly rows: RowSplitter<TableRow>,
    private readonly dialect: Dialect,
    private readonly file: InputFile,
  ) {}

  scan(window: InputWindow): boolean {
    if (this.isAfterReturn && !this.finishLineEnd(window)) return false;
    const { position, filled } = window;
    const row = this.rows.ahead;
    let end = window.scanned > position ? -1 : row.parseSimple(this.dialect, position, filled);
    if (end < 0) {
      if ((end = this.rowEnd(window)) < 0) return false;
      row.parseAs(this.dialect, position, end);
    }
    return end < filled && this.heap.bytes[end] === Byte.Newline
      ? window.found(position, end, end + 1)
      : this.endWithoutNewline(window, end);
  }

  private endWithoutNewline(window: InputWindow, end: number): boolean {
    const { position, filled, atEnd } = window;
    if (end === filled) return window.found(position, end, end);
    if (end + 1 < filled && this.heap.bytes[end + 1] === Byte.Newline)
      return window.found(position, end, end + 2);
    if (end + 1 === filled && !atEnd && !this.hasBareReturns) {
      this.rows.forgetAhead();
      return false;
    }
    this.isAfterReturn = true;
    return window.found(position, end, end + 1);
  }

  /** Returns whether any input is left. */
  private finishLineEnd(window: InputWindow): boolean {
    this.isAfterReturn = false;
    if (this.heap.bytes[window.position] === Byte.Newline) return ++window.position < window.filled;
    this.file.lines++;
    return (this.hasBareReturns = true);
  }

  /** Returns -1 if it takes more input, and then goes on from where it stopped. */
  private rowEnd(window: InputWindow): number {
    const { bytes } = this.heap;
    const { position, filled, atEnd } = window;
    let isInQuotes = window.scanned > position && this.isInQuotes;
    let at = Math.max(position, window.scanned);
    for (; at < filled; at++) {
      const byte = bytes[at];
      if (byte > Byte.Quote) continue;
      if (byte !== Byte.Quote) {
        if (!isInQuotes && (byte === Byte.Newline || byte === Byte.Return)) return at;
      } else if (!isInQuotes) {
        isInQuotes = this.opensField(position, at);
      } else if (at + 1 === filled) {
        break;
      } else if (bytes[at + 1] === Byte.Quote) {
        at++;
      } else {
        isInQuotes = false;
      }
    }
    window.scanned = at;
    this.isInQuotes = isInQuotes;
    return atEnd ? filled : -1;
  }

  /** Only a quote at the start of a field opens one, so that `5" nails` does not swallow the lines after it. */
  private opensField(rowStart: number, quote: number): boolean {
    const {
      dialect: { separator, hasQuoting },
      heap: { bytes },
    } = this;
    let at = quote;
    while (at > rowStart && bytes[at - 1] === Byte.Space) at--;
    return hasQuoting && (at === rowStart || bytes[at - 1] === separator);
  }
}
