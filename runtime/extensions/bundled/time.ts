import {
  firstDayOfMonth,
  firstDayOfYear,
  floorModulo,
  SECONDS_PER_DAY,
  SECONDS_PER_HOUR,
  weekdayOf,
} from '../../time/calendar';
import { findZone } from '../../time/find-zone';
import { MONTHS, WEEKDAYS } from '../../time/strftime';
import { LocalZone } from '../../time/zone';
import type { Awk } from '../api';
import type { RunAccess } from '../host';

type Part =
  | 'year'
  | 'century'
  | 'shortYear'
  | 'month'
  | 'day'
  | 'yearDay'
  | 'weekday'
  | 'sundayWeek'
  | 'mondayWeek'
  | 'hour'
  | 'clockHour'
  | 'afternoon'
  | 'minute'
  | 'second'
  | 'epoch'
  | 'ignored';
type Parts = Partial<Record<Part, number>>;

const NUMBERS: Readonly<Record<string, readonly [part: Part, lowest: number, highest: number]>> = {
  Y: ['year', 0, 9999],
  C: ['century', 0, 99],
  y: ['shortYear', 0, 99],
  m: ['month', 1, 12],
  d: ['day', 1, 31],
  e: ['day', 1, 31],
  j: ['yearDay', 1, 366],
  u: ['weekday', 1, 7],
  w: ['weekday', 0, 6],
  U: ['sundayWeek', 0, 53],
  W: ['mondayWeek', 0, 53],
  H: ['hour', 0, 23],
  k: ['hour', 0, 23],
  I: ['clockHour', 1, 12],
  l: ['clockHour', 1, 12],
  M: ['minute', 0, 59],
  S: ['second', 0, 61],
  s: ['epoch', 0, Number.MAX_SAFE_INTEGER],
  V: ['ignored', 0, 53],
  G: ['ignored', 0, 9999],
  g: ['ignored', 0, 99],
};
const NAMES: Readonly<Record<string, readonly [part: Part, names: readonly string[]]>> = {
  a: ['weekday', WEEKDAYS],
  A: ['weekday', WEEKDAYS],
  b: ['month', MONTHS],
  B: ['month', MONTHS],
  h: ['month', MONTHS],
  p: ['afternoon', ['AM', 'PM']],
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
/** A zone is read, but the time is taken as local all the same. */
const SKIPPED: Readonly<Record<string, RegExp>> = {
  z: /^\s*(?:Z|[+-]\d\d(?::?[0-5]\d)?)/,
  Z: /^\s*\S*/,
  '%': /^%/,
};

/**
 * C's `strptime` and then `mktime`, with the names of the C locale. Text after the last conversion
 * is ignored.
 */
export function parseTime(text: string, format: string, zone: LocalZone): number | undefined {
  const parser = new TimeParser(text);
  if (!parser.follow(format)) return undefined;
  const { epoch, hour = 0, clockHour, afternoon = 0, minute = 0, second = 0 } = parser.parts;
  const hours = clockHour === undefined ? hour : (clockHour % 12) + 12 * afternoon;
  return (
    epoch ??
    zone.toUniversal(
      dayOf(parser.parts) * SECONDS_PER_DAY + hours * SECONDS_PER_HOUR + minute * 60 + second,
      -1,
      0,
    )
  );
}

/**
 * What the text leaves out is zero in C's `struct tm`: the year 1900, January, and the day before
 * the first.
 */
function dayOf(parts: Parts): number {
  const { month, day, yearDay, weekday, sundayWeek, mondayWeek } = parts;
  const year = yearOf(parts);
  const newYear = firstDayOfYear(year);
  const week = sundayWeek ?? mondayWeek;
  if (month === undefined || day === undefined) {
    if (yearDay !== undefined) return newYear + yearDay - 1;
    if (week !== undefined && weekday !== undefined) {
      const firstWeekday = sundayWeek === undefined ? 1 : 0;
      return (
        newYear +
        floorModulo(firstWeekday - weekdayOf(newYear), 7) +
        7 * (week - 1) +
        floorModulo(weekday - firstWeekday, 7)
      );
    }
  }
  return firstDayOfMonth(year, (month ?? 1) - 1) + (day ?? 0) - 1;
}

function yearOf({ year, century, shortYear }: Parts): number {
  if (century !== undefined) return century * 100 + (shortYear ?? 0);
  return shortYear === undefined ? (year ?? 1900) : shortYear + (shortYear < 69 ? 2000 : 1900);
}

/** Each method consumes text, and returns whether it fitted. */
class TimeParser {
  readonly parts: Parts = {};

  constructor(private rest: string) {}

  follow(format: string): boolean {
    for (const [piece, letter] of format.matchAll(/%[-_0^#]*\d*[EO]?([^]?)|[^]/g)) {
      if (!(letter === undefined ? this.literal(piece) : this.conversion(letter))) return false;
    }
    return true;
  }

  private literal(character: string): boolean {
    return /\s/.test(character)
      ? this.skip(/^\s*/)
      : this.rest.startsWith(character) && this.advance(1);
  }

  private conversion(letter: string): boolean {
    if (letter in NUMBERS) return this.number(...NUMBERS[letter]);
    if (letter in NAMES) return this.name(...NAMES[letter]);
    if (letter in SHORTHANDS) return this.follow(SHORTHANDS[letter]);
    return letter in SKIPPED && this.skip(SKIPPED[letter]);
  }

  /** Stops before a digit that could only make the number too large. */
  private number(part: Part, lowest: number, highest: number): boolean {
    this.skip(/^\s*/);
    const digits = /^\d*/.exec(this.rest.slice(0, `${highest}`.length))?.[0] ?? '';
    let value = 0;
    let count = 0;
    while (count < digits.length && value * 10 <= highest)
      value = value * 10 + Number(digits[count++]);
    this.parts[part] = value;
    return count > 0 && value >= lowest && value <= highest && this.advance(count);
  }

  private name(part: Part, names: readonly string[]): boolean {
    return names.some((name, index) => {
      const spelling = [name, name.slice(0, 3)].find(
        (form) => this.rest.slice(0, form.length).toLowerCase() === form.toLowerCase(),
      );
      if (!spelling) return false;
      this.parts[part] = index;
      return this.advance(spelling.length);
    });
  }

  private skip(pattern: RegExp): boolean {
    const found = pattern.exec(this.rest);
    return found !== null && this.advance(found[0].length);
  }

  private advance(count: number): true {
    this.rest = this.rest.slice(count);
    return true;
  }
}

export default function time(awk: Awk, run: RunAccess): void {
  const neverSignalled = new Int32Array(new SharedArrayBuffer(4));
  const zones = new Map<string | undefined, LocalZone>();

  function localZone(): LocalZone {
    const setting = run.timeZone();
    const zone = zones.get(setting) ?? new LocalZone(findZone(setting));
    zones.set(setting, zone);
    return zone;
  }

  awk.defineFunction('gettimeofday', [], () => {
    // The precise clock does not follow changes to the system's, and Date has only milliseconds.
    const [precise, coarse] = [performance.timeOrigin + performance.now(), Date.now()];
    return (Math.abs(precise - coarse) < 2 ? precise : coarse) / 1000;
  });

  awk.defineFunction('sleep', ['number'], (seconds) => {
    if (!(seconds >= 0)) {
      awk.setErrno('sleep: argument is negative');
      return -1;
    }
    // As fflush("") does, so that nothing printed is held back during the wait.
    awk.redirection('>', '').flush();
    if (run.stop) run.stop.sleep(seconds * 1000);
    else Atomics.wait(neverSignalled, 0, 0, seconds * 1000);
    return 0;
  });

  awk.defineFunction(
    'strptime',
    ['string', 'string'],
    (text, format) => parseTime(text, format, localZone()) ?? -1,
  );
}
