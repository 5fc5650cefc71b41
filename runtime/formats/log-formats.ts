import { Byte } from '../bytes';
import type { ByteSource } from '../io/channel';
import type { RecordReader } from '../records/reader';
import type { FormatHost } from './host';
import { ACCESS_LOG_COLUMNS, AccessLogRow } from './access-log';
import { BaseFormat } from './base-format';
import type { CheckingReader } from './checking-reader';
import { Columns } from './columns';
import { type InputFile, Origin } from './input-file';
import type { NamedFields } from './input-format';
import { JsonFields } from './json/fields';
import { JsonRow } from './json/row';
import { JsonSeparator } from './json/separator';
import { KeyedFields } from './keyed-fields';
import { LogfmtRow } from './logfmt';
import { type Row, RowSplitter } from './rows';
import { type UnparsedCount, UnparsedRecords } from './unparsed';

/** A format in which every record stands for itself. One that does not parse has no fields, and is counted. */
abstract class LogFormat<Kind extends Row> extends BaseFormat<true, UnparsedCount> {
  protected readonly rows: RowSplitter<Kind>;
  private readonly unparsed: UnparsedRecords;
  /** A worker's FNR may be only a stand-in, so the records of a range are counted from its start. */
  private fnrBeforeRange = 0;

  constructor(host: FormatHost, title: string, createRow: () => Kind) {
    super(host);
    this.unparsed = new UnparsedRecords(this.warnings, title);
    this.rows = new RowSplitter(host.context, createRow);
    host.settings.fixSplitter(this.rows);
  }

  override openMain(source: ByteSource, name: string): RecordReader {
    this.fnrBeforeRange = 0;
    return super.openMain(source, name);
  }

  override openResumed(source: ByteSource, name: string, resumption: unknown): RecordReader {
    this.fnrBeforeRange = this.host.fnr();
    return super.openResumed(source, name, resumption);
  }

  override finish(): void {
    this.unparsed.report();
  }

  protected open(file: InputFile, chunkBytes: number, _state: true | undefined): CheckingReader {
    const { rows } = this;
    if (!file.isMain) return this.readerOf(file, chunkBytes, { accepts: () => true });
    const reader: CheckingReader = this.readerOf(file, chunkBytes, {
      accepts: (start, end) =>
        rows.ahead.parse(start, end) || (!this.isBlank(start, end) && this.keepUnparsed(reader)),
      release: () => rows.forgetAhead(),
    });
    return reader;
  }

  protected state(): true | undefined {
    return true;
  }

  protected takeCounts(): UnparsedCount {
    return this.unparsed.handOver();
  }

  protected addCounts(counts: UnparsedCount, linesBefore: number, recordsBefore: number): void {
    this.unparsed.add(counts, linesBefore, recordsBefore);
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

export class AccessLogFormat extends LogFormat<AccessLogRow> {
  readonly names: NamedFields;

  constructor(host: FormatHost) {
    super(host, 'in the common or combined log format', () => new AccessLogRow(host.context));
    this.names = new Columns(host.record, ACCESS_LOG_COLUMNS);
  }
}

export class LogfmtFormat extends LogFormat<LogfmtRow> {
  readonly names: NamedFields;

  constructor(host: FormatHost) {
    super(host, 'logfmt', () => new LogfmtRow(host.context));
    this.names = new KeyedFields(host.record, this.rows);
  }
}

export class JsonFormat extends LogFormat<JsonRow> {
  readonly names: NamedFields;
  private mainSeparator: JsonSeparator | undefined = undefined;

  constructor(host: FormatHost) {
    super(host, 'JSON', () => new JsonRow(host.context));
    this.names = new JsonFields(host.context, host.record, this.rows, host.options.to === 'json');
  }

  protected override open(
    file: InputFile,
    chunkBytes: number,
    isResumed: true | undefined,
  ): CheckingReader {
    const { rows } = this;
    const separator = new JsonSeparator(this.host.heap, rows, isResumed ?? false);
    let arrayLine = 0;
    const locateArray = (): void => {
      if (separator.isInArray && separator.arrayStart > 0)
        arrayLine = reader.placeOf(separator.arrayStart).line;
      separator.arrayStart = 0;
    };
    if (file.isMain) this.mainSeparator = separator;
    const reader: CheckingReader = this.readerOf(file, chunkBytes, {
      separator,
      accepts: () => separator.isValid || !file.isMain || this.keepUnparsed(reader),
      beforeDiscard: locateArray,
      atEnd: () => {
        locateArray();
        if (!separator.isInArray || file.origin === Origin.Command) return;
        const cause = 'the array that opens here is never closed, so the file may be cut off';
        this.warnings.give(
          'bracket',
          { file: file.name, line: arrayLine },
          cause,
          'get the whole file, or add the "]"',
        );
      },
      release: () => rows.forgetAhead(),
    });
    return reader;
  }

  protected override state(): true | undefined {
    return this.mainSeparator?.canBeResumed || undefined;
  }
}
