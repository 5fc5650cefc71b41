// The syntax of CSV and TSV: where a row ends, and where its fields lie.
import { Byte } from '../../bytes';
import type { Heap } from '../../memory/heap';
import type { InputWindow, RecordSeparator } from '../../records/separators';
import type { Splitter } from '../../records/splitters';
import type { ScalarContext } from '../../values/context';
import type { InputFile } from '../input-file';
import { Row, type RowSplitter } from '../rows';

const BLANK_LINE = /^[ \t\x1a]*$/;

/** How one table is written. */
export interface TableDialect {
  separator: number;
  readonly hasQuoting: boolean;
  /** Its columns, or 0 if rows may have any width. */
  width: number;
  /** The same, with the empty columns at its end. */
  paddedWidth: number;
}

export const enum Quoting {
  WellFormed,
  Unclosed,
  TextAfterQuote,
}

/** A row of fields that may be quoted, with a doubled quote for a quote inside. */
abstract class QuotedRow extends Row {
  quoting = Quoting.WellFormed;
  protected separator = Byte.Comma;
  private readonly plain: Splitter = {
    split: (start, end, edges, limit) =>
      this.context.heap.kernel.splitAtByte(start, end, this.separator, edges, limit),
  };

  /** A field whose quote is not closed runs to the end. */
  protected parseFields(start: number, end: number, hasQuoting: boolean): boolean {
    const { bytes, kernel } = this.context.heap;
    this.begin(start, end);
    this.quoting = Quoting.WellFormed;
    if (this.separator === Byte.Space) return this.parseWords(hasQuoting);
    if (!hasQuoting || kernel.findByte(start, end, Byte.Quote) < 0) {
      this.count = this.edges.splitAll(this.plain, start, end);
      for (let field = 1; field <= this.count; field++) this.trim(field);
      return true;
    }
    for (let at = start; at <= end; at++) {
      const first = this.skipPadding(at);
      if (first < end && bytes[first] === Byte.Quote) {
        at = this.quoted(first + 1);
      } else {
        this.add(at, (at = this.separatorFrom(at)));
        this.trim(this.count);
      }
    }
    return this.quoting === Quoting.WellFormed;
  }

  /** As in awk, any number of spaces is one separator. */
  private parseWords(hasQuoting: boolean): boolean {
    const { bytes } = this.context.heap;
    for (let at = this.start; at < this.end; at++) {
      if (hasQuoting && bytes[at] === Byte.Quote) at = this.quoted(at + 1);
      else if (bytes[at] !== Byte.Space) this.add(at, (at = this.separatorFrom(at)));
    }
    return this.quoting === Quoting.WellFormed;
  }

  protected abstract skipPadding(at: number): number;

  protected abstract trim(field: number): void;

  /** Whether a single quote with other text behind it ends the quoted part, or is itself text. */
  protected abstract readonly endsAtAnyQuote: boolean;

  private separatorFrom(at: number): number {
    const found = this.context.heap.kernel.findByte(at, this.end, this.separator);
    return found < 0 ? this.end : found;
  }

  /**
   * Adds the field whose text starts here, behind its quote, and returns the address of its
   * separator.
   */
  private quoted(start: number): number {
    const { bytes, kernel } = this.context.heap;
    const { end } = this;
    const quote = kernel.findByte(start, end, Byte.Quote);
    const after = this.skipPadding(quote + 1);
    if (quote < 0 || (after < end && bytes[after] !== this.separator)) return this.unquote(start);
    this.add(start, quote);
    return after;
  }

  private unquote(start: number): number {
    const { bytes, kernel } = this.context.heap;
    const { end } = this;
    const target = this.unquoting();
    const value = target.end;
    let at = start;
    for (;;) {
      const quote = kernel.findByte(at, end, Byte.Quote);
      target.putBytes(at, quote < 0 ? end : quote);
      at = quote < 0 ? end : quote + 1;
      if (quote < 0) this.quoting = Quoting.Unclosed;
      const after = this.skipPadding(at);
      const isDoubled = at < end && bytes[at] === Byte.Quote;
      if (after === end || bytes[after] === this.separator) {
        at = after;
        break;
      }
      if (!isDoubled && this.endsAtAnyQuote) {
        this.quoting = Quoting.TextAfterQuote;
        target.putBytes(at, (at = this.separatorFrom(at)));
        break;
      }
      target.putByte(Byte.Quote);
      if (isDoubled) at++;
    }
    this.add(value, target.end);
    return at;
  }
}

/** A row of `--csv`, as gawk reads it: every space counts. */
export class GawkCsvRow extends QuotedRow {
  protected readonly endsAtAnyQuote = false;

  parse(start: number, end: number): boolean {
    return this.parseFields(start, end, true);
  }

  /** For a batch: parses an ordinary row, and returns its end. -1 for any other. */
  parseLine(start: number, limit: number): number {
    const { edges } = this;
    const { bytes, kernel } = this.context.heap;
    this.count = kernel.splitRow(start, limit, Byte.Comma, edges.address, edges.capacity - 1);
    const simpleEnd = edges.startOf(this.count + 1);
    if (this.count > 0 && bytes[simpleEnd] === Byte.Newline) return simpleEnd;
    const end = kernel.findByte(start, limit, Byte.Newline);
    // With an odd number of quotes, the row goes on in the next line.
    if (end < 0 || kernel.countByte(start, end, Byte.Quote) % 2 === 1) return -1;
    this.parse(start, end);
    return end;
  }

  protected skipPadding(at: number): number {
    return at;
  }

  protected trim(): void {}
}

/**
 * A row of `--from=csv` or `tsv`. Spaces around a value are padding, unless they are inside its
 * quotes.
 */
export class TableRow extends QuotedRow {
  protected readonly endsAtAnyQuote = true;

  /** `dialectAt` tells which table a text comes from. */
  constructor(
    context: ScalarContext,
    private readonly dialectAt: (address: number) => TableDialect,
  ) {
    super(context);
  }

  /**
   * Whether it is bare separators, or a line of white space or of the Ctrl-Z that ends a DOS file.
   */
  get isBlank(): boolean {
    const {
      edges,
      count,
      start,
      end,
      context: { heap },
    } = this;
    if (
      count === 1 &&
      edges.endOf(1) > edges.startOf(1) &&
      heap.bytes[edges.startOf(1)] < Byte.Space
    )
      return BLANK_LINE.test(heap.read(start, end));
    for (let field = 1; field <= count; field++)
      if (edges.endOf(field) > edges.startOf(field)) return false;
    return heap.kernel.findByte(start, end, Byte.Quote) < 0;
  }

  get hasEmptyField(): boolean {
    const { edges, count } = this;
    for (let field = 1; field <= count; field++)
      if (edges.endOf(field) === edges.startOf(field)) return true;
    return false;
  }

  /** The count of its fields without the empty ones at the end, but no less than `least`. */
  usedWidth(least: number): number {
    const { edges } = this;
    let width = this.count;
    while (width > least && edges.endOf(width) === edges.startOf(width)) width--;
    return width;
  }

  parse(start: number, end: number): boolean {
    return this.parseAs(this.dialectAt(start), start, end);
  }

  parseAs(dialect: TableDialect, start: number, end: number): boolean {
    this.separator = dialect.separator;
    const isWellFormed = this.parseFields(start, end, dialect.hasQuoting);
    this.dropEmptyColumns(dialect);
    return isWellFormed;
  }

  /**
   * Finds the fields and the end of an ordinary row in one pass. Returns that end, or -1 for any
   * other row.
   */
  parseSimple(dialect: TableDialect, start: number, limit: number): number {
    const { edges } = this;
    this.begin(start, -1);
    if (!dialect.hasQuoting) return -1;
    this.count = this.context.heap.kernel.splitRow(
      start,
      limit,
      dialect.separator,
      edges.address,
      edges.capacity - 1,
    );
    if (this.count === 0) return -1;
    this.end = edges.startOf(this.count + 1);
    this.quoting = Quoting.WellFormed;
    this.dropEmptyColumns(dialect);
    return this.end;
  }

  dropEmptyColumns({ width, paddedWidth }: TableDialect): void {
    if (this.count > width && this.count <= paddedWidth) this.count = this.usedWidth(width);
  }

  protected skipPadding(at: number): number {
    const { bytes } = this.context.heap;
    if (this.separator !== Byte.Space) while (at < this.end && bytes[at] === Byte.Space) at++;
    return at;
  }

  protected trim(field: number): void {
    const {
      edges,
      context: {
        heap: { bytes },
      },
    } = this;
    let start = edges.startOf(field);
    let end = edges.endOf(field);
    if (bytes[start] !== Byte.Space && bytes[end - 1] !== Byte.Space) return;
    while (start < end && bytes[start] === Byte.Space) start++;
    while (end > start && bytes[end - 1] === Byte.Space) end--;
    edges.set(field, start, end);
  }
}

/**
 * Cuts one table into rows at the LF, CRLF or CR outside quotes, and leaves each row parsed in
 * `rows.ahead`.
 */
export class TableSeparator implements RecordSeparator {
  hasBareReturns = false;
  /** The last row ended with a carriage return, and no newline was there yet. */
  private isAfterReturn = false;
  /** Whether the place up to which an unfinished row was scanned lies inside quotes. */
  private isInQuotes = false;

  constructor(
    private readonly heap: Heap,
    private readonly rows: RowSplitter<TableRow>,
    private readonly dialect: TableDialect,
    private readonly file: InputFile,
  ) {}

  scan(window: InputWindow): boolean {
    if (this.isAfterReturn && !this.finishLineEnd(window)) return false;
    const { position, filled } = window;
    const row = this.rows.ahead;
    let end = window.scanned > position ? -1 : row.parseSimple(this.dialect, position, filled);
    if (end < 0) {
      if ((end = this.rowEnd(window)) < 0) return false;
      row.parseAs(this.dialect, position, end);
    }
    return end < filled && this.heap.bytes[end] === Byte.Newline
      ? window.found(position, end, end + 1)
      : this.endWithoutNewline(window, end);
  }

  /** Parses the row that starts here, and goes on from where it was. Returns its end, or -1. */
  peek(position: number, filled: number): number {
    if (this.isAfterReturn) return -1;
    const row = this.rows.ahead;
    let end = row.parseSimple(this.dialect, position, filled);
    if (end < 0 && (end = this.rowEnd({ position, filled, scanned: 0, atEnd: false })) >= 0)
      row.parseAs(this.dialect, position, end);
    return end;
  }

  private endWithoutNewline(window: InputWindow, end: number): boolean {
    const { position, filled, atEnd } = window;
    if (end === filled) return window.found(position, end, end);
    if (end + 1 < filled && this.heap.bytes[end + 1] === Byte.Newline)
      return window.found(position, end, end + 2);
    if (end + 1 === filled && !atEnd && !this.hasBareReturns) {
      this.rows.forgetAhead();
      return false;
    }
    this.isAfterReturn = true;
    return window.found(position, end, end + 1);
  }

  /** Returns whether any input is left. */
  private finishLineEnd(window: InputWindow): boolean {
    this.isAfterReturn = false;
    if (this.heap.bytes[window.position] === Byte.Newline) return ++window.position < window.filled;
    this.file.lines++;
    return (this.hasBareReturns = true);
  }

  /** Returns -1 if it takes more input, and then goes on from where it stopped. */
  private rowEnd(window: Pick<InputWindow, 'position' | 'filled' | 'scanned' | 'atEnd'>): number {
    const { bytes } = this.heap;
    const { position, filled, atEnd } = window;
    let isInQuotes = window.scanned > position && this.isInQuotes;
    let at = Math.max(position, window.scanned);
    for (; at < filled; at++) {
      const byte = bytes[at];
      if (byte > Byte.Quote) continue;
      if (byte !== Byte.Quote) {
        if (!isInQuotes && (byte === Byte.Newline || byte === Byte.Return)) return at;
      } else if (!isInQuotes) {
        isInQuotes = this.opensField(position, at);
      } else if (at + 1 === filled) {
        break;
      } else if (bytes[at + 1] === Byte.Quote) {
        at++;
      } else {
        isInQuotes = false;
      }
    }
    window.scanned = at;
    this.isInQuotes = isInQuotes;
    return atEnd ? filled : -1;
  }

  /**
   * Only a quote at the start of a field opens one, so that `5" nails` does not swallow the lines
   * after it.
   */
  private opensField(rowStart: number, quote: number): boolean {
    const {
      dialect: { separator, hasQuoting },
      heap: { bytes },
    } = this;
    let at = quote;
    while (separator !== Byte.Space && at > rowStart && bytes[at - 1] === Byte.Space) at--;
    return hasQuoting && (at === rowStart || bytes[at - 1] === separator);
  }
}

/**
 * Guesses where a row starts in text from the middle of a table. A quote between text and a
 * separator closes a field, and from there on it is known what is inside quotes.
 */
export function cutOutsideQuotes(text: string): number | undefined {
  const closing = /[^",;\t\n]"(?=[,;\t\r\n])/.exec(text);
  const restOfRow = /(?:[^"\n]|"[^"]*")*\n/y;
  restOfRow.lastIndex = closing ? closing.index + 2 : 0;
  return closing && restOfRow.test(text) ? restOfRow.lastIndex : undefined;
}
