import type { ByteSource } from '../io/channel';
import { RecordReader } from '../records/reader';
import type { Runtime } from '../runtime';
import { ACCESS_LOG_COLUMNS, AccessLogRow } from './access-log';
import { CheckingReader } from './checking-reader';
import { Columns } from './columns';
import type { InputFormat, NamedFields } from './input-format';
import { JsonFields } from './json/fields';
import { JsonRow } from './json/row';
import { JsonSeparator } from './json/separator';
import { KeyedFields } from './keyed-fields';
import { LogfmtRow } from './logfmt';
import { type Row, RowSplitter } from './rows';
import { UnparsedRecords } from './unparsed';

/** A format in which every record stands for itself. One that does not parse has no fields, and is counted. */
abstract class LogFormat<Kind extends Row> implements InputFormat {
  abstract readonly names: NamedFields;
  readonly stringSplitter = undefined;
  readonly unparsed: UnparsedRecords;
  protected readonly rows: RowSplitter<Kind>;

  constructor(protected readonly runtime: Runtime, title: string, createRow: () => Kind) {
    this.unparsed = new UnparsedRecords(runtime, title);
    this.rows = new RowSplitter(runtime.context, createRow);
    runtime.settings.fixSplitter(this.rows);
  }

  openMain(source: ByteSource, name: string): RecordReader {
    const { rows, unparsed } = this;
    return new CheckingReader(this.runtime.settings, source, undefined, {
      accepts: (start, end) => {
        if (!rows.ahead.parse(start, end) && start < end) unparsed.add(name);
        return start < end;
      },
      release: () => rows.forgetAhead(),
    });
  }

  openSide(source: ByteSource, _name: string, chunkBytes: number): RecordReader {
    return new RecordReader(this.runtime.settings, source, chunkBytes);
  }

  finish(): void {
    this.unparsed.report();
  }
}

export class AccessLogFormat extends LogFormat<AccessLogRow> {
  readonly names: NamedFields;

  constructor(runtime: Runtime) {
    super(runtime, 'in the common or combined log format', () => new AccessLogRow(runtime.context));
    this.names = new Columns(runtime.record, ACCESS_LOG_COLUMNS);
  }
}

export class LogfmtFormat extends LogFormat<LogfmtRow> {
  readonly names: NamedFields;

  constructor(runtime: Runtime) {
    super(runtime, 'logfmt', () => new LogfmtRow(runtime.context));
    this.names = new KeyedFields(runtime.record, this.rows);
  }
}

export class JsonFormat extends LogFormat<JsonRow> {
  readonly names: NamedFields;

  constructor(runtime: Runtime) {
    super(runtime, 'JSON', () => new JsonRow(runtime.context));
    this.names = new JsonFields(runtime.context, runtime.record, this.rows);
  }

  override openMain(source: ByteSource, name: string): RecordReader {
    const { rows, unparsed, runtime } = this;
    const separator = new JsonSeparator(runtime.heap, rows);
    return new CheckingReader(runtime.settings, source, separator, {
      accepts: () => {
        if (!separator.isValid) unparsed.add(name);
        return true;
      },
      release: () => rows.forgetAhead(),
    });
  }
}
