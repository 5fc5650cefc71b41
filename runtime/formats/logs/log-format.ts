// The formats in which each record stands for itself.
import { Byte } from '../../bytes';
import type { Locator, Preview } from '../../records/preview';
import type { Cell } from '../../values/cell';
import type { ScalarContext } from '../../values/context';
import { BaseFormat, type CheckingReader, type FileRules, type FormatRun } from '../base-format';
import { Columns } from '../header';
import { type InputFile, Origin } from '../input-file';
import type { NamedFields, RecordSyntax } from '../input-format';
import { KeyedFields } from '../named-fields';
import { type Row, RowSplitter } from '../rows';
import { type UnparsedCount, UnparsedRecords } from '../warnings';
import { LogfmtRow } from './logfmt';

/** A record that does not parse has no fields, and is counted. */
export abstract class LogFormat<RowType extends Row> extends BaseFormat<unknown, UnparsedCount> {
  abstract override readonly names: NamedFields & {
    locator(name: Cell, rows: RowSplitter<RowType>): Locator | undefined;
  };
  readonly ignoresSeparator = true;
  private readonly unparsed: UnparsedRecords;
  /**
   * A worker's FNR may be only a stand-in, so the records of a range are counted from its start.
   */
  private fnrBeforeRange = 0;

  /** The `title` ends the sentence "the record is not". */
  constructor(
    host: FormatRun,
    title: string,
    readonly splitter: RowSplitter<RowType>,
  ) {
    super(host);
    this.unparsed = new UnparsedRecords(this.warnings, title);
  }

  state(): unknown {
    return true;
  }

  takeCounts(): UnparsedCount {
    return this.unparsed.handOver();
  }

  addCounts(counts: UnparsedCount | undefined, linesBefore: number, recordsBefore: number): void {
    if (counts) this.unparsed.add(counts, linesBefore, recordsBefore);
  }

  override reportCounts(): void {
    this.unparsed.report();
  }

  protected rulesFor(reader: CheckingReader, _state: unknown): FileRules {
    const { splitter: rows } = this;
    const separator = this.cutIntoLines(reader);
    this.beginCounting(reader.file);
    const preview = (): Preview | undefined => this.previewOf(reader);
    if (!reader.file.isMain) return { separator, preview, accepts: () => true };
    return {
      separator,
      preview,
      accepts: (start, end) =>
        rows.ahead.parse(start, end) || (!this.isBlank(start, end) && this.keepUnparsed(reader)),
      release: () => rows.forgetAhead(),
    };
  }

  /** Parses lines ahead for a batch. */
  private previewOf(reader: CheckingReader): Preview | undefined {
    if (!reader.cutsAtNewline) return undefined;
    const { splitter: rows } = this;
    const { ahead: row } = rows;
    const { kernel } = this.host.heap;
    return {
      row,
      parse: (start, limit) => {
        const end = kernel.findByte(start, limit, Byte.Newline);
        return end > start && !this.mayBeDirective(start) && row.parse(start, end) ? end : -1;
      },
      locator: (name) => this.names.locator(name, rows),
    };
  }

  /** Whether the line that starts here may say something about the file, and be no record. */
  protected mayBeDirective(_start: number): boolean {
    return false;
  }

  protected beginCounting({ isMain, origin }: InputFile): void {
    if (isMain) this.fnrBeforeRange = origin === Origin.Resumed ? this.host.fnr() : 0;
  }

  /** Notes the record that is about to be counted. */
  protected keepUnparsed(reader: CheckingReader): true {
    this.unparsed.first ??= {
      ...reader.placeOf(reader.start),
      record: this.host.fnr() - this.fnrBeforeRange + 1,
    };
    this.unparsed.count++;
    return true;
  }

  private isBlank(start: number, end: number): boolean {
    const { bytes } = this.host.heap;
    while (start < end && bytes[start] <= Byte.Space) start++;
    return start === end;
  }
}

/** A log whose lines all have the same columns. */
export interface LineLog {
  readonly title: string;
  readonly columns: readonly string[];
  /** Further names, each with the column that it stands for. */
  readonly aliases?: ReadonlyMap<string, string>;
  createRow(context: ScalarContext): Row;
}

export class LineLogFormat extends LogFormat<Row> {
  readonly names: Columns;

  constructor(host: FormatRun, log: LineLog) {
    super(host, log.title, new RowSplitter(host.context, () => log.createRow(host.context)));
    this.names = new Columns(host, log.columns, log.aliases);
  }

  syntax(): RecordSyntax {
    return { kind: 'line' };
  }
}

export class LogfmtFormat extends LogFormat<LogfmtRow> {
  readonly names: KeyedFields<LogfmtRow>;

  constructor(host: FormatRun) {
    super(host, 'logfmt', new RowSplitter(host.context, () => new LogfmtRow(host.context)));
    this.names = new KeyedFields(host, this.splitter);
  }

  syntax(): RecordSyntax {
    return { kind: 'logfmt' };
  }
}
