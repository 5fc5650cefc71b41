// `--to=csv`, `tsv` and `excel`.
import { Byte } from '../../bytes';
import type { Output } from '../../io/output';
import type { Joiner } from '../../records/record';
import { type Cell, Has, Kind } from '../../values/cell';
import type { ScalarContext } from '../../values/context';
import type { NumberFormat } from '../../values/number-format';
import type { PrinterHost } from '../input-format';
import { type Grid, GridPrinter, isNumber } from './grid';
import type { Row } from './row-printer';

interface Style {
  readonly separator: string;
  readonly lineEnd: string;
  /** What each output starts with. */
  readonly mark: string;
  readonly guardsFormulas: boolean;
  /** Its readers take a quote for ordinary text. */
  readonly hasPlainQuotes?: boolean;
}

export const CSV: Style = { separator: ',', lineEnd: '\n', mark: '', guardsFormulas: false };

export class DelimitedPrinter extends GridPrinter {
  override readonly joiner: Joiner = (target) => this.writer.putRow(target, this.allFields());
  private readonly writer: RowWriter;

  constructor(
    host: PrinterHost,
    private readonly style: Style,
  ) {
    super(host);
    this.writer = new RowWriter(host.context, style);
  }

  override resumption(output: Output, printsRecords: boolean): unknown {
    const grid = this.grids.get(output.sink);
    const hasNames =
      this.columns !== undefined || (printsRecords && this.host.format?.names !== undefined);
    if ((hasNames && !grid?.columns) || (!grid && this.style.mark !== '')) return undefined;
    return { wantsHeader: false, columns: grid?.columns } satisfies Grid;
  }

  override resume(output: Output, resumption: unknown): void {
    this.grids.set(output.sink, { ...(resumption as Grid) });
  }

  protected start({ buffer, hasText }: Output): boolean {
    if (hasText) return false;
    const printed = buffer.heap.read(buffer.start, buffer.end);
    if (this.style.mark !== '') buffer.clear().putString(this.style.mark + printed);
    return printed === '';
  }

  protected putLine({ buffer }: Output, row: Row): void {
    this.writer.putRow(buffer, row);
    buffer.putString(this.style.lineEnd);
  }
}

const enum ByteClass {
  Quoted = 1,
  QuotedIfAlone = 2,
  Formula = 4,
}

/** Writes rows so that `--from` reads the same values back. */
class RowWriter {
  private readonly classes = new Uint8Array(256);
  private readonly separator: number;
  private readonly number: Cell;

  /** With `guardsFormulas`, text that a spreadsheet would run gets a leading apostrophe. */
  constructor(context: ScalarContext, { separator, guardsFormulas, hasPlainQuotes }: Style) {
    this.separator = separator.charCodeAt(0);
    this.number = context.newCell();
    this.mark(`${separator}${hasPlainQuotes ? '' : '"'}\r\n`, ByteClass.Quoted);
    // In a table of one column, a reader would take these for the separator, and Ctrl-Z for the
    // end.
    this.mark(',;\t\x1a', ByteClass.QuotedIfAlone);
    if (guardsFormulas) this.mark('=+-@\t\r', ByteClass.Formula);
  }

  putRow(target: Cell, { cells, count, numbers }: Row): void {
    const lengthBefore = target.end - target.start;
    const quoted = count === 1 ? ByteClass.Quoted | ByteClass.QuotedIfAlone : ByteClass.Quoted;
    for (let index = 0; index < count; index++) {
      if (index > 0) target.putByte(this.separator);
      this.putValue(target, this.textOf(cells[index], numbers), quoted);
    }
    // Bare separators would be a blank row, which readers skip.
    if (target.end - target.start - lengthBefore === count - 1) target.putString('""');
  }

  private mark(characters: string, byteClass: ByteClass): void {
    for (const character of characters) this.classes[character.charCodeAt(0)] |= byteClass;
  }

  private textOf(value: Cell, numbers: NumberFormat): Cell {
    const kind = value.state & Has.KindMask;
    if (kind === Kind.Number) numbers.write(this.number.clear(), value.number);
    else if (kind === Kind.Big) value.big?.write(this.number.clear(), numbers);
    else return value.toText();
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
