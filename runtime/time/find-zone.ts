// The zone that a value of TZ names: a POSIX rule, a zone file of the system, or one of Node's.
import { existsSync, readFileSync, statSync } from 'node:fs';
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

const SYSTEM_ZONE_FILE = '/etc/localtime';
const SYSTEM_ZONE_DIRECTORY = '/usr/share/zoneinfo';
const LARGEST_ZONE_FILE = 1 << 20;

/** The zone that a value of TZ stands for. */
export function findZone(
  setting: string | undefined,
  directory: string = process.env.TZDIR || SYSTEM_ZONE_DIRECTORY,
): Zone {
  if (setting === undefined)
    return readZoneFile(SYSTEM_ZONE_FILE) ?? findIntlZone(undefined) ?? fixedZone('UTC', 0);
  const name = setting.startsWith(':') ? setting.slice(1) : setting;
  if (name === '') return fixedZone('UTC', 0);
  return (
    readZoneFile(name.startsWith('/') ? name : `${directory}/${name}`) ??
    parsePosixZone(name) ??
    (existsSync(directory) ? undefined : findIntlZone(name)) ??
    unknownZone(name)
  );
}

function readZoneFile(path: string): Zone | undefined {
  let file: Buffer;
  try {
    const status = statSync(path);
    if (!status.isFile() || status.size > LARGEST_ZONE_FILE) return undefined;
    file = readFileSync(path);
  } catch {
    // As in the C library, a name that cannot be read as a file is tried as a rule.
    return undefined;
  }
  return parseTzifZone(file);
}

// Zones that are given as a rule, such as `CET-1CEST,M3.5.0,M10.5.0/3`.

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
function parsePosixZone(text: string): Zone | undefined {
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

/**
 * What the C library makes of a zone that it does not know: UTC, under the letters that the name
 * starts with.
 */
function unknownZone(text: string): Zone {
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

// The compiled zone files of the system, as RFC 8536 describes them.

const HEADER_SIZE = 44;
const TYPE_SIZE = 6;
/** Buckets of 48 days, for 136 years either side of 1970. */
const BUCKET_SECONDS = 2 ** 22;
const BUCKETS = 2048;

/** Where the parts of one data block lie. */
interface Block {
  readonly timeSize: number;
  readonly transitionCount: number;
  readonly typeCount: number;
  readonly times: number;
  readonly typeIndexes: number;
  readonly types: number;
  readonly names: number;
  readonly end: number;
}

/** Returns undefined if the file is of another kind, or damaged. */
export function parseTzifZone(file: Buffer): Zone | undefined {
  const narrow = locateBlock(file, 0, 4);
  const block = narrow !== undefined && file[4] !== 0 ? locateBlock(file, narrow.end, 8) : narrow;
  if (block === undefined) return undefined;
  const types = Array.from({ length: block.typeCount }, (_, index) => readType(file, block, index));
  const periods: Period[] = [];
  let type: LocalTimeType | undefined = types[0];
  let start = -Infinity;
  for (let index = 0; index < block.transitionCount && type !== undefined; index++) {
    const at = block.times + index * block.timeSize;
    const end = block.timeSize === 8 ? Number(file.readBigInt64BE(at)) : file.readInt32BE(at);
    periods.push(new Period(type, start, end));
    type = types[file[block.typeIndexes + index]];
    start = end;
  }
  if (type === undefined) return undefined;
  periods.push(new Period(type, start, Infinity));
  return new TableZone(periods, parsePosixZone(file.toString('latin1', block.end).trim()));
}

function locateBlock(file: Buffer, start: number, timeSize: number): Block | undefined {
  if (file.length < start + HEADER_SIZE || file.toString('latin1', start, start + 4) !== 'TZif')
    return undefined;
  const [utcFlags, standardFlags, leapSeconds, transitionCount, typeCount, nameBytes] = Array.from(
    { length: 6 },
    (_, index) => file.readUInt32BE(start + 20 + 4 * index),
  );
  const times = start + HEADER_SIZE;
  const typeIndexes = times + transitionCount * timeSize;
  const types = typeIndexes + transitionCount;
  const names = types + typeCount * TYPE_SIZE;
  const end = names + nameBytes + leapSeconds * (timeSize + 4) + standardFlags + utcFlags;
  return end <= file.length
    ? { timeSize, transitionCount, typeCount, times, typeIndexes, types, names, end }
    : undefined;
}

function readType(file: Buffer, block: Block, index: number): LocalTimeType {
  const at = block.types + index * TYPE_SIZE;
  const name = block.names + file[at + 5];
  return {
    offset: file.readInt32BE(at),
    isDst: file[at + 4] !== 0,
    abbreviation: file.toString('latin1', name, file.indexOf(0, name)),
  };
}

class TableZone implements Zone {
  /**
   * For each bucket of time, the period at its start. The first and the last bucket have no outer
   * end.
   */
  private readonly firstPeriods = new Int32Array(BUCKETS);

  /** The rule for the `future` takes the place of the last period. */
  constructor(
    private readonly periods: readonly Period[],
    private readonly future: Zone | undefined,
  ) {
    for (let bucket = 1; bucket < BUCKETS; bucket++) {
      this.firstPeriods[bucket] = this.indexAt(
        (bucket - BUCKETS / 2) * BUCKET_SECONDS,
        this.firstPeriods[bucket - 1],
      );
    }
  }

  periodAt(seconds: number): Period {
    const { periods, future } = this;
    const bucket = Math.max(
      0,
      Math.min(Math.floor(seconds / BUCKET_SECONDS) + BUCKETS / 2, BUCKETS - 1),
    );
    const listed = periods[this.indexAt(seconds, this.firstPeriods[bucket | 0])];
    if (listed.end !== Infinity || future === undefined) return listed;
    const period = future.periodAt(seconds);
    return period.start < listed.start ? new Period(period, listed.start, period.end) : period;
  }

  private indexAt(seconds: number, earliest: number): number {
    let index = earliest;
    while (seconds >= this.periods[index].end) index++;
    return index;
  }
}

// The zones that Node carries, for systems that have no zone files.

/** The range of a JavaScript date. */
const LATEST_MILLISECONDS = 8.64e15;

/** Returns undefined if there is no such zone. Without a name, it is the zone of the system. */
function findIntlZone(timeZone: string | undefined): Zone | undefined {
  try {
    const formatFor = (timeZoneName: 'longOffset' | 'short'): Intl.DateTimeFormat =>
      new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName });
    return new IntlZone(formatFor('longOffset'), formatFor('short'));
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Intl does not tell when the clocks change, so each day is searched for a change. */
class IntlZone extends SpanCachingZone {
  constructor(
    private readonly offsets: Intl.DateTimeFormat,
    private readonly names: Intl.DateTimeFormat,
  ) {
    super();
  }

  protected spanOf(seconds: number): number {
    return Math.floor(seconds / SECONDS_PER_DAY);
  }

  protected periodsIn(day: number): readonly Period[] {
    const start = day * SECONDS_PER_DAY;
    const end = start + SECONDS_PER_DAY;
    const first = this.typeAt(start);
    if (this.offsetAt(end) === first.offset) return [new Period(first, start, end)];
    let before = start;
    let change = end;
    while (change - before > 1) {
      const middle = Math.floor((before + change) / 2);
      if (this.offsetAt(middle) === first.offset) before = middle;
      else change = middle;
    }
    return [new Period(first, start, change), new Period(this.typeAt(change), change, end)];
  }

  private typeAt(seconds: number): LocalTimeType {
    const year = yearOfDay(this.spanOf(seconds));
    const standard = Math.min(
      ...[0, 6].map((month) => this.offsetAt(firstDayOfMonth(year, month) * SECONDS_PER_DAY)),
    );
    const offset = this.offsetAt(seconds);
    const name = zoneName(this.names, seconds);
    return {
      offset,
      isDst: offset > standard,
      abbreviation: /^[A-Z]+$/.test(name) ? name : numericAbbreviation(offset),
    };
  }

  private offsetAt(seconds: number): number {
    const name = zoneName(this.offsets, seconds);
    const [hours = 0, minutes = 0, rest = 0] = name.match(/\d+/g)?.map(Number) ?? [];
    const size = hours * SECONDS_PER_HOUR + minutes * 60 + rest;
    return name.includes('+') ? size : 0 - size;
  }
}

function zoneName(format: Intl.DateTimeFormat, seconds: number): string {
  const milliseconds = Math.max(
    -LATEST_MILLISECONDS,
    Math.min(seconds * 1000, LATEST_MILLISECONDS),
  );
  return (
    format.formatToParts(milliseconds).find(({ type }) => type === 'timeZoneName')?.value ?? ''
  );
}

/** Such as `+09` and `-0330`, as the zone files spell them. */
function numericAbbreviation(offset: number): string {
  const minutes = Math.floor(Math.abs(offset) / 60);
  const digits = String(Math.floor(minutes / 60) * 100 + (minutes % 60)).padStart(4, '0');
  return (offset < 0 ? '-' : '+') + digits.replace(/00$/, '');
}
