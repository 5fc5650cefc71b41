import { Byte } from '../bytes';
import { fromByteString } from '../text/utf8';
import { NumberParser } from '../values/parse-number';
import type { FormatHost, FormatOptions } from './input-format';
import { excerpt, type InputWarnings, type Place } from './warnings';

/**
 * A digit of any script, at the start of a word or behind a sign, a bracket or a currency symbol.
 */
const PARTLY_A_NUMBER = /(?:^|\s)[^\p{L}\p{N}]{0,4}\p{Nd}|\p{Sc}\p{Nd}/u;
/** The plain, the no-break and the narrow no-break space. */
const SPACES = '(?: |\xc2\xa0|\xe2\x80\xaf)';
const GROUP_MARKS: Readonly<Record<string, string>> = {
  ',': ',',
  '.': '\\.',
  "'": "(?:'|\xe2\x80\x99)",
  _: '_',
  space: SPACES,
};

export interface RecordLocator {
  readonly warnings: InputWarnings;
  placeOfRecord(): Place | undefined;
  valueOfWord(start: number, end: number): number | undefined;
}

/** Groups of two are India's. */
function numberPattern({ decimalComma, thousands }: FormatOptions): RegExp {
  const mark = thousands && GROUP_MARKS[thousands];
  const grouped = mark
    ? `[1-9]\\d{0,2}(?:(?:${mark}\\d{3})+|(?:${mark}\\d{2})+${mark}\\d{3})|`
    : '';
  return new RegExp(
    `^[ \\t]*([-+]?)(?=[.,]?\\d)(${grouped}\\d*)(?:${decimalComma ? ',' : '\\.'}(\\d*))?([eE][-+]?\\d+)?[ \\t]*$`,
  );
}

/** The ways to write numbers that a flag can read, the plainest first. */
const CONVENTIONS: readonly FormatOptions[] = [
  { thousands: ',' },
  { decimalComma: true },
  { decimalComma: true, thousands: '.' },
  ...["'", 'space', '_'].flatMap((thousands) => [{ thousands }, { thousands, decimalComma: true }]),
];

function flagsOf({ decimalComma, thousands }: FormatOptions): string {
  const mark = thousands === "'" ? `"'"` : thousands;
  return [decimalComma && '--decimal-comma', mark && `--thousands=${mark}`]
    .filter(Boolean)
    .join(' ');
}

/** Warns when the program computes with input that is only partly a number. */
export class CheckingNumberParser extends NumberParser {
  override keepsLongIntegers = true;

  constructor(
    private readonly host: FormatHost,
    private readonly locator: RecordLocator,
  ) {
    super(host.heap, host.context.parser.syntax);
  }

  override parse(start: number, end: number): number {
    let value = this.parsePlain(start, end);
    const word = this.whole ? undefined : this.locator.valueOfWord(start, end);
    if (word !== undefined) [value, this.whole] = [word, true];
    // Most text is never used as a number, so the closer look waits until it is.
    this.isPartlyNumeric = !this.whole;
    return value;
  }

  override convert(start: number, end: number): number {
    const value = this.parse(start, end);
    if (
      this.isPartlyNumeric &&
      this.mayHoldDigit(start, end) &&
      this.locator.warnings.wants('number')
    )
      this.inspect(this.heap.read(start, end), value);
    return value;
  }

  private mayHoldDigit(start: number, end: number): boolean {
    const { bytes } = this.heap;
    for (let at = start; at < end; at++)
      if ((bytes[at] - Byte.Zero) >>> 0 < 10 || bytes[at] > 127) return true;
    return false;
  }

  private inspect(text: string, value: number): void {
    if (!PARTLY_A_NUMBER.test(fromByteString(text))) return;
    const {
      locator,
      heap,
      host: {
        options,
        record: { source },
      },
    } = this;
    const place = heap.read(source.start, source.end).includes(text)
      ? locator.placeOfRecord()
      : undefined;
    const fitting = CONVENTIONS.filter(
      (convention) =>
        (convention.decimalComma || !options.decimalComma) && numberPattern(convention).test(text),
    );
    // `1,040` can be read in two ways.
    const flags = fitting.slice(0, fitting[0]?.thousands === ',' ? 2 : 1).map(flagsOf);
    const remedy =
      flags.length > 0
        ? `give ${flags.join(' or ')}`
        : 'cut the number out with sub() or substr() first';
    locator.warnings.give(
      'number',
      place,
      `${place ? '' : 'the input '}${excerpt(text)} is used as a number but is only partly one, and counts as ${value}`,
      remedy,
    );
  }
}

/** `--decimal-comma` and `--thousands`. What does not fit them is read as usual. */
export class LocalNumberParser extends CheckingNumberParser {
  private readonly pattern: RegExp;
  /** Beside decimal commas, `1.040` is more likely a thousand than a fraction. */
  private readonly ambiguous: RegExp | undefined;

  constructor(host: FormatHost, locator: RecordLocator) {
    super(host, locator);
    this.pattern = numberPattern(host.options);
    this.ambiguous = host.options.decimalComma ? /^[-+]?[1-9]\d{0,2}\.\d{3}$/ : undefined;
  }

  override get agreesWithKernel(): boolean {
    return false;
  }

  override parse(start: number, end: number): number {
    const plain = super.parse(start, end);
    if (this.whole && this.heap.kernel.findByte(start, end, Byte.Point) < 0) return plain;
    const text = this.heap.read(start, end);
    const standard = this.respell(text);
    this.whole = standard !== undefined || (this.whole && !this.ambiguous?.test(text));
    this.isPartlyNumeric = !this.whole;
    return standard === undefined ? plain : Number(standard);
  }

  override standardSpelling(text: string): string {
    return this.respell(text) ?? text;
  }

  private respell(text: string): string | undefined {
    const [, sign, whole, fraction, exponent = ''] = this.pattern.exec(text) ?? [];
    if (sign === undefined) return undefined;
    const decimals = fraction === undefined ? '' : `.${fraction}`;
    return `${sign}${whole.replace(/\D/g, '') || '0'}${decimals}${exponent}`;
  }
}
