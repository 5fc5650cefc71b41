import type { Heap } from '../../memory/heap';
import type { InputWindow, RecordSeparator } from '../../records/separators';

const NEWLINE = 10, SPACE = 32, QUOTE = 34;

/** In place of a field separator: any quote opens or closes a quoted part, as in gawk. */
export const ANY_QUOTE = -1;

/** Rows end at line ends outside quotes. */
export class QuotedSeparator implements RecordSeparator {
  /** Only a quote at the start of a field opens one, so that `5" nails` does not swallow the lines after it. */
  constructor(private readonly heap: Heap, public fieldSeparator: number) {}

  scan(window: InputWindow): boolean {
    const { kernel, bytes } = this.heap;
    const { position, filled } = window;
    // `scanned` always lies outside quotes.
    let at = Math.max(position, window.scanned);
    for (let lineEnd = -1; ;) {
      if (lineEnd < at) lineEnd = kernel.findByte(at, filled, NEWLINE);
      if (lineEnd < 0) return false;
      const quote = kernel.findByte(at, lineEnd, QUOTE);
      if (quote < 0) return window.found(position, lineEnd, lineEnd + 1);
      at = quote + 1;
      if (!this.opensField(position, quote)) continue;
      window.scanned = quote;
      do {
        at = kernel.findByte(at, filled, QUOTE) + 1;
        if (at === 0 || at === filled) return false;
      } while (bytes[at] === QUOTE && ++at > 0);
    }
  }

  private opensField(rowStart: number, quote: number): boolean {
    const { fieldSeparator, heap: { bytes } } = this;
    if (fieldSeparator === ANY_QUOTE) return true;
    let at = quote;
    while (at > rowStart && bytes[at - 1] === SPACE && fieldSeparator !== SPACE) at--;
    return at === rowStart || bytes[at - 1] === fieldSeparator;
  }
}
