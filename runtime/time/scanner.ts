// The pieces that written times are made of: numbers, names, fractions and zones.
import { Byte, CASE_BIT } from '../bytes';
import { SECONDS_PER_HOUR } from './calendar';

/** What a method returns if the text has no such piece. */
export const NONE = -1;

/** Closer to 1, a fraction would round a present-day time up into the next second. */
const LARGEST_FRACTION = 0.9999998;
const MOST_DECIMALS = 15;

/** The hours east of Greenwich of the zones that mail allows, and of others with one meaning. */
// prettier-ignore
const ZONE_HOURS = new Map(Object.entries({
  Z: 0, UT: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, CET: 1, CEST: 2, EET: 2, EEST: 3, MSK: 3,
  SAST: 2, HKT: 8, SGT: 8, AWST: 8, JST: 9, KST: 9, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13,
  EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7, HST: -10,
}));

/** Seconds east of Greenwich, or NaN. */
export function offsetOfZone(abbreviation: string): number {
  return (ZONE_HOURS.get(abbreviation) ?? NaN) * SECONDS_PER_HOUR;
}

export const isDigit = (byte: number): boolean => (byte - Byte.Zero) >>> 0 < 10;
export const isLetter = (byte: number): boolean => ((byte | CASE_BIT) - Byte.LetterA) >>> 0 < 26;
export const isSpace = (byte: number): boolean =>
  byte === Byte.Space || (byte >= Byte.Tab && byte <= Byte.Return);

/** A place in a text. A method that does not find its piece leaves the place as it is. */
export class TimeScanner {
  bytes: Uint8Array = new Uint8Array(0);
  at = 0;
  end = 0;

  begin(bytes: Uint8Array, start: number, end: number): void {
    this.bytes = bytes;
    this.at = start;
    this.end = end;
  }

  /** The byte so far ahead, or 0 beyond the end. */
  peek(ahead = 0): number {
    return this.at + ahead < this.end ? this.bytes[this.at + ahead] : 0;
  }

  accept(byte: number): boolean {
    if (this.at >= this.end || this.bytes[this.at] !== byte) return false;
    this.at++;
    return true;
  }

  skipSpaces(): void {
    while (isSpace(this.peek())) this.at++;
  }

  countDigits(): number {
    let count = 0;
    while (isDigit(this.peek(count))) count++;
    return count;
  }

  /** A number of `fewest` to `most` digits. More digits may follow it. */
  number(fewest: number, most = fewest): number {
    let value = 0;
    let count = 0;
    for (let byte; count < most && isDigit((byte = this.peek(count))); count++)
      value = value * 10 + (byte - Byte.Zero);
    if (count < fewest) return NONE;
    this.at += count;
    return value;
  }

  /** The value of the digits behind a decimal point. */
  decimals(): number {
    let value = 0;
    let scale = 1;
    for (let count = 0, byte; isDigit((byte = this.peek())); this.at++) {
      if (count++ >= MOST_DECIMALS) continue;
      value = value * 10 + (byte - Byte.Zero);
      scale *= 10;
    }
    return Math.min(value / scale, LARGEST_FRACTION);
  }

  /** A point or a comma with its digits, or else 0. */
  fraction(): number {
    const mark = this.peek();
    if ((mark !== Byte.Point && mark !== Byte.Comma) || !isDigit(this.peek(1))) return 0;
    this.at++;
    return this.decimals();
  }

  /** The index of the name that stands here in any case, whole or by its first three letters. */
  name(names: readonly string[]): number {
    for (let index = 0; index < names.length; index++) {
      const name = names[index];
      let length = 0;
      while (
        length < name.length &&
        (this.peek(length) | CASE_BIT) === (name.charCodeAt(length) | CASE_BIT)
      )
        length++;
      if (length < name.length) length = length >= 3 ? 3 : 0;
      if (length === 0) continue;
      this.at += length;
      return index;
    }
    return NONE;
  }

  /** The letters that stand here, in capitals. */
  word(): string {
    let word = '';
    while (isLetter(this.peek())) word += String.fromCharCode(this.bytes[this.at++] & ~CASE_BIT);
    return word;
  }

  /** The seconds east of Greenwich of `Z`, `+01`, `+0100` or `+01:00`, or NaN. */
  offset(): number {
    const { at } = this;
    const sign = this.peek();
    if ((sign | CASE_BIT) === Byte.LetterZ && !isLetter(this.peek(1))) {
      this.at++;
      return 0;
    }
    if (sign !== Byte.Plus && sign !== Byte.Minus) return NaN;
    this.at++;
    const hours = this.number(2);
    const hasColon = this.peek() === Byte.Colon && isDigit(this.peek(1));
    if (hasColon) this.at++;
    const minutes = hasColon || isDigit(this.peek()) ? this.number(2) : 0;
    if (hours === NONE || hours > 23 || minutes === NONE || minutes > 59) {
      this.at = at;
      return NaN;
    }
    const seconds = hours * SECONDS_PER_HOUR + minutes * 60;
    return sign === Byte.Plus ? seconds : 0 - seconds;
  }
}
