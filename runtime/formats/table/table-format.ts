import { AwkError } from '../../errors';
import type { ByteSource } from '../../io/channel';
import { RecordReader } from '../../records/reader';
import type { Runtime } from '../../runtime';
import { CheckingReader } from '../checking-reader';
import { Header } from '../header';
import type { InputFormat } from '../input-format';
import { RowSplitter } from '../rows';
import { QuotedSeparator } from './quoted-separator';
import { TableRow } from './rows';

/** `--from=csv` and `--from=tsv`. */
export class TableFormat implements InputFormat {
  readonly names: Header | undefined;
  readonly stringSplitter = undefined;
  private readonly splitters = new Map<number, RowSplitter<TableRow>>();

  constructor(private readonly runtime: Runtime, private readonly usualSeparator: number) {
    this.names = runtime.options.header ? new Header(runtime) : undefined;
    this.useSeparator(usualSeparator);
  }

  openMain(source: ByteSource): RecordReader {
    const { names, runtime: { settings, heap } } = this;
    const separator = this.givenSeparator() ?? this.usualSeparator;
    const rows = this.useSeparator(separator);
    let needsHeader = names !== undefined;
    return new CheckingReader(settings, source, new QuotedSeparator(heap, separator), {
      accepts: (start, end) => {
        const row = rows.ahead;
        row.parse(start, end);
        if (row.isBlank) return false;
        if (!needsHeader) return true;
        names?.take(row.edges, row.count);
        return needsHeader = false;
      },
      release: () => rows.forgetAhead(),
    });
  }

  openSide(source: ByteSource, _name: string, chunkBytes: number): RecordReader {
    const { settings, heap } = this.runtime;
    return new RecordReader(settings, source, chunkBytes, new QuotedSeparator(heap, this.givenSeparator() ?? this.usualSeparator));
  }

  finish(): void {}

  /** From `-F`, or an assignment to FS. */
  private givenSeparator(): number | undefined {
    const text = this.runtime.globals.cell('FS').toString();
    if (text.length !== 1) throw new AwkError(`the separator of a table must be one byte, and FS is "${text}"`);
    return text === ' ' ? undefined : text.charCodeAt(0);
  }

  private useSeparator(separator: number): RowSplitter<TableRow> {
    const { context, settings } = this.runtime;
    const rows = this.splitters.get(separator) ?? new RowSplitter(context, () => new TableRow(context, separator));
    this.splitters.set(separator, rows);
    settings.fixSplitter(rows);
    return rows;
  }
}
