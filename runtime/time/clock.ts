import type { Cell } from '../values/cell';
import { TIME_LIMIT } from './calendar';
import { DateSpecification } from './date-specification';
import { findZone } from './find-zone';
import { LocalZone } from './local-zone';
import { TimeFields } from './time-fields';
import { TimeFormat } from './time-format';
import { Period } from './zone';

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
  private readonly zones = new Map<string | undefined, LocalZone>();
  private format: TimeFormat | undefined = undefined;
  private zone: LocalZone | undefined = undefined;
  private zoneSetting: string | undefined = undefined;
  /** As in glibc, the offset that mktime found last decides a time that the clocks show twice. */
  private lastOffset = 0;

  /** `getTimeZone` gives the current value of TZ. */
  constructor(private readonly getTimeZone: () => string | undefined) {}

  /** Appends to `target`: nothing, if the time is out of range. */
  strftime(target: Cell, format: string, seconds: number, utc: boolean): void {
    if (!(Math.abs(seconds) < TIME_LIMIT)) return;
    const whole = Math.trunc(seconds);
    this.time.set(whole, utc ? this.greenwich : this.localZone().periodAt(whole));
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
    const seconds = this.localZone().toUniversal(local, date.dst, this.lastOffset);
    this.lastOffset = (local - seconds) | 0;
    return seconds;
  }

  private localZone(): LocalZone {
    const setting = this.getTimeZone();
    if (this.zone === undefined || setting !== this.zoneSetting) {
      this.zone =
        this.zones.get(setting) ?? remember(this.zones, setting, new LocalZone(findZone(setting)));
      this.zoneSetting = setting;
    }
    return this.zone;
  }
}

function remember<Key, Value>(cache: Map<Key, Value>, key: Key, value: Value): Value {
  if (cache.size === CACHE_SIZE) cache.clear();
  cache.set(key, value);
  return value;
}
