import { firstDayOfMonth, SECONDS_PER_DAY, SECONDS_PER_HOUR } from './calendar';

const SPACE = 32, PLUS = 43, MINUS = 45, ZERO = 48;
const enum Part { Year, Month, Day, Hour, Minute, Second, Dst, Count }

/** The argument of mktime: `YYYY MM DD HH MM SS [DST]`, where any number may be out of its range. */
export class DateSpecification {
  private readonly parts = new Float64Array(Part.Count);

  /** Positive for summer time, zero for winter time, negative if unknown. */
  get dst(): number {
    return this.parts[Part.Dst];
  }

  /** The seconds since 1970 if the clock were that of Greenwich. */
  get localSeconds(): number {
    const { parts } = this;
    const day = firstDayOfMonth(parts[Part.Year], parts[Part.Month] - 1) + parts[Part.Day] - 1;
    return day * SECONDS_PER_DAY + (parts[Part.Hour] * SECONDS_PER_HOUR + parts[Part.Minute] * 60 + parts[Part.Second]);
  }

  /** Reads whole numbers as `scanf` does, up to the first thing that is none. Returns whether there were enough. */
  parse(bytes: Uint8Array, start: number, end: number): boolean {
    const { parts } = this;
    parts[Part.Dst] = -1;
    let at = start;
    let count = 0;
    for (; count < Part.Count; count++) {
      while (at < end && (bytes[at] === SPACE || (bytes[at] >= 9 && bytes[at] <= 13))) at++;
      const sign = bytes[at];
      if (sign === MINUS || sign === PLUS) at++;
      const first = at;
      let value = 0;
      for (; at < end && (bytes[at] - ZERO) >>> 0 < 10; at++) value = value * 10 + (bytes[at] - ZERO);
      if (at === first) break;
      if (value >= 2 ** 53) return false;
      parts[count] = sign === MINUS ? 0 - value : value;
    }
    return count >= Part.Dst;
  }
}
