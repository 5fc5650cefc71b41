import type { Heap } from '../../memory/heap';
import type { InputWindow, RecordSeparator } from '../../records/separators';
import type { RowSplitter } from '../rows';
import type { JsonRow } from './row';
import { Byte, Fault, JsonScanner } from './scanner';

/** An array that is still open after so many bytes is taken to hold the records. */
const LONGEST_LOOK_AHEAD = 1 << 20;

/** Whether the values of a file follow one another, or are the elements of a top-level array. */
export const enum Layout { Unknown, Values, Array }

/** Cuts one file into JSON values. Where there is none, the rest of the line is a record, and the next line starts afresh. */
export class JsonSeparator implements RecordSeparator {
  layout = Layout.Unknown;
  /** Whether the last record was JSON. */
  isValid = false;
  private readonly scanner: JsonScanner;

  constructor(private readonly heap: Heap, private readonly rows: RowSplitter<JsonRow>) {
    this.scanner = new JsonScanner(heap);
  }

  scan(window: InputWindow): boolean {
    if (!this.skipToValue(window)) return false;
    const { position, filled, atEnd } = window;
    // A pipe brings a huge value in small pieces, and parsing it anew for each would be quadratic.
    const tried = window.scanned - position;
    if (!atEnd && tried > LONGEST_LOOK_AHEAD && filled - position < 2 * tried) return false;
    window.scanned = position;
    const end = this.rows.ahead.parseValue(position, filled);
    const next = end < 0 ? end : this.afterValue(end, window);
    this.isValid = next >= 0;
    if (this.isValid) return window.found(position, end, next);
    this.rows.forgetAhead();
    if (next === Fault.Incomplete && !atEnd) {
      window.scanned = filled;
      return false;
    }
    const lineEnd = this.heap.kernel.findByte(position, filled, Byte.Newline);
    return lineEnd >= 0 && window.found(position, lineEnd, lineEnd + 1);
  }

  /** Returns false if it takes more input to reach one. */
  private skipToValue(window: InputWindow): boolean {
    const { scanner, heap: { bytes } } = this;
    scanner.end = window.filled;
    for (; (window.position = scanner.space(window.position)) < window.filled; window.position++) {
      const byte = bytes[window.position];
      if (this.layout === Layout.Unknown) {
        this.layout = byte === Byte.OpenBracket ? this.layoutOfArray(window) : Layout.Values;
        if (this.layout !== Layout.Array) return this.layout === Layout.Values;
      } else if (this.layout === Layout.Array && byte === Byte.CloseBracket) {
        this.layout = Layout.Unknown;
      } else if (this.layout !== Layout.Array || byte !== Byte.Comma) {
        return true;
      }
    }
    return false;
  }

  /** An array on one line, with more values behind it, is a record like them. Any other holds the records. */
  private layoutOfArray({ position, filled, atEnd }: InputWindow): Layout {
    const { scanner } = this;
    const lineEnd = this.heap.kernel.findByte(position, filled, Byte.Newline);
    if (lineEnd < 0) return atEnd || filled - position > LONGEST_LOOK_AHEAD ? Layout.Array : Layout.Unknown;
    scanner.end = lineEnd;
    const isWhole = lineEnd - position <= LONGEST_LOOK_AHEAD && scanner.value(position) >= 0;
    scanner.end = filled;
    if (!isWhole) return Layout.Array;
    return scanner.space(lineEnd) < filled ? Layout.Values : atEnd ? Layout.Array : Layout.Unknown;
  }

  /** Where the next record may start, if the value is followed by nothing else than may follow one. */
  private afterValue(end: number, { filled, atEnd }: InputWindow): number {
    const { bytes } = this.heap;
    let at = end;
    while (at < filled && bytes[at] <= Byte.Space && bytes[at] !== Byte.Newline) at++;
    if (at === filled) return atEnd ? at : Fault.Incomplete;
    const byte = bytes[at];
    if (byte === Byte.Newline) return at + 1;
    if (this.layout === Layout.Array) return byte === Byte.Comma || byte === Byte.CloseBracket ? at : Fault.Invalid;
    return byte === Byte.OpenBrace && bytes[end - 1] === Byte.CloseBrace ? at : Fault.Invalid;
  }
}
