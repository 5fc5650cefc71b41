import type { InputWindow, RecordSeparator } from '../../records/separators';
import type { Runtime } from '../../runtime';
import { quoteString } from '../../text/escapes';
import type { CheckingReader, FileRules } from '../checking-reader';
import type { Header } from '../header';
import { type InputFile, Origin } from '../input-file';
import type { WarningKind } from '../input-format';
import type { RowSplitter } from '../rows';
import { excerpt, type InputWarnings } from '../warnings';
import { type Dialect, Quoting, type TableRow } from './rows';
import { declaredSeparator, guessSeparator, roughCells, type SampleRow, sampleRows, separatorsIn } from './sample';
import { TableSeparator } from './separator';
import { closingRowKind, isFence, isUnitsRow, looksLikeNames, rowAfterTitle } from './suspects';

const SAMPLE_BYTES = 32 * 1024;
const NEWLINE = 10;

/** What the tables of one run share. */
export interface TableHost {
  readonly runtime: Runtime;
  readonly rows: RowSplitter<TableRow>;
  readonly warnings: InputWarnings;
  readonly header: Header | undefined;
  readonly usualSeparator: string;
  /** From `-F`, or an assignment to FS. */
  givenSeparator(): string | undefined;
  createReader(file: InputFile, chunkBytes: number, rules: FileRules): CheckingReader;
  closed(table: TableFile): void;
}

/** What is settled once the first rows are read. */
export interface TableState {
  readonly dialect: Dialect;
  readonly names: readonly string[] | undefined;
  /** The first row of data, which the last one is judged by. */
  readonly firstCells: readonly string[];
}

/** The latest row, in case it stays the last. Its `kind` is undefined if it looks like data. */
export interface ClosingRow {
  readonly kind: 'totals' | 'note' | undefined;
  readonly line: number;
  readonly text: string;
}

const enum Stage { Sniffing, SeparatorLine, FirstRow, FirstData, SecondData, Body }

/** One table: its dialect, its header, and the warnings about rows that do not fit it. */
export class TableFile implements FileRules, RecordSeparator {
  readonly separator: RecordSeparator = this;
  readonly reader: CheckingReader;
  readonly dialect: Dialect;
  closingRow: ClosingRow | undefined = undefined;
  private readonly rowEnds: TableSeparator;
  private stage = Stage.Sniffing;
  private dropsEmptyColumns: boolean;
  private hasTitle = false;
  private rowsToSkip: number;
  private names: readonly string[] | undefined;
  private firstCells: readonly string[] = [];
  private firstLine = 0;
  /** The latest row of the body while it is in the chunk, and `file.lines` at its time. */
  private lastStart = 0;
  private lastEnd = 0;
  private lastLines = 0;

  constructor(private readonly host: TableHost, private readonly file: InputFile, chunkBytes: number, state: TableState | undefined) {
    const { heap, options } = host.runtime;
    this.dialect = state ? { ...state.dialect } : { separator: host.usualSeparator.charCodeAt(0), hasQuoting: !options.noQuotes, width: 0, paddedWidth: 0 };
    this.rowEnds = new TableSeparator(heap, host.rows, this.dialect, file);
    this.reader = host.createReader(file, chunkBytes, this);
    this.dropsEmptyColumns = host.header !== undefined;
    this.rowsToSkip = options.skipAfterHeader ?? 0;
    if (!state) return;
    this.stage = Stage.Body;
    this.firstCells = state.firstCells;
    this.names = state.names;
  }

  get state(): TableState | undefined {
    const { dialect, names, firstCells } = this;
    return this.stage === Stage.Body && !this.rowEnds.hasBareReturns ? { dialect, names, firstCells } : undefined;
  }

  scan(window: InputWindow): boolean {
    return (this.stage !== Stage.Sniffing || this.sniff(window)) && this.rowEnds.scan(window);
  }

  accepts(start: number, end: number): boolean {
    const row = this.host.rows.ahead;
    if (row.isBlank) return false;
    if (row.quoting !== Quoting.Sound) this.warnOfQuote(row);
    if (this.stage !== Stage.Body && !this.acceptsEarly(row)) return false;
    if (row.count !== this.dialect.width) this.checkWidth(row);
    this.lastStart = start;
    this.lastEnd = end;
    this.lastLines = this.file.lines;
    return true;
  }

  beforeDiscard(): void {
    const { record } = this.host.runtime;
    // Once $0 has left the chunk, nothing tells which dialect it is in.
    if (this.reader.holds(record.source.start)) record.fieldCount();
    this.judgeLastRow();
  }

  atEnd(): void {
    this.judgeLastRow();
    const { closingRow, file } = this;
    if (!closingRow?.kind || file.origin !== Origin.Operand) return;
    const cause = `the last row, ${excerpt(closingRow.text)}, looks like ${closingRow.kind === 'note' ? 'a note' : 'a row of totals'} but was read as data`;
    this.host.warnings.give('totals', { file: file.name, line: closingRow.line }, cause, 'drop it with --skip-last=1');
  }

  release(): void {
    this.host.rows.forgetAhead();
    this.host.closed(this);
  }

  /** The end of a range is not the end of the table, so its last row is for the main thread to warn of. */
  handOverClosingRow(): ClosingRow | undefined {
    this.judgeLastRow();
    const { closingRow } = this;
    this.closingRow = undefined;
    return this.file.origin === Origin.Resumed ? closingRow : undefined;
  }

  private judgeLastRow(): void {
    const { lastStart, lastEnd, reader, host: { runtime: { heap } } } = this;
    this.lastStart = 0;
    if (lastStart === 0 || this.stage !== Stage.Body || this.dialect.width === 0) return;
    const text = lastEnd - lastStart < SAMPLE_BYTES ? heap.read(lastStart, lastEnd) : '';
    const kind = closingRowKind(this.cellsOf(text), this.firstCells);
    this.closingRow = { kind, text, line: kind ? this.lastLines + heap.kernel.countByte(reader.base, lastStart, NEWLINE) + 1 : 0 };
  }

  /** Settles the separator. Returns false if that takes more input. */
  private sniff({ position, filled, atEnd }: InputWindow): boolean {
    const { host, file } = this;
    const text = host.runtime.heap.read(position, Math.min(filled, position + SAMPLE_BYTES));
    const isCut = filled - position > SAMPLE_BYTES;
    const declared = declaredSeparator(text);
    const whole = sampleRows(text, atEnd && !isCut);
    const rows = (whole.length === 0 && isCut ? sampleRows(text, true) : whole).slice(declared ? 1 : 0);
    const given = host.givenSeparator() ?? declared;
    const { separator, rival } = given ? { separator: given, rival: undefined } : guessSeparator(rows, host.usualSeparator);
    const mayEndInEmptyColumn = rows.length > 0 && hasNamesAndEmptyColumn(roughCells(rows[0].text, separator));
    const needsTwoRows = file.isMain && rows.length > 0 && (mayEndInEmptyColumn || (!given && separatorsIn(rows[0], host.usualSeparator).length > 1));
    if (rows.length < (needsTwoRows ? 2 : 1) && !atEnd && !isCut) return false;
    this.dialect.separator = separator.charCodeAt(0);
    this.dropsEmptyColumns ||= mayEndInEmptyColumn && rows.length > 1 && roughCells(rows[1].text, separator).at(-1) === '';
    this.stage = declared ? Stage.SeparatorLine : Stage.FirstRow;
    if (file.isMain && rows.length > 0) this.warnOfStart(rows, given, rival);
    return true;
  }

  private warnOfStart(rows: readonly SampleRow[], given: string | undefined, rival: string | undefined): void {
    const { warnings } = this.host;
    const [{ text, offset }] = rows;
    const separator = String.fromCharCode(this.dialect.separator);
    const { file, line } = this.reader.placeOf(this.reader.position);
    const place = { file, line: line + offset };
    const start = rowAfterTitle(rows, separator, given);
    if (start) {
      const skip = `--skip=${line + start.offset - 1}${isFence(text) ? ' --skip-last=1' : ''}`;
      const extra = isFence(text) ? 'a code fence' : 'what looks like a title or export details';
      const cause = `${extra} is read as part of the table, which seems to start on line ${line + start.offset}`;
      warnings.give('title', place, cause, `give ${skip}`);
      this.hasTitle = true;
    } else if (rival) {
      const cause = `fields may be separated by ${quoteString(separator)} or by ${quoteString(rival)}, and the first is taken`;
      warnings.give('separator', place, cause, `choose with -F, as in -F'${quoteString(rival).slice(1, -1)}'`);
    } else if (!given && !text.includes(separator) && rows.every((row) => row.text.includes('|'))) {
      warnings.give('separator', place, 'the table is read as one column, but it holds "|"', "give -F'|' if that separates its fields");
    }
  }

  private acceptsEarly(row: TableRow): boolean {
    const { file, host: { header } } = this;
    if (this.stage === Stage.SeparatorLine) {
      this.stage = Stage.FirstRow;
      return false;
    }
    if (!file.isMain) {
      this.stage = Stage.Body;
    } else if (this.stage === Stage.FirstRow) {
      this.takeWidth(row);
      this.stage = Stage.FirstData;
      if (!header) return this.acceptsEarly(row);
      header.take(row.edges, row.count);
      this.names = header.names;
      return false;
    } else if (this.stage === Stage.FirstData) {
      if (this.rowsToSkip-- > 0) return false;
      this.takeFirstData(row);
      this.stage = Stage.SecondData;
    } else {
      if (header && !this.hasTitle) this.checkForUnits(row);
      this.stage = Stage.Body;
    }
    return true;
  }

  /** Under a title, widths mean nothing. */
  private takeWidth(row: TableRow): void {
    if (this.hasTitle) return;
    this.dialect.paddedWidth = row.count;
    this.dialect.width = row.count = this.dropsEmptyColumns ? row.usedWidth(1) : row.count;
  }

  private takeFirstData(row: TableRow): void {
    const { dialect } = this;
    // Some programs end every row with a separator, but not the header.
    if (row.count === dialect.paddedWidth + 1 && row.usedWidth(dialect.width) === dialect.width) dialect.paddedWidth++;
    row.dropEmptyColumns(dialect);
    this.firstCells = this.cellsOf(this.host.runtime.heap.read(row.start, row.end));
    this.firstLine = this.reader.placeOf(row.start).line;
  }

  private checkForUnits(row: TableRow): void {
    const below = this.cellsOf(this.host.runtime.heap.read(row.start, row.end));
    if (!isUnitsRow(this.firstCells, below)) return;
    const skipped = this.host.runtime.options.skipAfterHeader ?? 0;
    const place = { file: this.file.name, line: this.firstLine };
    const cause = 'the row under the header looks like units but was read as data';
    this.host.warnings.give('units', place, cause, `drop it with --skip-after-header=${skipped + 1}`);
  }

  private checkWidth(row: TableRow): void {
    const { width, paddedWidth } = this.dialect;
    const { count } = row;
    if (width === 0 || (count > width && count <= paddedWidth) || row.quoting !== Quoting.Sound || !this.host.warnings.wants('width')) return;
    const cause = `this row has ${count} field${count === 1 ? '' : 's'}, but ${this.host.header ? 'the header' : 'the first row'} has ${width}`;
    const wayOut = count > width
      ? 'quote values that hold the separator, or drop a title with --skip'
      : 'drop notes after the table with --skip-last, or test NF in the program';
    this.warn('width', row, cause, wayOut);
  }

  private warnOfQuote(row: TableRow): void {
    const cause = row.quoting === Quoting.Unclosed
      ? 'a quote in this row is never closed, so its field runs to the end of the file'
      : 'a quoted field in this row goes on behind its last quote, so a quote is unclosed or not doubled';
    if (this.file.origin !== Origin.Command) this.warn('quote', row, cause, 'mend the row, or give --no-quotes if quotes are ordinary text');
  }

  private warn(kind: WarningKind, row: TableRow, cause: string, wayOut: string): void {
    if (this.host.warnings.wants(kind)) this.host.warnings.give(kind, this.reader.placeOf(row.start), cause, wayOut);
  }

  private cellsOf(text: string): string[] {
    return roughCells(text, String.fromCharCode(this.dialect.separator)).slice(0, this.dialect.width);
  }
}

function hasNamesAndEmptyColumn(cells: readonly string[]): boolean {
  return cells.at(-1) === '' && looksLikeNames(cells.slice(0, -1));
}
