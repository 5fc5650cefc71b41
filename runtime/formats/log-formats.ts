// The formats in which each record stands for itself: access logs, logfmt and JSON.
import { Byte } from '../bytes';
import type { ByteSource } from '../io/channel';
import type { RecordReader } from '../records/reader';
import { ACCESS_LOG_COLUMNS, AccessLogRow } from './access-log';
import { BaseFormat, type CheckingReader } from './base-format';
import { Columns } from './header';
import { type InputFile, Origin } from './input-file';
import type { FormatHost, NamedFields, RecordSyntax } from './input-format';
import { JsonFields, JsonRow } from './json/fields';
import { unescapeJson } from './json/scanner';
import { JsonSeparator } from './json/separator';
import { KeyedFields, KeyedRow, type Row, RowSplitter } from './rows';
import { type UnparsedCount, UnparsedRecords } from './warnings';

/**
 * A format in which every record stands for itself. One that does not parse has no fields, and is
 * counted.
 */
abstract class LogFormat<RowType extends Row> extends BaseFormat<true, UnparsedCount> {
  protected readonly rows: RowSplitter<RowType>;
  private readonly unparsed: UnparsedRecords;
  /**
   * A worker's FNR may be only a stand-in, so the records of a range are counted from its start.
   */
  private fnrBeforeRange = 0;

  constructor(host: FormatHost, title: string, createRow: () => RowType) {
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

  syntax(): RecordSyntax {
    return { kind: 'line' };
  }
}

export class LogfmtFormat extends LogFormat<LogfmtRow> {
  readonly names: NamedFields;

  constructor(host: FormatHost) {
    super(host, 'logfmt', () => new LogfmtRow(host.context));
    this.names = new KeyedFields(host.record, this.rows);
  }

  syntax(): RecordSyntax {
    return { kind: 'logfmt' };
  }
}

export class JsonFormat extends LogFormat<JsonRow> {
  readonly names: NamedFields;
  private mainSeparator: JsonSeparator | undefined = undefined;

  constructor(host: FormatHost) {
    super(host, 'JSON', () => new JsonRow(host.context));
    this.names = new JsonFields(
      host.context,
      host.record,
      this.rows,
      host.options.to === 'json' || host.options.to === 'same',
    );
  }

  syntax(): RecordSyntax {
    return { kind: 'json' };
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

/** `key=value` pairs. A key without a value is empty, and quoted values have JSON's escapes. */
class LogfmtRow extends KeyedRow {
  parse(start: number, end: number): boolean {
    const { bytes } = this.context.heap;
    let hasPair = false;
    this.begin(start, end);
    for (let at = start; ;) {
      while (at < end && bytes[at] <= Byte.Space) at++;
      if (at === end) return hasPair || this.fail();
      const key = at;
      while (at < end && bytes[at] > Byte.Space && bytes[at] !== Byte.Equals) at++;
      const keyEnd = at;
      if (at < end && bytes[at] === Byte.Equals) {
        hasPair = true;
        at = this.value(at + 1, end);
      } else {
        this.add(at, at);
      }
      if (at < 0 || keyEnd === key) return this.fail();
      this.addKey(key, keyEnd);
    }
  }

  /** Returns where the value ends, or -1 if its quote is not closed. */
  private value(start: number, end: number): number {
    const { bytes } = this.context.heap;
    let at = start;
    if (at === end || bytes[at] !== Byte.Quote) {
      while (at < end && bytes[at] > Byte.Space) at++;
      this.add(start, at);
      return at;
    }
    let hasEscape = false;
    for (at++; at < end && bytes[at] !== Byte.Quote; at++) {
      if (bytes[at] !== Byte.Backslash) continue;
      hasEscape = true;
      at++;
    }
    if (at >= end) return -1;
    if (hasEscape) this.add(unescapeJson(this.unquoting(), start + 1, at), this.unquoted.end);
    else this.add(start + 1, at);
    return at + 1;
  }

  private fail(): false {
    this.count = 0;
    return false;
  }
}
