import { Byte } from '../bytes';
import { negativeNaN } from '../math/rounding';
import type { Heap } from '../memory/heap';

const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
/**
 * So many digits, and a power of ten from the table, are exact as doubles,
 * so one division rounds correctly.
 */
const EXACT_DIGITS = 15;

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?/;
const SIGNED_WORD = /^[-+](inf|nan)$/i;
const HEXADECIMAL = /^([-+]?)0[xX]([\da-fA-F]+)(?:(?:\.([\da-fA-F]*))?[pP]([-+]?\d+))?/;
const OCTAL = /^0[0-7]+(?![\d.eE])/;
const C_WORD = /^([-+]?)(?:(nan)|inf(?:inity)?)/i;

export const enum NumberSyntax {
  Decimal,
  /** As in a gawk program: a leading `0x` means hexadecimal and a leading `0` octal. */
  Source,
  /**
   * As C's `strtod` has it, which POSIX asks for: hexadecimal, and "inf" and "nan" without a sign.
   */
  C,
}

const isSpace = (byte: number): boolean => byte === 32 || (byte >= 9 && byte <= 13);
const isDigit = (byte: number): boolean => (byte - Byte.Zero) >>> 0 < 10;

/** Reads the number that a text starts with. */
export class NumberParser {
  /** Whether the last text held a number and nothing else but white space. */
  whole = false;
  /**
   * Whether it began with a number and went on with something else,
   * in an input format that asks to be told.
   */
  isPartlyNumeric = false;

  constructor(
    protected readonly heap: Heap,
    readonly syntax = NumberSyntax.Decimal,
  ) {}

  /** Whether input that the kernel's `parseSigned` reads has that value. */
  get agreesWithKernel(): boolean {
    return this.syntax !== NumberSyntax.Source;
  }

  /**
   * Whether `convert` takes the decimal number that a text starts with,
   * and has nothing to say about the rest.
   */
  get ignoresRest(): boolean {
    return this.syntax === NumberSyntax.Decimal && this.constructor === NumberParser;
  }

  /**
   * Whether input compares exactly with other input, if both are integers too long for a double.
   */
  keepsLongIntegers = false;

  /** Reads input. A format that knows other ways to write numbers overrides this. */
  parse(start: number, end: number): number {
    return this.parsePlain(start, end);
  }

  /** Reads input that the program uses as a number, whatever it looks like. */
  convert(start: number, end: number): number {
    return this.parse(start, end);
  }

  /** A number that is written by other conventions, as a program would spell it. */
  standardSpelling(text: string): string {
    return text;
  }

  /** Reads a string that the program has made. */
  parsePlain(start: number, end: number): number {
    if (this.heap.bytes[start] > Byte.Nine && this.syntax !== NumberSyntax.C) {
      this.whole = false;
      return 0;
    }
    const value = this.heap.kernel.parseSigned(start, end);
    if (value !== value || this.syntax === NumberSyntax.Source)
      return +this.parseDecimal(start, end);
    this.whole = true;
    return value;
  }

  private parseDecimal(start: number, end: number): number {
    const { bytes } = this.heap;
    while (start < end && isSpace(bytes[start])) start++;
    while (end > start && isSpace(bytes[end - 1])) end--;
    const sign = start < end ? bytes[start] : 0;
    const first = sign === Byte.Minus || sign === Byte.Plus ? start + 1 : start;
    let digits = 0;
    let decimals = 0;
    let at = first;
    for (; at < end && isDigit(bytes[at]); at++) digits = digits * 10 + (bytes[at] - Byte.Zero);
    let count = at - first;
    if (at < end && bytes[at] === Byte.Point) {
      for (at++; at < end && isDigit(bytes[at]); at++, decimals++)
        digits = digits * 10 + (bytes[at] - Byte.Zero);
      count += decimals;
    }
    if (count === 0 && this.syntax !== NumberSyntax.C) return this.parseWord(start, end);
    const hasExponent = at < end && (bytes[at] | 32) === 101;
    if (count > EXACT_DIGITS || hasExponent || this.syntax !== NumberSyntax.Decimal)
      return this.parseGeneral(start, end);
    this.whole = at === end;
    const magnitude = digits / POWERS_OF_TEN[decimals];
    return sign === Byte.Minus ? -magnitude : magnitude;
  }

  /** Infinity and NaN need their sign, so that words such as "nancy" and "info" stay zero. */
  private parseWord(start: number, end: number): number {
    const sign = this.heap.bytes[start];
    const word =
      end - start === 4 && (sign === Byte.Plus || sign === Byte.Minus)
        ? this.heap.read(start, end)
        : '';
    this.whole = word !== '' && SIGNED_WORD.test(word);
    if (!this.whole) return 0;
    if (word[1].toLowerCase() === 'n') return sign === Byte.Minus ? negativeNaN() : NaN;
    return sign === Byte.Minus ? -Infinity : Infinity;
  }

  private parseGeneral(start: number, end: number): number {
    const text = this.heap.read(start, end);
    const { value, length } = scanNumber(text, this.syntax);
    this.whole = length > 0 && length === text.length;
    return value;
  }
}

/**
 * The number at the very start of a string, and how many characters it takes:
 * none if there is no number.
 */
export function scanNumber(text: string, syntax: NumberSyntax): { value: number; length: number } {
  const hexadecimal = syntax !== NumberSyntax.Decimal && HEXADECIMAL.exec(text);
  if (hexadecimal) {
    const [{ length }, sign, whole, fraction = '', exponent = '0'] = hexadecimal;
    const magnitude =
      (Number(`0x${whole}${fraction}`) / 16 ** fraction.length) * 2 ** Number(exponent);
    return { value: sign === '-' ? -magnitude : magnitude, length };
  }
  const word = syntax === NumberSyntax.C && C_WORD.exec(text);
  if (word)
    return {
      value: word[2] ? (word[1] === '-' ? negativeNaN() : NaN) : Number(`${word[1]}Infinity`),
      length: word[0].length,
    };
  const octal = syntax === NumberSyntax.Source && OCTAL.exec(text);
  if (octal) return { value: Number(`0o${octal[0]}`), length: octal[0].length };
  const decimal = DECIMAL.exec(text)?.[0] ?? '';
  return { value: Number(decimal), length: decimal.length };
}
