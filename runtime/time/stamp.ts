// Reads a time without being told its format. The first characters decide among the forms:
//
//   2026-03-03T10:00:00.250Z   20260303T100000Z   2026-W10-2   2026/03/03 10:00:00    year first
//   03/Mar/2026:10:00:00 +0000   Tue, 03 Mar 2026 10:00:00 GMT                        day first
//   Mar  3 10:00:00   Tue Mar  3 10:00:00 CET 2026   Mar 3, 2026 10:00:00 AM          month first
//   1772532000.25   1772532000250                                                     epoch
import { Byte, CASE_BIT } from '../bytes';
import {
  daysInMonth,
  firstDayOfMonth,
  firstDayOfYear,
  floorModulo,
  SECONDS_PER_HOUR,
  weekdayOf,
} from './calendar';
import { isDigit, isLetter, NONE, TimeScanner } from './scanner';
import { MONTHS, WEEKDAYS } from './strftime';
import { HALVES_OF_DAY, yearOfTwoDigits } from './strptime';

/** Seconds have at most so many digits until the year 5138. Each finer unit has three more. */
const MOST_SECOND_DIGITS = 11;
const MOST_EPOCH_DIGITS = 20;

/** The seconds that a count of seconds, or of milli-, micro- or nanoseconds, stands for. Or NaN. */
export function epochSeconds(count: number): number {
  if (!(count >= 0 && count < 10 ** MOST_EPOCH_DIGITS)) return NaN;
  return count < 1e11 ? count : count / (count < 1e14 ? 1e3 : count < 1e17 ? 1e6 : 1e9);
}

/** The parts of the time that was read last. */
export class Stamp extends TimeScanner {
  /** If this is not NaN, it is the whole answer. */
  epoch = NaN;
  /** NONE if the text has no year. */
  year = 0;
  secondOfDay = 0;
  fractionOfSecond = 0.5;
  /** Seconds east of Greenwich, or NaN if the zone has only a name, or is not given. */
  zoneOffset = NaN;
  zoneName = '';
  /** Where a time of the form `hh:mm:ss` starts, or NONE, and where its fraction ends. */
  clockStart = 0;
  clockEnd = 0;
  /** From 1, or 0 if the date has no month and `day` counts from New Year. */
  private month = 0;
  private day = 0;

  /** Returns whether the whole text is a time. It may stand in brackets or quotes. */
  read(bytes: Uint8Array, start: number, end: number): boolean {
    this.begin(bytes, start, end);
    this.epoch = this.zoneOffset = NaN;
    this.secondOfDay = this.fractionOfSecond = 0;
    this.year = this.clockStart = NONE;
    this.zoneName = '';
    this.skipSpaces();
    if (!this.accept(Byte.OpenBracket)) this.accept(Byte.Quote);
    if (!(isDigit(this.peek()) ? this.startingWithDigits() : this.startingWithName())) return false;
    if (!this.accept(Byte.CloseBracket)) this.accept(Byte.Quote);
    this.skipSpaces();
    return this.at === end;
  }

  /** The date as a day counted from 1970, or NaN if that year does not have it. */
  dayIn(year: number): number {
    const { month, day } = this;
    if (month === 0) return firstDayOfYear(year) + day - 1;
    return day <= daysInMonth(year, month - 1) ? firstDayOfMonth(year, month - 1) + day - 1 : NaN;
  }

  private startingWithDigits(): boolean {
    const count = this.countDigits();
    const next = this.peek(count);
    if (count <= 2 && (next === Byte.Slash || next === Byte.Minus || next === Byte.Space))
      if (isLetter(this.peek(count + 1))) return this.dayFirst();
    const hasSecondPoint = next === Byte.Point && this.peek(count + 3) === Byte.Point;
    if (count === 4 && (next === Byte.Minus || next === Byte.Slash || hasSecondPoint))
      return this.yearFirst(next);
    // As epoch times, these would lie in 1970 or after 2500.
    const century = (this.peek() - Byte.Zero) * 10 + this.peek(1) - Byte.Zero;
    if ((count === 8 || count === 14) && (century === 19 || century === 20)) return this.compact();
    return this.count(count);
  }

  private startingWithName(): boolean {
    if (this.name(WEEKDAYS) !== NONE) {
      this.accept(Byte.Comma);
      this.skipSpaces();
    }
    if (!isDigit(this.peek())) return this.monthFirst();
    return this.countDigits() === 4 ? this.yearFirst(Byte.Minus) : this.dayFirst();
  }

  /** The whole seconds are read by themselves, because a double cannot hold nanoseconds. */
  private count(digits: number): boolean {
    const start = this.at;
    if (digits > MOST_EPOCH_DIGITS) return false;
    const finer = 3 * Math.max(0, Math.ceil((digits - MOST_SECOND_DIGITS) / 3));
    this.epoch = this.number(digits - finer) + this.decimals();
    this.epoch += this.fraction() / 10 ** finer;
    if ((this.peek() | CASE_BIT) !== Byte.LetterE) return true;
    this.at++;
    this.accept(Byte.Plus);
    this.number(1, 2);
    this.epoch = epochSeconds(Number(Buffer.from(this.bytes.subarray(start, this.at))));
    return !Number.isNaN(this.epoch);
  }

  private yearFirst(separator: number): boolean {
    this.year = this.number(4);
    if (!this.accept(separator)) return false;
    if (this.accept(Byte.CapitalW)) return this.weekDate() && this.timeAndZone();
    if (this.countDigits() === 3) return this.ordinalDate() && this.timeAndZone();
    const month = isLetter(this.peek()) ? this.name(MONTHS) : this.number(1, 2);
    if (this.at === this.end) return this.setDate(month, 1);
    return this.accept(separator) && this.setDate(month, this.number(1, 2)) && this.timeAndZone();
  }

  private compact(): boolean {
    this.year = this.number(4);
    if (!this.setDate(this.number(2), this.number(2))) return false;
    if (this.peek() === Byte.Minus && isDigit(this.peek(6))) this.at++;
    return this.timeAndZone();
  }

  /** The first week is the one with 4 January, and a week belongs to the year of its Thursday. */
  private weekDate(): boolean {
    const week = this.number(2);
    const weekday = this.accept(Byte.Minus) ? this.number(1) : 1;
    const monday =
      4 - floorModulo(weekdayOf(firstDayOfYear(this.year) + 3) - 1, 7) + 7 * (week - 1);
    this.month = 0;
    this.day = monday + weekday - 1;
    return weekday >= 1 && weekday <= 7 && this.isInYear(monday + 3);
  }

  private ordinalDate(): boolean {
    this.month = 0;
    return this.isInYear((this.day = this.number(3)));
  }

  private isInYear(day: number): boolean {
    return day >= 1 && day <= firstDayOfYear(this.year + 1) - firstDayOfYear(this.year);
  }

  private dayFirst(): boolean {
    const day = this.number(1, 2);
    const separator = this.peek();
    this.at++;
    if (!this.setDate(this.name(MONTHS), day) || !this.accept(separator)) return false;
    const digits = this.countDigits();
    if (digits !== 2 && digits !== 4) return false;
    // Without a year, the time comes next.
    if (digits === 4) this.year = this.number(4);
    else if (separator !== Byte.Space || this.peek(2) !== Byte.Colon)
      this.year = yearOfTwoDigits(this.number(2));
    return this.timeAndZone();
  }

  private monthFirst(): boolean {
    const month = this.name(MONTHS);
    this.skipSpaces();
    if (!this.setDate(month, this.number(1, 2)) || isDigit(this.peek())) return false;
    this.accept(Byte.Comma);
    this.optionalYear();
    if (!this.timeAndZone()) return false;
    if (this.year === NONE) this.optionalYear();
    return this.zoneName !== '' || !Number.isNaN(this.zoneOffset) || this.zone();
  }

  private optionalYear(): void {
    this.skipSpaces();
    if (this.countDigits() === 4) this.year = this.number(4);
  }

  private setDate(month: number, day: number): boolean {
    this.month = month;
    this.day = day;
    return month >= 1 && month <= 12 && day >= 1;
  }

  /** A date alone means midnight. */
  private timeAndZone(): boolean {
    const mark = this.peek();
    const hasT = (mark | CASE_BIT) === Byte.LetterT;
    if (hasT || mark === Byte.Colon || mark === Byte.Underscore) {
      this.at++;
      return this.time(hasT) && this.zone();
    }
    this.accept(Byte.Comma);
    this.skipSpaces();
    return (!isDigit(this.peek()) || this.time(false)) && this.zone();
  }

  private time(mayLackMinutes: boolean): boolean {
    const start = this.at;
    const digits = this.countDigits();
    const isCompact = digits === 4 || digits === 6;
    let hour = this.number(1, 2);
    let second = 0;
    const hasMinutes = isCompact || this.accept(Byte.Colon);
    const minute = hasMinutes ? this.number(2) : mayLackMinutes && digits === 2 ? 0 : NONE;
    if (isCompact ? digits === 6 : hasMinutes && this.accept(Byte.Colon)) {
      second = this.number(2);
      this.fractionOfSecond = this.fraction();
      this.clockStart = digits === 2 ? start : NONE;
      this.clockEnd = this.at;
    }
    if (isDigit(this.peek())) return false;
    this.skipSpaces();
    if ((this.peek(1) | CASE_BIT) === Byte.LetterM && !isLetter(this.peek(2))) {
      const half = this.name(HALVES_OF_DAY);
      hour = half === NONE || hour < 1 || hour > 12 ? NONE : (hour % 12) + 12 * half;
      this.clockStart = NONE;
    }
    this.secondOfDay = hour * SECONDS_PER_HOUR + minute * 60 + second;
    // The end of a day may be written as 24:00, and a leap second as the 60th.
    if (hour === 24) return minute === 0 && second === 0 && this.fractionOfSecond === 0;
    return hour >>> 0 < 24 && minute >>> 0 < 60 && second >>> 0 <= 60;
  }

  /** Where there is an offset, it decides: `GMT+0100`, `+0100 CET`, `+01:00[Europe/Berlin]`. */
  private zone(): boolean {
    this.skipSpaces();
    if (Number.isNaN((this.zoneOffset = this.offset()))) {
      this.zoneName = this.word();
      if (this.zoneName !== 'GMT' && this.zoneName !== 'UTC') return true;
      if (Number.isNaN((this.zoneOffset = this.offset()))) return true;
    }
    if (this.at === this.end) return true;
    if (this.accept(Byte.OpenBracket)) return this.skipPast(Byte.CloseBracket);
    if (!this.accept(Byte.Space)) return true;
    if (this.accept(Byte.OpenParenthesis)) return this.skipPast(Byte.CloseParenthesis);
    while ((this.peek() - Byte.CapitalA) >>> 0 < 26) this.at++;
    return true;
  }

  private skipPast(byte: number): boolean {
    while (this.at < this.end && this.bytes[this.at] !== byte) this.at++;
    return this.accept(byte);
  }
}
