import { AwkError } from '../../errors';
import type { FormatHost, RecordSyntax } from '../input-format';
import { quoteString } from '../../text/escapes';
import { BaseFormat, type CheckingReader } from '../base-format';
import { Header } from '../header';
import type { InputFile } from '../input-file';
import { RowSplitter } from '../rows';
import { type TableDialect, TableRow } from './rows';
import { TableFile, type SharedByTables, type TableState } from './table-file';
import { addFindings, type TotalsFindings } from './heuristics';

interface TableCounts {
  readonly header: readonly string[] | undefined;
  readonly totals: TotalsFindings | undefined;
}

/** `--from=csv` and `--from=tsv`. */
export class TableFormat extends BaseFormat<TableState, TableCounts> {
  readonly names: Header | undefined;
  private readonly shared: SharedByTables;
  private readonly openTables = new Set<TableFile>();
  private mainTable: TableFile | undefined = undefined;

  constructor(host: FormatHost, usualSeparator: string) {
    super(host);
    const { context, options, settings } = host;
    const rows = new RowSplitter(
      context,
      () => new TableRow(context, (address) => this.dialectAt(address)),
    );
    this.names = options.header ? new Header(host, this) : undefined;
    this.shared = {
      host,
      rows,
      usualSeparator,
      warnings: this.warnings,
      header: this.names,
      givenSeparator: () => this.givenSeparator(),
      createReader: (file, chunkBytes, rules) => this.readerOf(file, chunkBytes, rules),
      closed: (table) => this.openTables.delete(table),
    };
    settings.fixSplitter(rows);
  }

  syntax(): RecordSyntax {
    const { separator } = this.dialectAt(this.host.record.source.start);
    return { kind: 'table', separator: String.fromCharCode(separator) };
  }

  protected open(
    file: InputFile,
    chunkBytes: number,
    state: TableState | undefined,
  ): CheckingReader {
    const table = new TableFile(this.shared, file, chunkBytes, state);
    if (state?.names) this.names?.rename(state.names);
    if (file.isMain) this.mainTable = table;
    this.openTables.add(table);
    return table.reader;
  }

  protected state(): TableState | undefined {
    return this.mainTable?.state;
  }

  protected takeCounts(): TableCounts {
    return { header: this.names?.handOver(), totals: this.mainTable?.handOverTotals() };
  }

  protected addCounts({ header, totals }: TableCounts, linesBefore: number): void {
    if (header) this.names?.rename(header);
    if (totals && this.mainTable) addFindings(this.mainTable.totals, totals, linesBefore);
  }

  /** Text that the program assigns to $0 is split like the rows of the present operand. */
  private dialectAt(address: number): TableDialect {
    for (const { reader, dialect } of this.openTables) if (reader.holds(address)) return dialect;
    const separator =
      this.givenSeparator()?.charCodeAt(0) ??
      this.mainTable?.dialect.separator ??
      this.shared.usualSeparator.charCodeAt(0);
    return { separator, hasQuoting: !this.host.options.noQuotes, width: 0, paddedWidth: 0 };
  }

  private givenSeparator(): string | undefined {
    const text = this.host.fieldSeparator();
    if (!/^[^"\r\n]$/.test(text))
      throw new AwkError(
        `FS is ${quoteString(text)}, but the separator of a table must be one byte, and no quote or line end`,
      );
    return text === ' ' ? undefined : text;
  }
}
