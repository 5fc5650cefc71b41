// The zones that Node carries, for systems that have no zone files.
import { firstDayOfMonth, SECONDS_PER_DAY, SECONDS_PER_HOUR, yearOfDay } from './calendar';
import { type LocalTimeType, Period, SpanCachingZone, type Zone } from './zone';

/** The range of a JavaScript date. */
const LATEST_MILLISECONDS = 8.64e15;

/** Returns undefined if there is no such zone. Without a name, it is the zone of the system. */
export function findIntlZone(timeZone: string | undefined): Zone | undefined {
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
