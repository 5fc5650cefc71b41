import type { ByteSource } from '../io/channel';
import { CHUNK_BYTES, type ReaderHost, RecordReader } from '../records/reader';
import type { RecordSeparator } from '../records/separators';

/** Looks at each record of one file before the program does. */
export interface RecordCheck {
  /** Returns false for a record that the program shall neither see nor count, such as a header. */
  accepts(start: number, end: number): boolean;
  /** The file is being closed, be it read to its end or not. */
  release?(): void;
}

export class CheckingReader extends RecordReader {
  constructor(host: ReaderHost, source: ByteSource, separator: RecordSeparator | undefined, private readonly check: RecordCheck) {
    super(host, source, CHUNK_BYTES, separator);
  }

  override next(): boolean {
    while (super.next()) if (this.check.accepts(this.start, this.end)) return true;
    return false;
  }

  override release(): void {
    super.release();
    this.check.release?.();
  }
}
