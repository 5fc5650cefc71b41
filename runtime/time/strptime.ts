// Reads a time by a format of C's `strptime`, with the names of the C locale.
import { Byte } from '../bytes';
import {
  firstDayOfMonth,
  firstDayOfYear,
  floorModulo,
  SECONDS_PER_HOUR,
  weekdayOf,
} from './calendar';
import { isDigit, isSpace, NONE, type TimeScanner } from './scanner';
import { MONTHS, WEEKDAYS } from './strftime';

export const enum Part {
  Year,
  Century,
  ShortYear,
  Month,
  Day,
  YearDay,
  Weekday,
  SundayWeek,
  MondayWeek,
  Hour,
  ClockHour,
  Afternoon,
  Minute,
  Second,
  Fraction,
  Epoch,
  /** Seconds east of Greenwich. */
  Offset,
  Ignored,
  Count,
}

const NUMBERS: Readonly<Record<string, readonly [part: Part, lowest: number, highest: number]>> = {
  Y: [Part.Year, 0, 9999],
  C: [Part.Century, 0, 99],
  y: [Part.ShortYear, 0, 99],
  m: [Part.Month, 1, 12],
  d: [Part.Day, 1, 31],
  e: [Part.Day, 1, 31],
  j: [Part.YearDay, 1, 366],
  u: [Part.Weekday, 1, 7],
  w: [Part.Weekday, 0, 6],
  U: [Part.SundayWeek, 0, 53],
  W: [Part.MondayWeek, 0, 53],
  H: [Part.Hour, 0, 23],
  k: [Part.Hour, 0, 23],
  I: [Part.ClockHour, 1, 12],
  l: [Part.ClockHour, 1, 12],
  M: [Part.Minute, 0, 59],
  S: [Part.Second, 0, 61],
  s: [Part.Epoch, 0, Number.MAX_SAFE_INTEGER],
  V: [Part.Ignored, 0, 53],
  G: [Part.Ignored, 0, 9999],
  g: [Part.Ignored, 0, 99],
};
export const HALVES_OF_DAY = ['AM', 'PM'];
const NAMES: Readonly<Record<string, readonly [part: Part, names: readonly string[]]>> = {
  a: [Part.Weekday, WEEKDAYS],
  A: [Part.Weekday, WEEKDAYS],
  b: [Part.Month, MONTHS],
  B: [Part.Month, MONTHS],
  h: [Part.Month, MONTHS],
  p: [Part.Afternoon, HALVES_OF_DAY],
};
const SHORTHANDS: Readonly<Record<string, string>> = {
  c: '%a %b %e %H:%M:%S %Y',
  D: '%m/%d/%y',
  x: '%m/%d/%y',
  F: '%Y-%m-%d',
  r: '%I:%M:%S %p',
  R: '%H:%M',
  T: '%H:%M:%S',
  X: '%H:%M:%S',
  n: ' ',
  t: ' ',
};
const PIECE = /%[-_0^#:]*\d*[EO]?([^]?)|[^]/g;

/** Consumes text, and returns whether it fitted. */
type Step = (scanner: TimeScanner) => boolean;

export function yearOfTwoDigits(year: number): number {
  return year + (year < 69 ? 2000 : 1900);
}

/** A parsed format, and the parts of the time that it read last. */
export class TimePattern {
  /** The first conversion of the format that is not known. Such a format fits no text. */
  unknown: string | undefined = undefined;
  /** What `%Z` read. */
  zoneName = '';
  private readonly parts = new Float64Array(Part.Count);
  private readonly steps: Step[] = [];

  /**
   * Unless it `followsC`, seconds may have a fraction, and `%f` and `%N` read the digits of one.
   */
  constructor(
    readonly format: string,
    private readonly followsC: boolean,
  ) {
    this.compile(format);
  }

  /** Leaves the scanner behind the last conversion. */
  read(scanner: TimeScanner): boolean {
    const { parts, steps } = this;
    for (let part = 0; part < Part.Count; part++) parts[part] = NaN;
    for (let index = 0; index < steps.length; index++) if (!steps[index](scanner)) return false;
    return this.unknown === undefined;
  }

  has(part: Part): boolean {
    return !Number.isNaN(this.parts[part]);
  }

  get(part: Part, otherwise = NaN): number {
    return this.has(part) ? this.parts[part] : otherwise;
  }

  year(otherwise: number): number {
    if (this.has(Part.Century)) return this.get(Part.Century) * 100 + this.get(Part.ShortYear, 0);
    return this.has(Part.ShortYear)
      ? yearOfTwoDigits(this.get(Part.ShortYear))
      : this.get(Part.Year, otherwise);
  }

  /** Counted from 1970. A day beyond the end of its month lies in the next. */
  dayIn(year: number, usualDayOfMonth: number): number {
    if (!this.has(Part.Month) || !this.has(Part.Day)) {
      const newYear = firstDayOfYear(year);
      const week = this.get(Part.SundayWeek, this.get(Part.MondayWeek));
      if (this.has(Part.YearDay)) return newYear + this.get(Part.YearDay) - 1;
      if (!Number.isNaN(week) && this.has(Part.Weekday)) {
        const firstWeekday = this.has(Part.SundayWeek) ? 0 : 1;
        return (
          newYear +
          floorModulo(firstWeekday - weekdayOf(newYear), 7) +
          7 * (week - 1) +
          floorModulo(this.get(Part.Weekday) - firstWeekday, 7)
        );
      }
    }
    const month = this.get(Part.Month, 1) - 1;
    return firstDayOfMonth(year, month) + this.get(Part.Day, usualDayOfMonth) - 1;
  }

  secondOfDay(): number {
    const hour = this.has(Part.ClockHour)
      ? (this.get(Part.ClockHour) % 12) + 12 * this.get(Part.Afternoon, 0)
      : this.get(Part.Hour, 0);
    return hour * SECONDS_PER_HOUR + this.get(Part.Minute, 0) * 60 + this.get(Part.Second, 0);
  }

  private compile(format: string, behind = ''): void {
    for (const { 0: piece, 1: letter, index } of format.matchAll(PIECE)) {
      const rest = format.slice(index + piece.length) + behind;
      if (letter === undefined) this.steps.push(literal(piece.charCodeAt(0)));
      else if (letter in SHORTHANDS) this.compile(SHORTHANDS[letter], rest);
      else this.steps.push(this.conversion(letter, piece));
      if (!this.followsC && /^[sS]$/.test(letter) && !/^[.,]/.test(rest))
        this.steps.push((scanner) => this.store(Part.Fraction, scanner.fraction()));
    }
  }

  private conversion(letter: string, piece: string): Step {
    if (letter in NUMBERS) return this.number(...NUMBERS[letter]);
    if (letter in NAMES) {
      const [part, names] = NAMES[letter];
      return (scanner) => this.store(part, scanner.name(names)) && this.parts[part] !== NONE;
    }
    if (letter === '%') return literal(Byte.Percent);
    if (letter === 'z') return (scanner) => this.readOffset(scanner);
    if (letter === 'Z') return (scanner) => this.readZoneName(scanner);
    if (!this.followsC && (letter === 'f' || letter === 'N'))
      return (scanner) => isDigit(scanner.peek()) && this.store(Part.Fraction, scanner.decimals());
    this.unknown ??= piece;
    return () => false;
  }

  /** Stops before a digit that could only make the number too large. */
  private number(part: Part, lowest: number, highest: number): Step {
    const most = String(highest).length;
    return (scanner) => {
      scanner.skipSpaces();
      let value = 0;
      let count = 0;
      for (; count < most && value * 10 <= highest && isDigit(scanner.peek()); count++)
        value = value * 10 + (scanner.bytes[scanner.at++] - Byte.Zero);
      return count > 0 && value >= lowest && value <= highest && this.store(part, value);
    };
  }

  private readOffset(scanner: TimeScanner): boolean {
    scanner.skipSpaces();
    return this.store(Part.Offset, scanner.offset()) && this.has(Part.Offset);
  }

  private readZoneName(scanner: TimeScanner): true {
    scanner.skipSpaces();
    this.zoneName = scanner.word();
    // C takes whatever stands there.
    while (this.followsC && scanner.at < scanner.end && !isSpace(scanner.peek())) scanner.at++;
    return true;
  }

  private store(part: Part, value: number): true {
    this.parts[part] = value;
    return true;
  }
}

/** White space in a format stands for any amount of it. */
function literal(byte: number): Step {
  if (!isSpace(byte)) return (scanner) => scanner.accept(byte);
  return (scanner) => {
    scanner.skipSpaces();
    return true;
  };
}
