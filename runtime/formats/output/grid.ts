import type { ByteSink } from '../../io/channel';
import type { Output } from '../../io/output';
import { type Cell, Kind } from '../../values/cell';
import type { NamedFields } from '../input-format';
import { excerpt } from '../warnings';
import { type Row, RowPrinter } from './row-printer';

/** The rows that one output holds. */
export interface Grid {
  /** False once the program has written rows of its own, which may well be a header. */
  wantsHeader: boolean;
  /**
   * Those of `--columns`, or of the first record that was printed whole.
   * Later records are arranged to match.
   */
  columns: readonly string[] | undefined;
}

/** A format in which a value is known by its column, and one header names the columns. */
export abstract class GridPrinter extends RowPrinter {
  /** By sink, because in-place editing sends one output to many files. */
  protected readonly grids = new WeakMap<ByteSink, Grid>();
  private readonly empty = this.context.newCell().clear();

  protected abstract putLine(output: Output, row: Row): void;

  /** Is called before an output's first row. Returns whether it may have a header. */
  protected abstract start(output: Output): boolean;

  protected printValues(output: Output, row: Row, names?: readonly string[]): void {
    const grid = this.gridOf(output);
    if (names) {
      grid.columns ??= this.startColumns(output, grid, names);
      while (row.count < names.length) row.cells[row.count++] = this.empty;
    }
    grid.wantsHeader = false;
    this.putLine(output, row);
  }

  protected override printUnparsed(output: Output): void {
    const grid = this.gridOf(output);
    if (this.columns) grid.columns ??= this.startColumns(output, grid, this.columns);
    this.putLine(output, this.sourceAsRow());
  }

  protected printRecord(output: Output): void {
    const names = this.host.format?.names;
    const grid = this.gridOf(output);
    const row = this.allFields();
    if (row.count > 0 && names?.nameOf(1) !== undefined) {
      grid.columns ??= this.startColumns(output, grid, this.namesOfRecord(names, row.count));
      this.arrange(row, grid.columns, names);
    }
    this.putLine(output, row);
  }

  private gridOf(output: Output): Grid {
    let grid = this.grids.get(output.sink);
    if (!grid)
      this.grids.set(output.sink, (grid = { wantsHeader: this.start(output), columns: undefined }));
    return grid;
  }

  private namesOfRecord(names: NamedFields, count: number): string[] {
    // A short first row must not cut the header, but a program that sets NF does.
    while (!this.host.record.isEdited && names.nameOf(count + 1) !== undefined) count++;
    return Array.from(
      { length: count },
      (_, index) => names.nameOf(index + 1) ?? String(index + 1),
    );
  }

  private startColumns(output: Output, grid: Grid, columns: readonly string[]): readonly string[] {
    if (!grid.wantsHeader) return columns;
    const { context } = this;
    const cells = columns.map((name) => context.newCell().setString(name));
    this.putLine(output, { cells, count: cells.length, numbers: context.convfmt });
    for (const cell of cells) cell.release();
    return columns;
  }

  /** Puts each field under the column of its name. */
  private arrange(row: Row, columns: readonly string[], names: NamedFields): void {
    const { cells, count } = row;
    const { empty } = this;
    let inPlace = 0;
    while (inPlace < count && (names.nameOf(inPlace + 1) ?? columns[inPlace]) === columns[inPlace])
      inPlace++;
    const misplaced = inPlace < count ? cells.slice(inPlace, count) : [];
    row.count = Math.max(inPlace, columns.length);
    for (let index = inPlace; index < row.count; index++) cells[index] = empty;
    misplaced.forEach((value, index) => {
      const name = names.nameOf(inPlace + index + 1) ?? String(inPlace + index + 1);
      const column = columns.findIndex((other, at) => other === name && cells[at] === empty);
      cells[column >= 0 ? column : row.count++] = value;
      if (column >= 0) return;
      this.host.format?.warn(
        'columns',
        `the first record that was printed has no column ${excerpt(name)}, so its value is added at the end of the row`,
        'print the fields by name, or give --columns',
      );
    });
  }
}

const PLAIN_NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$/;

/** `sprintf` gives strings, and those are numbers to a reader all the same. */
export function isNumber(value: Cell): boolean {
  return (
    PLAIN_NUMBER.test(value.toString()) ||
    (value.kind === Kind.StrNum && Number.isFinite(value.number) && /\d/.test(value.toString()))
  );
}
