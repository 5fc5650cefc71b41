import type { ByteSink } from '../../io/channel';
import type { Output } from '../../io/output';
import { displayWidth, visible } from '../../text/display';
import type { Cell } from '../../values/cell';
import { GridPrinter, isNumber } from './grid';
import type { Row } from './row-printer';

const GAP = 2;
/** Rows are held back until they have so many values or bytes, among all outputs. */
const MOST_HELD_VALUES = 100_000;
const MOST_HELD_BYTES = 4 << 20;
/** A wider value runs over its column, or else it would pad every other row. */
const WIDEST_COLUMN = 200;
/** A number with a unit, such as `12%` or `1.5 kB`, lines up as numbers do. */
const QUANTITY = /^[-+]?\d[\d,]*(?:\.\d+)?(?: ?%| ?[kKMGT]?i?B|[num]?s)?$/;

interface Entry {
  readonly text: string;
  readonly width: number;
  readonly isNumber: boolean;
}

interface HeldRow {
  readonly entries: readonly Entry[];
  /** How much text `printf` had put into the output's buffer before it. */
  readonly offset: number;
}

/** A record that has no fields stands apart from the columns. */
const isLine = (entries: readonly Entry[]): boolean => entries[0]?.width === Infinity;

/**
 * The table of one output. Its columns never shrink, so rows that come later line up if they fit.
 */
class Table {
  private rows: HeldRow[] = [];
  private readonly widths: number[] = [];
  /** It may be a header, whose names stand on the side of their values. */
  private firstRow: readonly Entry[] | undefined = undefined;

  add(entries: readonly Entry[], { start, end }: Cell): void {
    const { widths } = this;
    entries.forEach(({ width }, column) => {
      widths[column] = Math.max(widths[column] ?? 0, width > WIDEST_COLUMN ? 0 : width);
    });
    if (!isLine(entries)) this.firstRow ??= entries;
    this.rows.push({ entries, offset: end - start });
  }

  /** Puts the rows between the texts that the buffer holds. */
  writeTo(buffer: Cell): void {
    const { rows } = this;
    const plain = buffer.heap.read(buffer.start, buffer.end);
    let done = 0;
    buffer.clear();
    for (const { entries, offset } of rows) {
      buffer.putString(plain.slice(done, offset) + this.lineOf(entries));
      done = offset;
    }
    buffer.putString(plain.slice(done));
    this.rows = [];
  }

  private lineOf(entries: readonly Entry[]): string {
    let line = '';
    let spaces = 0;
    entries.forEach(({ text, width, isNumber }, column) => {
      const padding = Math.max(0, this.widths[column] - width);
      const isRight = isNumber || (entries === this.firstRow && this.headsNumbers(column));
      if (isRight) spaces += padding;
      if (text !== '') {
        line += ' '.repeat(spaces) + text;
        spaces = 0;
      }
      spaces += GAP + (isRight ? 0 : padding);
    });
    return `${line}\n`;
  }

  private headsNumbers(column: number): boolean {
    const below = this.rows.flatMap(({ entries }) =>
      entries === this.firstRow || isLine(entries) ? [] : (entries[column] ?? []),
    );
    return (
      below.some(({ isNumber }) => isNumber) &&
      below.every(({ isNumber, text }) => isNumber || text === '' || text === '-')
    );
  }
}

/**
 * `--to=table`: columns that line up, for people to read. Rows wait until their output is flushed.
 */
export class TablePrinter extends GridPrinter {
  private readonly tables = new WeakMap<ByteSink, Table>();
  private readonly holding = new Set<Output>();
  private heldValues = 0;
  private heldBytes = 0;

  /** The widths depend on all rows, so one thread prints them. */
  override resumption(): unknown {
    return undefined;
  }

  protected start(): boolean {
    return true;
  }

  protected putLine(output: Output, { cells, count, numbers }: Row): void {
    const table = this.tables.get(output.sink) ?? new Table();
    const entries: Entry[] = [];
    const isUnparsed = count === 1 && cells[0] === this.host.record.source;
    for (let index = 0; index < count; index++) {
      const value = this.textOf(cells[index], numbers);
      const text = visible(value.toString());
      entries.push({
        text,
        width: isUnparsed ? Infinity : displayWidth(text),
        isNumber: QUANTITY.test(text) || isNumber(value),
      });
      this.heldBytes += text.length;
    }
    this.heldValues += count + 1;
    table.add(entries, output.buffer);
    if (this.holding.has(output)) return;
    this.tables.set(output.sink, table);
    this.holding.add(output);
    output.hold(() => {
      this.holding.delete(output);
      if (this.holding.size === 0) this.heldValues = this.heldBytes = 0;
      table.writeTo(output.buffer);
    });
  }

  protected override commit(): void {
    if (this.heldValues < MOST_HELD_VALUES && this.heldBytes < MOST_HELD_BYTES) return;
    for (const output of this.holding) output.flush();
  }
}
