// The Gregorian calendar, extended without end. Days are counted from 1970-01-01, months from 0,
// weekdays from Sunday.

export const SECONDS_PER_HOUR = 3600;
export const SECONDS_PER_DAY = 86400;
/** Times beyond this, either way, have a year that C cannot hold. */
export const TIME_LIMIT = 6.7767e16;

/** The calendar repeats after an era of 400 years. Within one, all arithmetic fits 32 bits. */
const DAYS_PER_ERA = 146097;
/**
 * From 1 March of the year 0. Years that start in March have their leap day last, where it shifts
 * nothing.
 */
const DAYS_TO_1970 = 719468;
const THURSDAY = 4;

/** The remainder that is never negative. */
export function floorModulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

export function isLeapYear(year: number): boolean {
  return (year & 3) === 0 && (floorModulo(year, 100) !== 0 || floorModulo(year, 400) === 0);
}

export function daysInMonth(year: number, month: number): number {
  if (month === 1) return isLeapYear(year) ? 29 : 28;
  return 31 - ((month % 7) & 1);
}

export function firstDayOfYear(year: number): number {
  return firstDayOfMonth(year, 0);
}

/** A month outside 0 to 11 lies in another year. */
export function firstDayOfMonth(year: number, month: number): number {
  const months = year * 12 + month - 2;
  const era = Math.floor(months / 4800);
  const monthOfEra = (months - era * 4800) | 0;
  const yearOfEra = (monthOfEra / 12) | 0;
  return (
    era * DAYS_PER_ERA +
    daysBeforeYear(yearOfEra) +
    daysBeforeMonth(monthOfEra - yearOfEra * 12) -
    DAYS_TO_1970
  );
}

function daysBeforeYear(yearOfEra: number): number {
  return 365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0);
}

function daysBeforeMonth(sinceMarch: number): number {
  return ((153 * sinceMarch + 2) / 5) | 0;
}

export interface CalendarDate {
  readonly year: number;
  readonly month: number;
  /** From 1. */
  readonly dayOfMonth: number;
}

export function dateOfDay(day: number): CalendarDate {
  const era = Math.floor((day + DAYS_TO_1970) / DAYS_PER_ERA);
  const dayOfEra = (day + DAYS_TO_1970 - era * DAYS_PER_ERA) | 0;
  const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36524) | 0) + ((dayOfEra / 146096) | 0);
  const yearOfEra = ((dayOfEra - leapDays) / 365) | 0;
  const dayOfYear = dayOfEra - daysBeforeYear(yearOfEra);
  const sinceMarch = ((5 * dayOfYear + 2) / 153) | 0;
  const nextYear = (sinceMarch / 10) | 0;
  return {
    year: (era * 400 + yearOfEra + nextYear) | 0,
    month: sinceMarch + 2 - 12 * nextYear,
    dayOfMonth: dayOfYear - daysBeforeMonth(sinceMarch) + 1,
  };
}

export function yearOfDay(day: number): number {
  return dateOfDay(day).year;
}

export function weekdayOf(day: number): number {
  return floorModulo(day + THURSDAY, 7) | 0;
}
