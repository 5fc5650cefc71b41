import type { NumberFormat } from '../../printf/number-format';
import type { Output } from '../../io/output';
import type { Joiner } from '../../records/record';
import type { Cell } from '../../values/cell';
import { Byte } from '../../bytes';
import { compactJson, jsonString, putJsonScalar } from '../json/write';
import { RowPrinter } from './row-printer';

/** `--to=json`: a line for each `print`. A record with names is an object, and anything else an array. */
export class JsonPrinter extends RowPrinter {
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
