// The Gregorian calendar, extended without end. Days are counted from 1970-01-01, months from 0, weekdays from Sunday.

export const SECONDS_PER_HOUR = 3600;
export const SECONDS_PER_DAY = 86400;
/** Times beyond this, either way, have a year that C cannot hold. */
export const TIME_LIMIT = 6.7767e16;

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const LEAP_DAYS_BEFORE_1970 = 477;
const THURSDAY = 4;

/** The remainder that is never negative. */
export function floorModulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

export function isLeapYear(year: number): boolean {
  return (year & 3) === 0 && (floorModulo(year, 100) !== 0 || floorModulo(year, 400) === 0);
}

export function firstDayOfYear(year: number): number {
  const before = year - 1;
  const leapDays = Math.floor(before / 4) - Math.floor(before / 100) + Math.floor(before / 400);
  return 365 * (year - 1970) + leapDays - LEAP_DAYS_BEFORE_1970;
}

/** `month` may be 12, for the length of the year. */
export function daysBeforeMonth(month: number, leap: boolean): number {
  return DAYS_BEFORE_MONTH[month] + (leap && month > 1 ? 1 : 0);
}

/** A month outside 0 to 11 lies in another year. */
export function firstDayOfMonth(year: number, month: number): number {
  const years = Math.floor(month / 12);
  return firstDayOfYear(year + years) + daysBeforeMonth((month - years * 12) | 0, isLeapYear(year + years));
}

export function yearOfDay(day: number): number {
  const estimate = 1970 + Math.floor(day / 365.2425);
  if (day < firstDayOfYear(estimate)) return estimate - 1;
  return day < firstDayOfYear(estimate + 1) ? estimate : estimate + 1;
}

export function weekdayOf(day: number): number {
  return floorModulo(day + THURSDAY, 7) | 0;
}
