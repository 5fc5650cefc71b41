// `strftime` and `mktime`.
//
//   TZ -> find-zone.ts -> Zone -> Period (an offset, and the span in which it holds)
//   seconds + Period -> TimeFields -> TimeFormat -> text                (strftime.ts)
//
// Invariants:
// - A time is seconds since 1970 in UTC. The zone comes from the run's TZ at each call, not from
//   that of the process, so two runs in one process can differ.
// - Formats and zones are parsed once, and kept in caches of bounded size.
import { Byte } from '../bytes';
import type { Cell } from '../values/cell';
import { firstDayOfMonth, SECONDS_PER_DAY, SECONDS_PER_HOUR, TIME_LIMIT } from './calendar';
import { findZone } from './find-zone';
import { isDigit, isSpace } from './scanner';
import { TimeFields, TimeFormat } from './strftime';
import { LocalZone, Period } from './zone';

/** How many formats, and how many zones, are kept. */
const CACHE_SIZE = 512;

/** `strftime` and `mktime`. */
export class Clock {
  private readonly greenwich = new Period(
    { offset: 0, isDst: false, abbreviation: 'GMT' },
    -Infinity,
    Infinity,
  );
  private readonly time = new TimeFields();
  private readonly date = new DateSpecification();
  private readonly formats = new Map<string, TimeFormat>();
  private readonly zones: LocalZones;
  private format: TimeFormat | undefined = undefined;
  /**
   * `getTimeZone` gives the current value of TZ, and `lastOffset` is the variable `ZONE_OFFSET`.
   */
  constructor(
    getTimeZone: () => string | undefined,
    private readonly lastOffset: Pick<Cell, 'number' | 'setNumber'>,
  ) {
    this.zones = new LocalZones(getTimeZone);
  }

  /** Appends to `target`: nothing, if the time is out of range. */
  strftime(target: Cell, format: string, seconds: number, utc: boolean): void {
    if (!(Math.abs(seconds) < TIME_LIMIT)) return;
    const whole = Math.trunc(seconds);
    this.time.set(whole, utc ? this.greenwich : this.zones.current().periodAt(whole));
    if (this.format?.text !== format)
      this.format =
        this.formats.get(format) ?? remember(this.formats, format, new TimeFormat(format));
    this.format.write(target, this.time);
  }

  /** Returns -1 if the text has too few numbers, or the time is out of range. */
  mktime(specification: Cell, utc: boolean): number {
    const { date } = this;
    const { heap, start, end } = specification.toText();
    if (!date.parse(heap.bytes, start, end)) return -1;
    const local = date.localSeconds();
    if (!(Math.abs(local) < TIME_LIMIT)) return -1;
    if (utc) return local;
    const seconds = this.zones.current().toUniversal(local, date.dst, this.lastOffset.number);
    this.lastOffset.setNumber((local - seconds) | 0);
    return seconds;
  }
}

/** The zones that TZ has named. */
export class LocalZones {
  private readonly zones = new Map<string | undefined, LocalZone>();
  private zone: LocalZone | undefined = undefined;
  private setting: string | undefined = undefined;

  constructor(private readonly getTimeZone: () => string | undefined) {}

  current(): LocalZone {
    const setting = this.getTimeZone();
    if (this.zone === undefined || setting !== this.setting) {
      this.zone =
        this.zones.get(setting) ?? remember(this.zones, setting, new LocalZone(findZone(setting)));
      this.setting = setting;
    }
    return this.zone;
  }
}

export function remember<Key, Value>(cache: Map<Key, Value>, key: Key, value: Value): Value {
  if (cache.size === CACHE_SIZE) cache.clear();
  cache.set(key, value);
  return value;
}

const END = 0;
const enum Part {
  Year,
  Month,
  Day,
  Hour,
  Minute,
  Second,
  Dst,
  Count,
}

/**
 * The argument of mktime: `YYYY MM DD HH MM SS [DST]`, where any number may be out of its range.
 */
class DateSpecification {
  private readonly parts = new Float64Array(Part.Count);
  /** The month of the last date, counted from the year 0, and its first day. */
  private month = NaN;
  private firstDay = 0;

  /** Positive for summer time, zero for winter time, negative if unknown. */
  get dst(): number {
    return this.parts[Part.Dst];
  }

  /** The seconds since 1970 if the clock were that of Greenwich. */
  localSeconds(): number {
    const { parts } = this;
    const month = parts[Part.Year] * 12 + parts[Part.Month] - 1;
    if (month !== this.month) {
      this.month = month;
      this.firstDay = firstDayOfMonth(0, month);
    }
    const day = this.firstDay + parts[Part.Day] - 1;
    return (
      day * SECONDS_PER_DAY +
      (parts[Part.Hour] * SECONDS_PER_HOUR + parts[Part.Minute] * 60 + parts[Part.Second])
    );
  }

  /**
   * Reads whole numbers as `scanf` does, up to the first thing that is none. Returns whether there
   * were enough.
   */
  parse(bytes: Uint8Array, start: number, end: number): boolean {
    const { parts } = this;
    parts[Part.Dst] = -1;
    let at = start;
    let byte = at < end ? bytes[at] : END;
    let count = 0;
    for (; count < Part.Count; count++) {
      while (isSpace(byte)) byte = ++at < end ? bytes[at] : END;
      const negative = byte === Byte.Minus;
      if (negative || byte === Byte.Plus) byte = ++at < end ? bytes[at] : END;
      if (!isDigit(byte)) break;
      let value = 0;
      do {
        value = value * 10 + (byte - Byte.Zero);
        byte = ++at < end ? bytes[at] : END;
      } while (isDigit(byte));
      if (value >= 2 ** 53) return false;
      parts[count] = negative ? 0 - value : value;
    }
    return count >= Part.Dst;
  }
}
