import type { ByteSource } from '../io/channel';
import { Edges } from '../records/edges';
import { CHUNK_BYTES, RecordReader } from '../records/reader';
import type { RecordSeparator } from '../records/separators';
import type { Splitter } from '../records/splitters';
import type { Runtime } from '../runtime';
import { CheckingReader } from './checking-reader';
import { Header } from './header';
import type { InputFormat } from './input-format';

/** Ordinary records and fields, of which the first may be a header. */
export class TextFormat implements InputFormat {
  readonly names: Header | undefined;
  readonly stringSplitter: Splitter | undefined = undefined;
  private readonly headerEdges: Edges;

  /** Without a `separator`, RS decides. */
  constructor(protected readonly runtime: Runtime, protected readonly separator?: RecordSeparator) {
    this.names = runtime.options.header ? new Header(runtime) : undefined;
    this.headerEdges = new Edges(runtime.heap);
  }

  openMain(source: ByteSource, _name: string): RecordReader {
    const { names, headerEdges, separator, runtime: { settings } } = this;
    if (!names) return new RecordReader(settings, source, CHUNK_BYTES, separator);
    let hasHeader = false;
    return new CheckingReader(settings, source, separator, {
      accepts: (start, end) => {
        if (hasHeader) return true;
        hasHeader = true;
        names.take(headerEdges, headerEdges.splitAll(this.headerSplitter(), start, end));
        return false;
      },
    });
  }

  openSide(source: ByteSource, _name: string, chunkBytes: number): RecordReader {
    return new RecordReader(this.runtime.settings, source, chunkBytes);
  }

  finish(): void {}

  protected headerSplitter(): Splitter {
    return this.runtime.record.splitter;
  }
}
