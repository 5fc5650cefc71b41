// The output formats of `--to`. Each `print` is one row; `printf` and standard error stay plain.
import { Byte } from '../bytes';
import type { ByteSink } from '../io/channel';
import type { Output } from '../io/output';
import { Printer } from '../records/printer';
import type { Joiner } from '../records/record';
import { type Cell, Has, Kind } from '../values/cell';
import type { ScalarContext } from '../values/context';
import type { NumberFormat } from '../values/number-format';
import { BYTE_ORDER_MARK } from './input-file';
import type { NamedFields, PrinterHost } from './input-format';
import { compactJson, jsonString, putJsonScalar } from './json/write';
import { excerpt } from './warnings';

const CSV: TableStyle = { separator: ',', lineEnd: '\n', mark: '', guardsFormulas: false };

/** The printer for `--to`. */
export function createPrinter(host: PrinterHost): Printer {
  switch (host.options.to) {
    case 'json':
      return new JsonPrinter(host);
    case 'tsv':
      return new TablePrinter(host, { ...CSV, separator: '\t' });
    case 'excel':
      return new TablePrinter(host, {
        ...CSV,
        lineEnd: '\r\n',
        mark: BYTE_ORDER_MARK,
        guardsFormulas: true,
      });
    default:
      return new TablePrinter(host, CSV);
  }
}

/**
 * A printer for which each `print` is one row of some format. Standard error is for messages, and
 * stays plain.
 */
abstract class RowPrinter extends Printer {
  private readonly values: Cell[] = [];
  private count = 0;

  constructor(protected readonly host: PrinterHost) {
    super(host.context, host.plain.separator, host.plain.terminator);
  }

  override first(output: Output, value: Cell): void {
    if (this.isPlain(output)) return super.first(output, value);
    this.values[0] = value;
    this.count = 1;
  }

  override next(output: Output, value: Cell): void {
    if (this.isPlain(output)) super.next(output, value);
    else this.values[this.count++] = value;
  }

  override end(output: Output): void {
    if (this.isPlain(output)) return super.end(output);
    this.printValues(output, this.values, this.count, this.context.ofmt);
    output.commit();
  }

  override record(output: Output, whole: Cell): void {
    if (this.isPlain(output)) return super.record(output, whole);
    this.printRecord(output);
    output.commit();
  }

  protected abstract printValues(
    output: Output,
    values: readonly Cell[],
    count: number,
    numbers: NumberFormat,
  ): void;

  protected abstract printRecord(output: Output): void;

  /** Whether $0 has text but no fields. That text must not get lost. */
  protected isUnparsed(): boolean {
    const { record, format } = this.host;
    return (
      record.fieldCount() === 0 &&
      !record.isEdited &&
      format?.names !== undefined &&
      !format.names.isJson?.() &&
      /[^ \t]/.test(record.source.toString())
    );
  }

  private isPlain(output: Output): boolean {
    return output === this.host.stderr;
  }
}

/**
 * `--to=json`: a line for each `print`. A record with names is an object, and anything else an
 * array.
 */
class JsonPrinter extends RowPrinter {
  override readonly joiner: Joiner = (target) => this.putFields(target);
  /** Each field's name in the last record, and its text as a key. */
  private readonly keys: { readonly name: string; readonly text: string }[] = [];

  protected printValues(
    { buffer }: Output,
    values: readonly Cell[],
    count: number,
    numbers: NumberFormat,
  ): void {
    buffer.putByte(Byte.OpenBracket);
    for (let index = 0; index < count; index++) {
      if (index > 0) buffer.putByte(Byte.Comma);
      this.putValue(buffer, values[index], this.jsonFieldOf(values[index]), numbers);
    }
    buffer.putString(']\n');
  }

  protected printRecord(output: Output): void {
    const { record, format } = this.host;
    const { buffer } = output;
    if (this.isUnparsed())
      return this.printValues(output, [record.source], 1, this.context.convfmt);
    if (record.isEdited) buffer.put(record.whole());
    else if (format?.names?.isJson?.()) buffer.putString(compactJson(record.source.toString()));
    else this.putFields(buffer);
    buffer.putByte(Byte.Newline);
  }

  private putFields(target: Cell): void {
    const { record, format } = this.host;
    const count = record.fieldCount();
    const names = format?.names?.nameOf(1) === undefined ? undefined : format?.names;
    target.putByte(names ? Byte.OpenBrace : Byte.OpenBracket);
    for (let field = 1; field <= count; field++) {
      if (field > 1) target.putByte(Byte.Comma);
      if (names) target.putString(this.keyOf(field, names.nameOf(field) ?? String(field)));
      this.putValue(target, record.fieldAt(field), field, this.context.convfmt);
    }
    target.putByte(names ? Byte.CloseBrace : Byte.CloseBracket);
  }

  private keyOf(field: number, name: string): string {
    if (this.keys.at(field - 1)?.name !== name)
      this.keys[field - 1] = { name, text: `${jsonString(name)}:` };
    return this.keys[field - 1].text;
  }

  private putValue(target: Cell, value: Cell, field: number, numbers: NumberFormat): void {
    const names = this.host.format?.names;
    const json = field > 0 ? names?.jsonOf?.(field) : names?.nestedJsonOf?.(value);
    if (json === undefined) putJsonScalar(target, value, numbers);
    else target.putString(compactJson(json));
  }

  /** The field of a JSON record that this cell is, or 0. */
  private jsonFieldOf(value: Cell): number {
    const { record, format } = this.host;
    if (!format?.names?.jsonOf || value.stamp !== record.serial) return 0;
    let field = record.fieldCount();
    while (field > 0 && record.fieldAt(field) !== value) field--;
    return field;
  }
}

interface TableStyle {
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
class TablePrinter extends RowPrinter {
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

const PLAIN_NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$/;

const enum ByteClass {
  Quoted = 1,
  QuotedIfAlone = 2,
  Formula = 4,
}

/** Writes rows so that `--from` reads the same values back. */
class TableWriter {
  private readonly classes = new Uint8Array(256);
  private readonly separator: number;
  private readonly number: Cell;

  /** With `guardsFormulas`, text that a spreadsheet would run gets a leading apostrophe. */
  constructor(context: ScalarContext, separator: string, guardsFormulas: boolean) {
    this.separator = separator.charCodeAt(0);
    this.number = context.newCell();
    this.mark(`${separator}"\r\n`, ByteClass.Quoted);
    // In a table of one column, a reader would take these for the separator, and Ctrl-Z for the
    // end.
    this.mark(',;\t\x1a', ByteClass.QuotedIfAlone);
    if (guardsFormulas) this.mark('=+-@\t\r', ByteClass.Formula);
  }

  putRow(target: Cell, values: readonly Cell[], count: number, numbers: NumberFormat): void {
    const lengthBefore = target.end - target.start;
    const quoted = count === 1 ? ByteClass.Quoted | ByteClass.QuotedIfAlone : ByteClass.Quoted;
    for (let index = 0; index < count; index++) {
      if (index > 0) target.putByte(this.separator);
      this.putValue(target, this.textOf(values[index], numbers), quoted);
    }
    // Bare separators would be a blank row, which readers skip.
    if (target.end - target.start - lengthBefore === count - 1) target.putString('""');
  }

  private mark(characters: string, byteClass: ByteClass): void {
    for (const character of characters) this.classes[character.charCodeAt(0)] |= byteClass;
  }

  private textOf(value: Cell, numbers: NumberFormat): Cell {
    if ((value.state & Has.KindMask) !== Kind.Number) return value.toText();
    numbers.write(this.number.clear(), value.number);
    return this.number;
  }

  private putValue(target: Cell, value: Cell, quoted: number): void {
    const { classes } = this;
    const {
      start,
      end,
      heap: { bytes, kernel },
    } = value;
    if (start === end) return;
    let found = 0;
    for (let at = start; at < end; at++) found |= classes[bytes[at]];
    const needsQuotes =
      (found & quoted) !== 0 || bytes[start] === Byte.Space || bytes[end - 1] === Byte.Space;
    if (needsQuotes) target.putByte(Byte.Quote);
    if (classes[bytes[start]] & ByteClass.Formula && !isNumber(value))
      target.putByte(Byte.Apostrophe);
    let at = start;
    for (
      let quote;
      needsQuotes && (quote = kernel.findByte(at, end, Byte.Quote)) >= 0;
      at = quote + 1
    ) {
      target.putBytes(at, quote + 1);
      target.putByte(Byte.Quote);
    }
    target.putBytes(at, end);
    if (needsQuotes) target.putByte(Byte.Quote);
  }
}

/** `sprintf` gives strings, and those are numbers to a spreadsheet all the same. */
function isNumber(value: Cell): boolean {
  return (
    PLAIN_NUMBER.test(value.toString()) ||
    (value.kind === Kind.StrNum && Number.isFinite(value.number))
  );
}
