import { AwkError } from '../../errors';
import { quoteString } from '../../text/escapes';
import { BaseFormat, type CheckingReader, type FileRules, type FormatRun } from '../base-format';
import { Header } from '../header';
import type { RecordSyntax } from '../input-format';
import { RowSplitter } from '../rows';
import { addFindings, type TotalsFindings } from './heuristics';
import { cutOutsideQuotes, type TableDialect, TableRow } from './rows';
import { TableShortCut } from './short-cut';
import { type SharedByTables, TableFile, type TableState } from './table-file';

interface TableCounts {
  readonly separator?: number;
  readonly header: readonly string[] | undefined;
  readonly totals: TotalsFindings | undefined;
}

/** `--from=csv` and `--from=tsv`. */
export class TableFormat extends BaseFormat<TableState, TableCounts> {
  readonly names: Header | undefined;
  readonly splitter: RowSplitter<TableRow>;
  readonly ignoresSeparator = false;
  private readonly shared: SharedByTables;
  private readonly openTables = new Set<TableFile>();
  private mainTable: TableFile | undefined = undefined;

  /** That of the last shard, for a merge, which opens no table itself. */
  private mergedSeparator: number | undefined;

  constructor(host: FormatRun, usualSeparator: string) {
    super(host);
    const { context, options } = host;
    const rows = new RowSplitter(
      context,
      () => new TableRow(context, (address) => this.dialectAt(address)),
    );
    this.names = options.header ? new Header(host, this) : undefined;
    this.shared = {
      host,
      rows,
      shortCut: new TableShortCut(host.heap),
      usualSeparator,
      warnings: this.warnings,
      header: this.names,
      givenSeparator: () => this.givenSeparator(),
      closed: (table) => this.openTables.delete(table),
    };
    this.splitter = rows;
  }

  syntax(): RecordSyntax {
    const { separator } = this.dialectAt(this.host.record.source.start);
    return { kind: 'table', separator: String.fromCharCode(separator) };
  }

  override findCut(text: string): number | undefined {
    return cutOutsideQuotes(text);
  }

  protected rulesFor(reader: CheckingReader, state: TableState | undefined): FileRules {
    const table = new TableFile(this.shared, reader, state);
    if (state?.names) this.names?.rename(state.names);
    if (reader.file.isMain) this.mainTable = table;
    this.openTables.add(table);
    return table;
  }

  state(): TableState | undefined {
    return this.mainTable?.state;
  }

  takeCounts(): TableCounts {
    return {
      header: this.names?.handOver(),
      totals: this.mainTable?.handOverTotals(),
      separator: this.mainTable?.dialect.separator,
    };
  }

  addCounts(counts: TableCounts | undefined, linesBefore: number): void {
    // A shard may have been read in another format.
    const { header, totals, separator } = counts ?? {};
    this.mergedSeparator = separator ?? this.mergedSeparator;
    if (header) this.names?.rename(header);
    if (totals && this.mainTable) addFindings(this.mainTable.totals, totals, linesBefore);
  }

  /** Text that the program assigns to $0 is split like the rows of the present operand. */
  private dialectAt(address: number): TableDialect {
    for (const { reader, dialect } of this.openTables) if (reader.holds(address)) return dialect;
    const separator =
      this.givenSeparator()?.charCodeAt(0) ??
      this.mainTable?.dialect.separator ??
      this.mergedSeparator ??
      this.shared.usualSeparator.charCodeAt(0);
    return { separator, hasQuoting: !this.host.options.noQuotes, width: 0, paddedWidth: 0 };
  }

  private givenSeparator(): string | undefined {
    const text = this.host.fieldSeparator();
    if (!/^[^"\r\n]$/.test(text))
      throw new AwkError(
        `FS is ${quoteString(text)}, but the separator of a table must be one byte, and no quote or line end`,
      );
    // A space is also the value that FS starts with.
    const isGiven =
      this.host.uses.setsSpace ||
      this.host.options.assignments?.some(({ name, value }) => name === 'FS' && value === ' ');
    return text === ' ' && !isGiven ? undefined : text;
  }
}
