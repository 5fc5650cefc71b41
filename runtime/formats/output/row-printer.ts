import { AwkError } from '../../errors';
import type { Output } from '../../io/output';
import { Printer } from '../../records/printer';
import { type Cell, Has, Kind } from '../../values/cell';
import type { NumberFormat } from '../../values/number-format';
import type { PrinterHost } from '../input-format';
import { putNumber } from '../json/write';

/**
 * Values to be printed. Numbers follow OFMT if they were printed, and CONVFMT if they are fields.
 */
export interface Row {
  readonly cells: Cell[];
  count: number;
  numbers: NumberFormat;
}

/** A printer for which each `print` is one row of some format. It also carries out `--columns`. */
export abstract class RowPrinter extends Printer {
  /** The names that `--columns` gives. */
  protected readonly columns: readonly string[] | undefined;
  private readonly printed: Row;
  private readonly fields: Row;
  /** For each column its name, and a cell for a value from inside a field. */
  private readonly picks: readonly { readonly name: Cell; readonly result: Cell }[];
  private readonly missing: Cell;
  private readonly numberText: Cell;

  constructor(protected readonly host: PrinterHost) {
    const { context, plain, options } = host;
    super(context, plain.separator, plain.terminator);
    this.columns = options.columns;
    if (this.columns?.join() === '') throw new AwkError('the list of columns has no name in it');
    this.printed = { cells: [], count: 0, numbers: context.ofmt };
    this.fields = { cells: [], count: 0, numbers: context.convfmt };
    this.picks = (this.columns ?? []).map((name) => ({
      name: context.newCell().setString(name),
      result: context.newCell(),
    }));
    this.missing = context.newCell().setValue(null);
    this.numberText = context.newCell();
  }

  override first(output: Output, value: Cell): void {
    if (this.isPlain(output)) return super.first(output, value);
    this.printed.cells[0] = value;
    this.printed.count = 1;
  }

  override next(output: Output, value: Cell): void {
    if (this.isPlain(output)) super.next(output, value);
    else this.printed.cells[this.printed.count++] = value;
  }

  override end(output: Output): void {
    if (this.isPlain(output)) return super.end(output);
    this.printValues(output, this.printed, this.columns);
    this.commit(output);
  }

  override record(output: Output, whole: Cell): void {
    if (this.isPlain(output)) return super.record(output, whole);
    if (this.isUnparsed()) this.printUnparsed(output);
    else if (this.columns) this.printValues(output, this.pickedFields(), this.columns);
    else this.printRecord(output);
    this.commit(output);
  }

  /** There may be more or fewer values than names. */
  protected abstract printValues(output: Output, row: Row, names?: readonly string[]): void;

  protected abstract printRecord(output: Output): void;

  protected printUnparsed(output: Output): void {
    this.printValues(output, this.sourceAsRow());
  }

  protected commit(output: Output): void {
    output.commit();
  }

  /** Whether $0 has text but no fields. That text must not get lost. */
  private isUnparsed(): boolean {
    const { record, format } = this.host;
    return (
      record.fieldCount() === 0 &&
      !record.isEdited &&
      format?.names !== undefined &&
      !format.names.isJson?.() &&
      /[^ \t]/.test(record.source.toString())
    );
  }

  /** This row and the next two are valid until one of them is asked for again. */
  protected allFields(): Row {
    const { fields } = this;
    const { record } = this.host;
    fields.count = record.fieldCount();
    for (let field = 1; field <= fields.count; field++)
      fields.cells[field - 1] = record.fieldAt(field);
    return fields;
  }

  protected sourceAsRow(): Row {
    this.fields.cells[0] = this.host.record.source;
    this.fields.count = 1;
    return this.fields;
  }

  /** Fields that have no names take those of the columns. */
  private pickedFields(): Row {
    const { fields, picks } = this;
    const names = this.host.format?.names;
    if (!names) return this.allFields();
    for (let index = 0; index < picks.length; index++) {
      const { name, result } = picks[index];
      const value = names.read(result, name);
      const isMissing =
        value === result && value.toText().end === value.start && !names.has?.(name);
      fields.cells[index] = isMissing ? this.missing : value;
    }
    fields.count = picks.length;
    return fields;
  }

  /** A value as text, which is valid until the next call. A number keeps its whole digits. */
  protected textOf(value: Cell, numbers: NumberFormat): Cell {
    const kind = value.state & Has.KindMask;
    if (kind === Kind.Number) putNumber(this.numberText.clear(), value.number, numbers);
    else if (kind === Kind.Big && value.big) putNumber(this.numberText.clear(), value.big, numbers);
    else return value.toText();
    return this.numberText;
  }

  /** Standard error is for messages. */
  private isPlain(output: Output): boolean {
    return output === this.host.stderr;
  }
}

/** Rows with OFS and ORS, for `--columns` without a format. */
export class PlainRowPrinter extends RowPrinter {
  protected printValues({ buffer }: Output, { cells, count, numbers }: Row): void {
    for (let index = 0; index < count; index++) {
      if (index > 0) this.separator.writeTo(buffer);
      if (numbers === this.context.ofmt) this.value(buffer, cells[index]);
      else buffer.put(cells[index]);
    }
    this.terminator.writeTo(buffer);
  }

  protected printRecord({ buffer }: Output): void {
    this.value(buffer, this.host.record.whole());
    this.terminator.writeTo(buffer);
  }
}
