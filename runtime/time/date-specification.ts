import { Byte } from '../bytes';
import { firstDayOfMonth, SECONDS_PER_DAY, SECONDS_PER_HOUR } from './calendar';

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

function isDigit(byte: number): boolean {
  return (byte - Byte.Zero) >>> 0 < 10;
}

/** The argument of mktime: `YYYY MM DD HH MM SS [DST]`, where any number may be out of its range. */
export class DateSpecification {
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

  /** Reads whole numbers as `scanf` does, up to the first thing that is none. Returns whether there were enough. */
  parse(bytes: Uint8Array, start: number, end: number): boolean {
    const { parts } = this;
    parts[Part.Dst] = -1;
    let at = start;
    let byte = at < end ? bytes[at] : END;
    let count = 0;
    for (; count < Part.Count; count++) {
      while (byte === Byte.Space || (byte >= 9 && byte <= 13)) byte = ++at < end ? bytes[at] : END;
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
