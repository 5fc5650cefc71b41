import { Byte } from '../../bytes';
import type { Preview } from '../../records/preview';
import type { InputWindow, RecordSeparator } from '../../records/separators';
import { quoteString } from '../../text/escapes';
import type { CheckingReader, FileRules } from '../base-format';
import { dropLinesAboveHeader } from '../find-header';
import { CellFilter, type Header, RepeatedHeader, warnOfRepeatedHeader } from '../header';
import { type InputFile, Origin } from '../input-file';
import type { FormatHost, WarningKind } from '../input-format';
import { type RowSplitter, textsOf } from '../rows';
import type { InputWarnings } from '../warnings';
import {
  closingRowKind,
  declaredSeparator,
  guessSeparator,
  isFence,
  isInnerTotals,
  isNumber,
  isUnitsRow,
  looksLikeNames,
  readingsOf,
  roughCells,
  rowsForGuess,
  sampleRows,
  separatorsIn,
  TOTAL_LABELS,
  type TotalsFindings,
  warnOfOpening,
  warnOfTotals,
} from './heuristics';
import { Quoting, type TableDialect, type TableRow, TableSeparator } from './rows';
import type { TableShortCut } from './short-cut';

const SAMPLE_BYTES = 32 * 1024;

/** What the tables of one run share. */
export interface SharedByTables {
  readonly shortCut: TableShortCut;
  readonly host: FormatHost;
  readonly rows: RowSplitter<TableRow>;
  readonly warnings: InputWarnings;
  readonly header: Header | undefined;
  readonly usualSeparator: string;
  /** From `-F`, or an assignment to FS. */
  givenSeparator(): string | undefined;
  closed(table: TableFile): void;
}

/** What is settled once the first rows are read. */
export interface TableState {
  readonly dialect: TableDialect;
  /** Without `-H`, those of a first row that looks like a header. */
  readonly names: readonly string[] | undefined;
  /** The first row of data, which the last one is judged by. */
  readonly firstCells: readonly string[];
}

const enum Stage {
  Sniffing,
  SeparatorLine,
  FirstRow,
  FirstData,
  SecondData,
  Body,
}

/** One table: its dialect, its header, and the warnings about rows that do not fit it. */
export class TableFile implements FileRules, RecordSeparator {
  readonly separator: RecordSeparator = this;
  readonly dialect: TableDialect;
  totals: TotalsFindings = {};
  private readonly file: InputFile;
  private readonly rowEnds: TableSeparator;
  private stage = Stage.Sniffing;
  private dropsEmptyColumns: boolean;
  private hasTitle = false;
  /** The lines that were dropped above the header. */
  private readonly preamble: readonly string[];
  private rowsToSkip: number;
  private names: readonly string[] | undefined;
  private repeats: RepeatedHeader | undefined = undefined;
  /** The first cells that earn a row a closer look. */
  private suspects = new CellFilter([]);
  private firstCells: readonly string[] = [];
  private firstLine = 0;
  /** The latest row of the body while it is in the chunk, and `file.lines` at its time. */
  private lastStart = 0;
  private lastEnd = 0;
  private lastLines = 0;

  constructor(
    private readonly shared: SharedByTables,
    readonly reader: CheckingReader,
    state: TableState | undefined,
  ) {
    const { heap, options } = shared.host;
    const file = (this.file = reader.file);
    this.preamble = shared.header && file.isMain && !state ? this.dropTitle() : [];
    this.dialect = state
      ? { ...state.dialect }
      : {
          separator: shared.usualSeparator.charCodeAt(0),
          hasQuoting: !options.noQuotes,
          width: 0,
          paddedWidth: 0,
        };
    this.rowEnds = new TableSeparator(heap, shared.rows, this.dialect, file);
    this.dropsEmptyColumns = shared.header !== undefined;
    this.rowsToSkip = options.skipAfterHeader ?? 0;
    if (!state) return;
    this.stage = Stage.Body;
    this.firstCells = state.firstCells;
    this.watchFor(state.names);
  }

  get state(): TableState | undefined {
    const { dialect, names, firstCells } = this;
    return this.stage === Stage.Body && !this.rowEnds.hasBareReturns && !this.preamble.some(isFence)
      ? { dialect, names, firstCells }
      : undefined;
  }

  scan(window: InputWindow): boolean {
    return (this.stage !== Stage.Sniffing || this.sniff(window)) && this.rowEnds.scan(window);
  }

  accepts(start: number, end: number): boolean {
    const row = this.shared.rows.ahead;
    if (row.isBlank || (row.count === 1 && this.isClosingFence(start, end))) return false;
    if (row.quoting !== Quoting.WellFormed) this.warnOfQuote(row);
    if (this.stage !== Stage.Body && !this.acceptsEarly(row)) return false;
    if (row.count !== this.dialect.width) this.checkWidth(row);
    if (
      this.suspects.mayHold(this.shared.host.heap.bytes, row.edges, 1) &&
      !this.acceptsSuspect(row)
    )
      return false;
    this.lastStart = start;
    this.lastEnd = end;
    this.lastLines = this.file.lines;
    return true;
  }

  preview(): Preview | undefined {
    const { rows, header, host } = this.shared;
    if (this.stage !== Stage.Body || this.dialect.width < 2) return undefined;
    const { ahead: row } = rows;
    return {
      row,
      parse: (start, limit) => {
        const end = this.rowEnds.peek(start, limit);
        const isOrdinary =
          end >= 0 &&
          row.count === this.dialect.width &&
          row.quoting === Quoting.WellFormed &&
          !row.isBlank &&
          !this.suspects.mayHold(host.heap.bytes, row.edges, 1);
        return isOrdinary ? end : -1;
      },
      locator: (name) => header?.locator(name, rows),
      shortCut: this.dialect.hasQuoting
        ? this.shared.shortCut.of(row, this.dialect.separator, this.suspects)
        : undefined,
      noteLast: (start, end) => {
        this.lastStart = start;
        this.lastEnd = end;
        this.lastLines = this.file.lines;
      },
    };
  }

  beforeDiscard(): void {
    const { record } = this.shared.host;
    // Once $0 has left the chunk, nothing tells which dialect it is in.
    if (this.reader.holds(record.source.start)) record.fieldCount();
    this.judgeLastRow();
  }

  atEnd(): void {
    this.judgeLastRow();
    const { file, shared } = this;
    if (file.origin === Origin.Operand)
      warnOfTotals(shared.warnings, file.name, this.totals, shared.host.options.skipLast);
  }

  release(): void {
    this.shared.rows.forgetAhead();
    this.shared.closed(this);
  }

  /**
   * The end of a range is not the end of the table, so its totals are for the main thread to warn
   * of.
   */
  handOverTotals(): TotalsFindings {
    this.judgeLastRow();
    const { totals } = this;
    this.totals = {};
    return this.file.origin === Origin.Resumed ? totals : {};
  }

  private dropTitle(): string[] {
    const { shared } = this;
    let given = shared.givenSeparator();
    return dropLinesAboveHeader(shared.host, this.file, (row) => {
      given ??= declaredSeparator(row);
      return readingsOf(row, given);
    });
  }

  private isClosingFence(start: number, end: number): boolean {
    return this.preamble.some(isFence) && isFence(this.shared.host.heap.read(start, end));
  }

  private judgeLastRow(): void {
    const {
      lastStart,
      lastEnd,
      reader,
      shared: {
        host: { heap },
      },
    } = this;
    this.lastStart = 0;
    if (lastStart === 0 || this.stage !== Stage.Body || this.dialect.width === 0) return;
    const text = lastEnd - lastStart < SAMPLE_BYTES ? heap.read(lastStart, lastEnd) : '';
    const kind = closingRowKind(this.cellsOf(text), this.firstCells);
    this.totals.last = {
      kind,
      text,
      line: kind
        ? this.lastLines + heap.kernel.countByte(reader.base, lastStart, Byte.Newline) + 1
        : 0,
    };
  }

  /** Settles the separator. Returns false if that takes more input. */
  private sniff({ position, filled, atEnd }: InputWindow): boolean {
    const { shared, file } = this;
    const text = shared.host.heap.read(position, Math.min(filled, position + SAMPLE_BYTES));
    const isCut = filled - position > SAMPLE_BYTES;
    const declared = declaredSeparator(text);
    const whole = sampleRows(text, atEnd && !isCut);
    const rows = (whole.length === 0 && isCut ? sampleRows(text, true) : whole).slice(
      declared ? 1 : 0,
    );
    const given = shared.givenSeparator() ?? declared ?? declaredSeparator(this.preamble.join(''));
    const isComplete = atEnd || isCut;
    const evidence = given ? rows : rowsForGuess(rows, isComplete);
    const { separator, alternative } = given
      ? { separator: given, alternative: undefined }
      : guessSeparator(evidence, shared.usualSeparator, shared.host.options.decimalComma);
    const mayEndInEmptyColumn =
      rows.length > 0 && hasNamesAndEmptyColumn(roughCells(rows[0].text, separator));
    const needsTwoRows =
      file.isMain &&
      evidence.length > 0 &&
      (mayEndInEmptyColumn ||
        (!given && separatorsIn(evidence[0], shared.usualSeparator).length > 1));
    if (evidence.length < (needsTwoRows ? 2 : 1) && !isComplete) return false;
    this.dialect.separator = separator.charCodeAt(0);
    this.dropsEmptyColumns ||=
      mayEndInEmptyColumn && rows.length > 1 && roughCells(rows[1].text, separator).at(-1) === '';
    this.stage = declared ? Stage.SeparatorLine : Stage.FirstRow;
    if (!file.isMain || rows.length === 0) return true;
    const place = this.reader.placeOf(position);
    this.hasTitle = warnOfOpening(shared.warnings, place, { rows, separator, alternative, given });
    if (!given && shared.usualSeparator === '\t' && separator !== '\t')
      shared.warnings.give(
        'separator',
        place,
        `the table is not split at tabs but at ${quoteString(separator)}, which fits its first rows`,
        "give -F'\\t' to split at tabs all the same, or --from=csv",
      );
    return true;
  }

  private acceptsEarly(row: TableRow): boolean {
    if (this.stage === Stage.SeparatorLine) {
      this.stage = Stage.FirstRow;
      return false;
    }
    if (!this.file.isMain) {
      this.stage = Stage.Body;
    } else if (this.stage === Stage.FirstRow) {
      return this.acceptsFirst(row);
    } else if (this.repeats?.namesIn(row.edges, row.count)) {
      // `acceptsSuspect` deals with it.
      return true;
    } else if (this.stage === Stage.FirstData) {
      if (this.rowsToSkip-- > 0) return false;
      this.takeFirstData(row);
    } else {
      this.checkSecondData(row);
      this.stage = Stage.Body;
    }
    return true;
  }

  private acceptsFirst(row: TableRow): boolean {
    const {
      header,
      host: { heap },
    } = this.shared;
    this.takeWidth(row);
    const cells = textsOf(heap, row.edges, row.count);
    this.stage = Stage.FirstData;
    header?.take(cells);
    if (header || looksLikeNames(cells)) this.names = cells;
    else this.takeFirstData(row);
    if (header) this.watchFor(cells);
    return !header;
  }

  private watchFor(names: readonly string[] | undefined): void {
    this.names = names;
    this.repeats = names && new RepeatedHeader(this.shared.host.heap, names);
    this.suspects = new CellFilter([...TOTAL_LABELS, ...(this.repeats?.firstCells ?? [])]);
  }

  private acceptsSuspect(row: TableRow): boolean {
    const {
      header,
      warnings,
      host: { options },
    } = this.shared;
    const names = this.repeats?.namesIn(row.edges, row.count);
    if (!names) {
      if (!this.totals.labelled && warnings.wants('totals')) this.checkForTotals(row);
    } else if (options.skipRepeatedHeader) {
      header?.take((this.names = names));
      this.rowsToSkip = options.skipAfterHeader ?? 0;
      if (this.rowsToSkip > 0) this.stage = Stage.FirstData;
      return false;
    } else if (warnings.wants('header')) {
      warnOfRepeatedHeader(warnings, this.reader.placeOf(row.start), header !== undefined);
    }
    return true;
  }

  private checkForTotals(row: TableRow): void {
    const { heap } = this.shared.host;
    if (
      row.edges.startOf(1) === row.edges.endOf(1) ||
      (row.count === this.dialect.width && !row.hasEmptyField)
    )
      return;
    const cells = textsOf(heap, row.edges, row.count);
    if (!isInnerTotals(cells, this.firstCells)) return;
    this.totals.labelled = {
      line: this.reader.placeOf(row.start).line,
      text: heap.read(row.start, row.end),
      label: cells[0],
    };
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
    if (
      this.shared.header &&
      row.count === dialect.paddedWidth + 1 &&
      row.usedWidth(dialect.width) === dialect.width
    )
      dialect.paddedWidth++;
    row.dropEmptyColumns(dialect);
    this.firstCells = this.cellsOf(this.shared.host.heap.read(row.start, row.end));
    this.firstLine = this.reader.placeOf(row.start).line;
    this.stage = Stage.SecondData;
    if (!this.shared.header && this.firstCells.some(isNumber)) this.watchFor(this.names);
  }

  /** It tells whether the row above it was data. */
  private checkSecondData(row: TableRow): void {
    const {
      firstCells,
      firstLine,
      shared: {
        header,
        warnings,
        host: { heap, options },
      },
    } = this;
    const below = this.cellsOf(heap.read(row.start, row.end));
    // A table of nothing but words may well start with a row of data.
    if (!this.repeats) this.watchFor(below.some(isNumber) ? this.names : undefined);
    if (!this.names || this.hasTitle || (!header && looksLikeNames(firstCells))) return;
    const kind = isUnitsRow(firstCells, below)
      ? 'units'
      : isInnerTotals(firstCells, below)
        ? 'totals'
        : undefined;
    if (!kind) return;
    const drop = `drop it with ${header ? '' : '-H '}--skip-after-header=${(options.skipAfterHeader ?? 0) + 1}`;
    const remedy = looksLikeNames(firstCells)
      ? `${drop}, or give --skip=${firstLine - 1} if it is the header`
      : drop;
    warnings.give(
      kind,
      { file: this.file.name, line: firstLine },
      `the row under the header looks like ${kind} but was read as data`,
      remedy,
    );
  }

  private checkWidth(row: TableRow): void {
    const { width, paddedWidth } = this.dialect;
    const { count } = row;
    if (
      width === 0 ||
      (count > width && count <= paddedWidth) ||
      row.quoting !== Quoting.WellFormed ||
      !this.shared.warnings.wants('width')
    )
      return;
    const cause = `this row has ${count} field${count === 1 ? '' : 's'}, but ${this.shared.header ? 'the header' : 'the first row'} has ${width}`;
    const remedy =
      count > width
        ? 'quote values that hold the separator, or drop a title with --skip'
        : 'drop notes after the table with --skip-last, or test NF in the program';
    this.warn('width', row, cause, remedy);
  }

  private warnOfQuote(row: TableRow): void {
    const cause =
      row.quoting === Quoting.Unclosed
        ? 'a quote in this row is never closed, so its field runs to the end of the file'
        : 'a quoted field in this row goes on behind its last quote, so a quote is unclosed or not doubled';
    if (this.file.origin !== Origin.Command)
      this.warn(
        'quote',
        row,
        cause,
        'mend the row, or give --no-quotes if quotes are ordinary text',
      );
  }

  private warn(kind: WarningKind, row: TableRow, cause: string, remedy: string): void {
    if (this.shared.warnings.wants(kind))
      this.shared.warnings.give(kind, this.reader.placeOf(row.start), cause, remedy);
  }

  private cellsOf(text: string): string[] {
    return roughCells(text, String.fromCharCode(this.dialect.separator)).slice(
      0,
      this.dialect.width,
    );
  }
}

function hasNamesAndEmptyColumn(cells: readonly string[]): boolean {
  return cells.at(-1) === '' && looksLikeNames(cells.slice(0, -1));
}
