import { isUtf8 } from 'node:buffer';
import { Byte } from '../../bytes';
import type { Output } from '../../io/output';
import type { Joiner } from '../../records/record';
import { fromByteStringLossless, toByteString } from '../../text/utf8';
import type { Cell } from '../../values/cell';
import type { NumberFormat } from '../../values/number-format';
import { jsonString, putJsonScalar, StrictJson } from '../json/write';
import { type Row, RowPrinter } from './row-printer';

/** `--to=json`: a line for each `print`. Values with names are an object, and others an array. */
export class JsonPrinter extends RowPrinter {
  override readonly joiner: Joiner = (target) => this.putFields(target);
  /** Each value's name in the last row, and its text as a key. */
  private readonly keys: { readonly name: string; readonly text: string }[] = [];
  private readonly strict = new StrictJson(this.context);
  private readonly json = this.context.newCell();

  protected printValues({ buffer }: Output, row: Row, names?: readonly string[]): void {
    const lengthBefore = buffer.end - buffer.start;
    buffer.putByte(names ? Byte.OpenBrace : Byte.OpenBracket);
    for (let index = 0; index < row.count; index++) {
      const value = row.cells[index];
      if (index > 0) buffer.putByte(Byte.Comma);
      if (names) buffer.putString(this.keyOf(index, names[index]));
      this.putValue(buffer, value, this.jsonFieldOf(value), row.numbers);
    }
    buffer.putByte(names ? Byte.CloseBrace : Byte.CloseBracket);
    endLine(buffer, lengthBefore);
  }

  protected printRecord({ buffer }: Output): void {
    const { record, format } = this.host;
    const lengthBefore = buffer.end - buffer.start;
    if (record.isEdited) buffer.put(record.whole());
    else if (format?.names?.isJson?.()) this.strict.put(buffer, record.source);
    else this.putFields(buffer);
    endLine(buffer, lengthBefore);
  }

  private putFields(target: Cell): void {
    const { record, format } = this.host;
    const names = format?.names;
    const count = record.fieldCount();
    const isObject =
      names?.nameOf(1) !== undefined ||
      (count === 0 && names !== undefined && record.isEdited && !this.wasList());
    target.putByte(isObject ? Byte.OpenBrace : Byte.OpenBracket);
    for (let field = 1; field <= count; field++) {
      if (field > 1) target.putByte(Byte.Comma);
      if (isObject) target.putString(this.keyOf(field - 1, names?.nameOf(field)));
      this.putValue(target, record.fieldAt(field), field, this.context.convfmt);
    }
    target.putByte(isObject ? Byte.CloseBrace : Byte.CloseBracket);
  }

  private wasList(): boolean {
    const { record, format } = this.host;
    return format?.names?.isJson?.() === true && /^\s*\[/.test(record.source.toString());
  }

  private keyOf(index: number, name = String(index + 1)): string {
    if (this.keys.at(index)?.name !== name)
      this.keys[index] = { name, text: `${jsonString(name)}:` };
    return this.keys[index].text;
  }

  private putValue(target: Cell, value: Cell, field: number, numbers: NumberFormat): void {
    const names = this.host.format?.names;
    const json = field > 0 ? names?.jsonOf?.(field) : names?.nestedJsonOf?.(value);
    if (json === undefined) putJsonScalar(target, value, numbers);
    else this.strict.put(target, this.json.setString(json));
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

/**
 * JSON must be UTF-8. A byte that is not becomes the character of its number, so nothing is lost.
 */
function endLine(buffer: Cell, lengthBefore: number): void {
  const { heap, end } = buffer;
  const start = heap.kernel.skipAscii(buffer.start + lengthBefore, end);
  if (start < end && !isUtf8(heap.bytes.subarray(start, end))) {
    const text = fromByteStringLossless(heap.read(start, end)).replace(
      /[\udc80-\udcff]/gu,
      (stray) => `\\u00${(stray.charCodeAt(0) & 0xff).toString(16)}`,
    );
    buffer.end = start;
    buffer.putString(toByteString(text));
  }
  buffer.putByte(Byte.Newline);
}
