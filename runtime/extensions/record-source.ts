import type { ByteSource } from '../io/channel';
import type { InputWindow, RecordSeparator } from '../records/separators';
import { SteppingSplitter } from '../records/splitters';
import type { ScalarContext } from '../values/context';
import type { InputRecord } from './api';
import type { LayoutRecord } from './layout-record';
import { toAwkString } from './text';

/** Comes before each record, so that even an empty one has a byte to read. */
const LEAD = '\n';

/** Feeds the records of an extension to an ordinary reader, one at a time: it supplies their bytes, and then says where they end. */
export class RecordSource implements ByteSource, RecordSeparator {
  private unread = '';
  private textLength = 0;
  private splitter: OffsetSplitter | undefined = undefined;

  constructor(
    private readonly records: Iterator<string | InputRecord>,
    private readonly target: LayoutRecord,
    private readonly context: ScalarContext,
  ) {}

  read(_heapBytes: Buffer, at: number, length: number): number {
    if (this.unread === '') this.fetch();
    // The extension may have grown the heap, which replaces its Buffer.
    const count = this.context.heap.bytes.write(this.unread.slice(0, length), at, 'latin1');
    this.unread = this.unread.slice(count);
    return count;
  }

  scan(window: InputWindow): boolean {
    if (this.unread !== '') return false;
    const { splitter } = this;
    const start = window.position + LEAD.length;
    this.target.offered = splitter && { start, splitter };
    return window.found(start, start + this.textLength, window.filled);
  }

  close(): number {
    this.target.offered = undefined;
    this.records.return?.();
    return 0;
  }

  private fetch(): void {
    const next = this.records.next();
    if (next.done) return;
    const {
      text,
      terminator = '',
      fields,
    }: InputRecord = typeof next.value === 'string' ? { text: next.value } : next.value;
    const bytes = toAwkString(text);
    this.splitter =
      fields &&
      new OffsetSplitter(
        this.context,
        byteOffsets(text, fields.flat(), bytes.length === text.length),
      );
    this.textLength = bytes.length;
    this.unread = LEAD + bytes + toAwkString(terminator);
  }
}

class OffsetSplitter extends SteppingSplitter {
  /** The start and the end of each field. */
  constructor(
    context: ScalarContext,
    private readonly offsets: readonly number[],
  ) {
    super(context);
  }

  split(start: number, _end: number, edges: number, limit: number): number {
    const { offsets } = this;
    const count = Math.min(offsets.length >> 1, limit);
    for (let field = 0; field < count; field++)
      this.store(edges, field, start + offsets[2 * field], start + offsets[2 * field + 1]);
    return count;
  }
}

function byteOffsets(text: string, indexes: readonly number[], isOneToOne: boolean): number[] {
  let previous = 0;
  let offset = 0;
  return indexes.map((index) => {
    const splitsPair = (text.codePointAt(index - 1) ?? 0) > 0xffff;
    if (!Number.isInteger(index) || index < previous || index > text.length || splitsPair) {
      throw new RangeError(
        `the field edge ${index} is out of order, outside the record or inside a character`,
      );
    }
    offset += isOneToOne ? index - previous : toAwkString(text.slice(previous, index)).length;
    previous = index;
    return offset;
  });
}
