import type { NumberFormat } from '../../printf/number-format';
import type { ByteSink } from '../../io/channel';
import type { Output } from '../../io/output';
import type { Joiner } from '../../records/record';
import type { PrinterHost } from '../host';
import type { Cell } from '../../values/cell';
import type { NamedFields } from '../input-format';
import { excerpt } from '../warnings';
import { RowPrinter } from './row-printer';
import { TableWriter } from './table-writer';

export interface TableStyle {
  readonly separator: string;
  readonly lineEnd: string;
  /** What each output starts with. */
  readonly mark: string;
  readonly guardsFormulas: boolean;
}

/** The table that one output holds. */
interface Table {
  /** False once the program has written rows of its own, which may well be a header. */
  wantsHeader: boolean;
  /** The names of the first record that was printed whole. Later records are arranged to match. */
  columns: readonly string[] | undefined;
}

/** `--to=csv`, `tsv` and `excel`. */
export class TablePrinter extends RowPrinter {
  override readonly joiner: Joiner = (target) =>
    this.writer.putRow(target, this.row, this.gatherFields(), this.context.convfmt);
  private readonly writer: TableWriter;
  /** By sink, because in-place editing sends one output to many files. */
  private readonly tables = new WeakMap<ByteSink, Table>();
  private readonly row: Cell[] = [];
  private readonly empty: Cell;

  constructor(
    host: PrinterHost,
    private readonly style: TableStyle,
  ) {
    super(host);
    this.writer = new TableWriter(host.context, style.separator, style.guardsFormulas);
    this.empty = host.context.newCell().clear();
  }

  override resumption(output: Output, printsRecords: boolean): unknown {
    const table = this.tables.get(output.sink);
    const lacksColumns = printsRecords && this.host.format?.names !== undefined && !table?.columns;
    if (lacksColumns || (!table && this.style.mark !== '')) return undefined;
    return { wantsHeader: false, columns: table?.columns } satisfies Table;
  }

  override resume(output: Output, resumption: unknown): void {
    this.tables.set(output.sink, { ...(resumption as Table) });
  }

  protected printValues(
    output: Output,
    values: readonly Cell[],
    count: number,
    numbers: NumberFormat,
  ): void {
    this.tableOf(output).wantsHeader = false;
    this.putLine(output, values, count, numbers);
  }

  protected printRecord(output: Output): void {
    const {
      context: { convfmt },
      host: { record, format },
    } = this;
    const table = this.tableOf(output);
    if (this.isUnparsed()) return this.putLine(output, [record.source], 1, convfmt);
    let count = this.gatherFields();
    if (count > 0 && format?.names?.nameOf(1) !== undefined) {
      count = this.arrange(
        (table.columns ??= this.startColumns(output, table, format.names, count)),
        format.names,
        count,
      );
    }
    this.putLine(output, this.row, count, convfmt);
  }

  private tableOf(output: Output): Table {
    let table = this.tables.get(output.sink);
    if (table) return table;
    const { buffer, hasText } = output;
    this.tables.set(
      output.sink,
      (table = { wantsHeader: !hasText && buffer.end === buffer.start, columns: undefined }),
    );
    if (hasText || this.style.mark === '') return table;
    const printed = buffer.heap.read(buffer.start, buffer.end);
    buffer.clear().putString(this.style.mark + printed);
    return table;
  }

  private startColumns(
    output: Output,
    { wantsHeader }: Table,
    names: NamedFields,
    count: number,
  ): string[] {
    const {
      context,
      host: { record },
    } = this;
    // A short first row must not cut the header, but a program that sets NF does.
    while (!record.isEdited && names.nameOf(count + 1) !== undefined) count++;
    const columns = Array.from(
      { length: count },
      (_, index) => names.nameOf(index + 1) ?? String(index + 1),
    );
    if (!wantsHeader) return columns;
    const cells = columns.map((name) => context.newCell().setString(name));
    this.putLine(output, cells, count, context.convfmt);
    for (const cell of cells) cell.release();
    return columns;
  }

  private gatherFields(): number {
    const { record } = this.host;
    const count = record.fieldCount();
    for (let field = 1; field <= count; field++) this.row[field - 1] = record.fieldAt(field);
    return count;
  }

  /** Puts each field of `row` under the column of its name, and returns the new length. */
  private arrange(columns: readonly string[], names: NamedFields, count: number): number {
    const { row, empty } = this;
    let inPlace = 0;
    while (inPlace < count && (names.nameOf(inPlace + 1) ?? columns[inPlace]) === columns[inPlace])
      inPlace++;
    const misplaced = inPlace < count ? row.slice(inPlace, count) : [];
    let length = Math.max(inPlace, columns.length);
    for (let index = inPlace; index < length; index++) row[index] = empty;
    misplaced.forEach((value, index) => {
      const name = names.nameOf(inPlace + index + 1) ?? String(inPlace + index + 1);
      const column = columns.findIndex((candidate, at) => candidate === name && row[at] === empty);
      row[column >= 0 ? column : length++] = value;
      if (column >= 0) return;
      this.host.format?.warn(
        'columns',
        `the first record that was printed has no column ${excerpt(name)}, so its value is added at the end of the row`,
        'print the fields by name',
      );
    });
    return length;
  }

  private putLine(
    { buffer }: Output,
    values: readonly Cell[],
    count: number,
    numbers: NumberFormat,
  ): void {
    this.writer.putRow(buffer, values, count, numbers);
    buffer.putString(this.style.lineEnd);
  }
}
