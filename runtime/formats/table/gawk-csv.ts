import type { ByteSource } from '../../io/channel';
import type { Heap } from '../../memory/heap';
import { RecordReader } from '../../records/reader';
import type { Splitter } from '../../records/splitters';
import type { Runtime } from '../../runtime';
import { RowSplitter } from '../rows';
import { TextFormat } from '../text-format';
import { ANY_QUOTE, QuotedSeparator } from './quoted-separator';
import { GawkCsvRow } from './rows';

const NEWLINE = 10, RETURN = 13;

/** gawk's `--csv`, for the main input, `getline` and `split` alike. */
export class GawkCsvFormat extends TextFormat {
  override readonly stringSplitter: Splitter;

  constructor(runtime: Runtime) {
    const { context, heap } = runtime;
    const newSplitter = (): Splitter => new RowSplitter(context, () => new GawkCsvRow(context));
    super(runtime, new QuotedSeparator(heap, ANY_QUOTE));
    this.stringSplitter = newSplitter();
    runtime.settings.fixSplitter(newSplitter());
  }

  override openMain(source: ByteSource, name: string): RecordReader {
    return super.openMain(new WithoutCrlf(source, this.runtime.heap), name);
  }

  override openSide(source: ByteSource, _name: string, chunkBytes: number): RecordReader {
    return new RecordReader(this.runtime.settings, new WithoutCrlf(source, this.runtime.heap), chunkBytes, this.separator);
  }

  protected override headerSplitter(): Splitter {
    return this.stringSplitter;
  }
}

/** Drops each carriage return that comes right before a newline. It reads into the heap only. */
class WithoutCrlf implements ByteSource {
  /** The last read ended with a carriage return, which waits for the next byte. */
  private holdsReturn = false;

  constructor(private readonly source: ByteSource, private readonly heap: Heap) {}

  read(into: Buffer, at: number, length: number): number {
    for (;;) {
      const held = Number(this.holdsReturn);
      if (held) into[at] = RETURN;
      const count = this.source.read(into, at + held, length - held);
      this.holdsReturn = count > 0 && into[at + held + count - 1] === RETURN;
      const kept = this.compact(at, at + held + count - Number(this.holdsReturn)) - at;
      if (kept > 0 || count === 0) return kept;
    }
  }

  close(): number {
    return this.source.close();
  }

  private compact(start: number, end: number): number {
    const { bytes, kernel } = this.heap;
    let to = kernel.findByte(start, end, RETURN);
    if (to < 0) return end;
    for (let from = to; from < end; from++) {
      if (bytes[from] !== RETURN || from + 1 === end || bytes[from + 1] !== NEWLINE) bytes[to++] = bytes[from];
    }
    return to;
  }
}
