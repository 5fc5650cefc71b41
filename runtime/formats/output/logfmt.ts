import { Byte } from '../../bytes';
import type { Output } from '../../io/output';
import type { Joiner } from '../../records/record';
import type { Cell } from '../../values/cell';
import type { NumberFormat } from '../../values/number-format';
import { jsonString } from '../json/write';
import { type Row, RowPrinter } from './row-printer';

/** A key cannot be quoted. */
const UNFIT_FOR_KEY = /[\0- ="\x7f]|^$/g;

/** `--to=logfmt`: `key=value` pairs. A value without a name has its position as its key. */
export class LogfmtPrinter extends RowPrinter {
  override readonly joiner: Joiner = (target) => this.putFields(target);
  /** Each value's name in the last row, and its text as a key. */
  private readonly keys: { readonly name: string; readonly text: string }[] = [];

  protected printValues({ buffer }: Output, row: Row, names?: readonly string[]): void {
    for (let index = 0; index < row.count; index++) {
      this.putKey(buffer, index, names?.[index]);
      this.putValue(buffer, row.cells[index], row.numbers);
    }
    buffer.putByte(Byte.Newline);
  }

  protected printRecord({ buffer }: Output): void {
    const { record } = this.host;
    if (record.isEdited) buffer.put(record.whole());
    else this.putFields(buffer);
    buffer.putByte(Byte.Newline);
  }

  private putFields(target: Cell): void {
    const { format } = this.host;
    const { cells, count, numbers } = this.allFields();
    const wasLogfmt = format?.syntax().kind === 'logfmt';
    for (let index = 0; index < count; index++) {
      this.putKey(target, index, format?.names?.nameOf(index + 1));
      if (!wasLogfmt || !this.hadNoValue(cells[index]))
        this.putValue(target, cells[index], numbers);
    }
  }

  /** Whether the field was a word without `=`, such as those of a prefix, and is unchanged. */
  private hadNoValue(field: Cell): boolean {
    const { source } = this.host.record;
    const { start, end, heap } = field.toText();
    if (start < end || start <= source.start || start > source.end) return false;
    return heap.bytes[start - 1] !== Byte.Equals && heap.bytes[start - 1] !== Byte.Quote;
  }

  private putKey(target: Cell, index: number, name = String(index + 1)): void {
    if (this.keys.at(index)?.name !== name)
      this.keys[index] = { name, text: name.replace(UNFIT_FOR_KEY, '_') };
    if (index > 0) target.putByte(Byte.Space);
    target.putString(this.keys[index].text);
  }

  private putValue(target: Cell, value: Cell, numbers: NumberFormat): void {
    const text = this.textOf(value, numbers);
    const { start, end } = text;
    const { bytes } = text.heap;
    target.putByte(Byte.Equals);
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      if (byte <= Byte.Space || byte === Byte.Quote || byte === Byte.Equals)
        return target.putString(jsonString(text.heap.read(start, end)));
    }
    target.putBytes(start, end);
  }
}
