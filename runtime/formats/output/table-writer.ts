import { Byte } from '../../bytes';
import type { NumberFormat } from '../../printf/number-format';
import { type Cell, Has, Kind } from '../../values/cell';
import type { ScalarContext } from '../../values/context';

const PLAIN_NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$/;

const enum Meaning {
  Quoted = 1,
  QuotedIfAlone = 2,
  Formula = 4,
}

/** Writes rows so that `--from` reads the same values back. */
export class TableWriter {
  private readonly meanings = new Uint8Array(256);
  private readonly separator: number;
  private readonly number: Cell;

  /** With `guardsFormulas`, text that a spreadsheet would run gets a leading apostrophe. */
  constructor(context: ScalarContext, separator: string, guardsFormulas: boolean) {
    this.separator = separator.charCodeAt(0);
    this.number = context.newCell();
    this.mark(`${separator}"\r\n`, Meaning.Quoted);
    // In a table of one column, a reader would take these for the separator, and Ctrl-Z for the end.
    this.mark(',;\t\x1a', Meaning.QuotedIfAlone);
    if (guardsFormulas) this.mark('=+-@\t\r', Meaning.Formula);
  }

  putRow(target: Cell, values: readonly Cell[], count: number, numbers: NumberFormat): void {
    const lengthBefore = target.end - target.start;
    const quoted = count === 1 ? Meaning.Quoted | Meaning.QuotedIfAlone : Meaning.Quoted;
    for (let index = 0; index < count; index++) {
      if (index > 0) target.putByte(this.separator);
      this.putValue(target, this.textOf(values[index], numbers), quoted);
    }
    // Bare separators would be a blank row, which readers skip.
    if (target.end - target.start - lengthBefore === count - 1) target.putString('""');
  }

  private mark(characters: string, meaning: Meaning): void {
    for (const character of characters) this.meanings[character.charCodeAt(0)] |= meaning;
  }

  private textOf(value: Cell, numbers: NumberFormat): Cell {
    if ((value.state & Has.KindMask) !== Kind.Number) return value.toText();
    numbers.write(this.number.clear(), value.number);
    return this.number;
  }

  private putValue(target: Cell, value: Cell, quoted: number): void {
    const { meanings } = this;
    const {
      start,
      end,
      heap: { bytes, kernel },
    } = value;
    if (start === end) return;
    let found = 0;
    for (let at = start; at < end; at++) found |= meanings[bytes[at]];
    const needsQuotes =
      (found & quoted) !== 0 || bytes[start] === Byte.Space || bytes[end - 1] === Byte.Space;
    if (needsQuotes) target.putByte(Byte.Quote);
    if (meanings[bytes[start]] & Meaning.Formula && !isNumber(value))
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
