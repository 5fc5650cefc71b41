import { Byte } from '../../bytes';
import type { Heap } from '../../memory/heap';
import type { InputWindow, RecordSeparator } from '../../records/separators';
import type { Splitter } from '../../records/splitters';
import type { FormatHost } from '../host';
import { RowSplitter } from '../rows';
import { TextFormat } from '../text-format';
import { GawkCsvRow } from './rows';

/** gawk's `--csv`, for the main input, `getline` and `split` alike. */
export class GawkCsvFormat extends TextFormat {
  override readonly stringSplitter: Splitter;

  constructor(host: FormatHost) {
    const { context, heap } = host;
    const newSplitter = (): Splitter => new RowSplitter(context, () => new GawkCsvRow(context));
    super(host, new GawkCsvSeparator(heap));
    this.stringSplitter = newSplitter();
    host.settings.fixSplitter(newSplitter());
  }
}

/** Rows end at newlines outside quotes, and any quote opens or closes a quoted part. */
class GawkCsvSeparator implements RecordSeparator {
  constructor(private readonly heap: Heap) {}

  scan(window: InputWindow): boolean {
    const { kernel } = this.heap;
    const { position, filled } = window;
    // `scanned` always lies outside quotes.
    let at = Math.max(position, window.scanned);
    for (let lineEnd = -1; ;) {
      if (lineEnd < at) lineEnd = kernel.findByte(at, filled, Byte.Newline);
      if (lineEnd < 0) return false;
      const quote = kernel.findByte(at, lineEnd, Byte.Quote);
      if (quote < 0) return window.found(position, lineEnd, lineEnd + 1);
      window.scanned = quote;
      at = kernel.findByte(quote + 1, filled, Byte.Quote) + 1;
      if (at === 0) return false;
    }
  }
}
