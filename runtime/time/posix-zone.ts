// Zones that are given as a rule, such as `CET-1CEST,M3.5.0,M10.5.0/3`.
import {
  firstDayOfMonth,
  firstDayOfYear,
  floorModulo,
  isLeapYear,
  SECONDS_PER_DAY,
  SECONDS_PER_HOUR,
  weekdayOf,
  yearOfDay,
} from './calendar';
import { fixedZone, type LocalTimeType, Period, SpanCachingZone, type Zone } from './zone';

const NAME = '[A-Za-z]{3,}|<[-+A-Za-z\\d]{3,}>';
const TIME = '[-+]?\\d{1,3}(?::\\d{1,2}){0,2}';
const CHANGE = `(?:J?\\d{1,3}|M(?:1[0-2]|0?[1-9])\\.[1-5]\\.[0-6])(?:/${TIME})?`;
const RULE = `^(${NAME})(?:(${TIME})(?:(${NAME})(${TIME})?(?:,(${CHANGE}),(${CHANGE}))?)?)?`;
/** A rule that names a summer time but no dates gets those of the United States. */
const DEFAULT_START = 'M3.2.0',
  DEFAULT_END = 'M11.1.0';

/** When the clocks change in a year, in local seconds. */
type Change = (year: number) => number;

/** Returns undefined unless the text starts with a name and an offset. */
export function parsePosixZone(text: string): Zone | undefined {
  const [, name, time, dstName, dstTime, start = DEFAULT_START, end = DEFAULT_END]: readonly (
    string | undefined
  )[] = new RegExp(RULE).exec(text) ?? [];
  if (name === undefined || time === undefined) return undefined;
  const offset = 0 - parseTime(time);
  if (dstName === undefined) return fixedZone(unquote(name), offset);
  const dstOffset = dstTime === undefined ? offset + SECONDS_PER_HOUR : 0 - parseTime(dstTime);
  const standard = { offset, isDst: false, abbreviation: unquote(name) };
  const summer = { offset: dstOffset, isDst: true, abbreviation: unquote(dstName) };
  return new RuleZone(standard, summer, parseChange(start), parseChange(end));
}

/** What the C library makes of a zone that it does not know: UTC, under the letters that the name starts with. */
export function unknownZone(text: string): Zone {
  return fixedZone(unquote(new RegExp(RULE).exec(text)?.[1] ?? ''), 0);
}

function unquote(name: string): string {
  return name.startsWith('<') ? name.slice(1, -1) : name;
}

function parseTime(text: string): number {
  const [hours, minutes = 0, seconds = 0] = text.split(':').map(Number);
  const size = Math.abs(hours) * SECONDS_PER_HOUR + minutes * 60 + seconds;
  return text.startsWith('-') ? -size : size;
}

function parseChange(text: string): Change {
  const [date, time = '2'] = text.split('/');
  const dayIn = parseDate(date);
  const seconds = parseTime(time);
  return (year) => dayIn(year) * SECONDS_PER_DAY + seconds;
}

function parseDate(text: string): (year: number) => number {
  if (text.startsWith('M')) {
    const [month, week, weekday] = text.slice(1).split('.').map(Number);
    return (year) => {
      const first = firstDayOfMonth(year, month - 1);
      const day = first + floorModulo(weekday - weekdayOf(first), 7) + 7 * (week - 1);
      return day < firstDayOfMonth(year, month) ? day : day - 7;
    };
  }
  if (!text.startsWith('J')) return (year) => firstDayOfYear(year) + Number(text);
  // Julian days count from 1 and never name 29 February.
  const julian = Number(text.slice(1));
  return (year) => firstDayOfYear(year) + julian - (julian >= 60 && isLeapYear(year) ? 0 : 1);
}

class RuleZone extends SpanCachingZone {
  constructor(
    private readonly standard: LocalTimeType,
    private readonly summer: LocalTimeType,
    private readonly summerStart: Change,
    private readonly summerEnd: Change,
  ) {
    super();
  }

  protected spanOf(seconds: number): number {
    return yearOfDay(Math.floor(seconds / SECONDS_PER_DAY));
  }

  /** A change can lie some days outside its own year, so the years around are needed too. */
  protected periodsIn(year: number): readonly Period[] {
    const { standard, summer } = this;
    const changes = [year - 2, year - 1, year, year + 1, year + 2]
      .flatMap((each) => [
        { at: this.summerStart(each) - standard.offset, type: summer },
        { at: this.summerEnd(each) - summer.offset, type: standard },
      ])
      .sort((a, b) => a.at - b.at);
    const start = firstDayOfYear(year) * SECONDS_PER_DAY;
    const end = firstDayOfYear(year + 1) * SECONDS_PER_DAY;
    return changes
      .map(({ at, type }, index) => new Period(type, at, changes[index + 1]?.at ?? end))
      .filter((period) => period.end > start && period.start < end);
  }
}
