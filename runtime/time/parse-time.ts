// `parse_time`. stamp.ts reads a text that comes without a format,
// and strptime.ts one that has one.
//
// Invariants:
// - No result depends on an earlier call, so threads and shards agree with a serial run.
// - Inside this file, NaN stands for a text that is no time.
import { Byte } from '../bytes';
import { AwkError } from '../errors';
import type { Heap } from '../memory/heap';
import { quoteString } from '../text/escapes';
import type { Cell } from '../values/cell';
import {
  daysInMonth,
  firstDayOfYear,
  SECONDS_PER_DAY,
  SECONDS_PER_HOUR,
  yearOfDay,
} from './calendar';
import { type LocalZones, remember } from './clock';
import { isSpace, NONE, offsetOfZone, TimeScanner } from './scanner';
import { epochSeconds, Stamp } from './stamp';
import { Part, TimePattern } from './strptime';
import type { LocalZone } from './zone';

const LONGEST_REMEMBERED = 64;

/** The length of `hh:mm:ss`. */
const CLOCK_LENGTH = 8;

/**
 * A stamp that was read, which serves for any text that differs from it only in its time of day.
 */
class LastDay {
  /** The zone that the time depends on, if it has no offset. */
  zone: LocalZone | undefined = undefined;
  private midnight = NaN;
  /** Where the text is kept, and how much of it stands before and behind the time of day. */
  private readonly copy: number;
  private headLength = 0;
  private tailLength = 0;
  private copyEnd = 0;
  private readonly scanner = new TimeScanner();

  constructor(private readonly heap: Heap) {
    this.copy = heap.allocate(LONGEST_REMEMBERED);
  }

  keep(start: number, stamp: Stamp, midnight: number, zone: LocalZone | undefined): void {
    const length = stamp.end - start;
    this.heap.kernel.copy(this.copy, start, length);
    this.copyEnd = this.copy + length;
    this.headLength = stamp.clockStart - start;
    this.tailLength = stamp.end - stamp.clockEnd;
    this.midnight = midnight;
    this.zone = zone;
  }

  /** The time of a text, or NaN if it is not of this day. */
  timeOf(start: number, end: number): number {
    const { headLength, tailLength, scanner } = this;
    const { bytes } = this.heap;
    const at = start + headLength;
    const tail = end - tailLength;
    if (at + CLOCK_LENGTH > tail || !this.isSame(start, this.copy, headLength)) return NaN;
    if (bytes[at + 2] !== Byte.Colon || bytes[at + 5] !== Byte.Colon) return NaN;
    const hour = twoDigits(bytes, at);
    const minute = twoDigits(bytes, at + 3);
    const second = twoDigits(bytes, at + 6);
    if (hour > 23 || minute > 59 || second > 59) return NaN;
    if (!this.isSame(tail, this.copyEnd - tailLength, tailLength)) return NaN;
    const whole = this.midnight + (hour * SECONDS_PER_HOUR + minute * 60 + second);
    if (at + CLOCK_LENGTH === tail) return whole;
    scanner.begin(bytes, at + CLOCK_LENGTH, tail);
    const fraction = scanner.fraction();
    return scanner.at === tail ? whole + fraction : NaN;
  }

  private isSame(left: number, right: number, length: number): boolean {
    const { bytes, view } = this.heap;
    if (length < 4) {
      for (let at = 0; at < length; at++) if (bytes[left + at] !== bytes[right + at]) return false;
      return true;
    }
    // From the back, where times differ first. The last word may overlap the one before.
    for (let at = length - 4; at > 0; at -= 4)
      if (view.getInt32(left + at, true) !== view.getInt32(right + at, true)) return false;
    return view.getInt32(left, true) === view.getInt32(right, true);
  }
}

/** Over 99 unless both bytes are digits. */
function twoDigits(bytes: Uint8Array, at: number): number {
  const ones = bytes[at + 1] - Byte.Zero;
  const tens = bytes[at] - Byte.Zero;
  return tens >>> 0 > 9 || ones >>> 0 > 9 ? 100 : tens * 10 + ones;
}

export class TimeParser {
  private readonly stamp = new Stamp();
  private readonly last: LastDay;
  private readonly patterns = new Map<string, TimePattern>();
  private pattern: TimePattern | undefined = undefined;

  /** `now` gives the present time, for dates without a year. */
  constructor(
    private readonly heap: Heap,
    private readonly zones: LocalZones,
    private readonly now: () => number,
  ) {
    this.last = new LastDay(heap);
  }

  parse(text: Cell): number {
    if (text.isPureNumber) return orFailure(epochSeconds(text.number));
    const { last } = this;
    const { start, end } = text.toText();
    const time = last.timeOf(start, end);
    return time === time && (last.zone === undefined || last.zone === this.zones.current())
      ? time
      : orFailure(this.parseAnew(start, end));
  }

  /** Other text may follow the time, after white space. */
  parseBy(text: Cell, format: string): number {
    const { stamp: scanner, heap } = this;
    const pattern = this.pattern?.format === format ? this.pattern : this.patternOf(format);
    // CONVFMT would leave an epoch time six digits.
    const { start, end } = (
      text.isPureNumber ? text.context.keyCell.setString(String(text.number)) : text
    ).toText();
    scanner.begin(heap.bytes, start, end);
    if (!pattern.read(scanner)) return -1;
    if (scanner.at < end && !isSpace(scanner.peek()) && !isSpace(scanner.peek(-1))) return -1;
    const whole = pattern.has(Part.Epoch) ? pattern.get(Part.Epoch) : this.timeOfPattern(pattern);
    return orFailure(whole + pattern.get(Part.Fraction, 0));
  }

  private parseAnew(start: number, end: number): number {
    const { stamp } = this;
    if (!stamp.read(this.heap.bytes, start, end)) return NaN;
    if (!Number.isNaN(stamp.epoch)) return stamp.epoch;
    const time = this.timeOfStamp(stamp.secondOfDay);
    const midnight = time - stamp.secondOfDay;
    const hasOffset = !Number.isNaN(stamp.zoneOffset);
    const canServeAgain =
      stamp.clockStart !== NONE &&
      end - start <= LONGEST_REMEMBERED &&
      ((hasOffset && stamp.year !== NONE) || this.isEvenDay(midnight));
    if (canServeAgain)
      this.last.keep(start, stamp, midnight, hasOffset ? undefined : this.zones.current());
    return time + stamp.fractionOfSecond;
  }

  /** Whether neither the zone's offset nor the guessed year changes during the stamp's day. */
  private isEvenDay(midnight: number): boolean {
    const last = SECONDS_PER_DAY - 1;
    return this.timeOfStamp(0) === midnight && this.timeOfStamp(last) === midnight + last;
  }

  private timeOfStamp(secondOfDay: number): number {
    const { stamp } = this;
    const timeIn = (year: number): number =>
      this.toUniversal(
        stamp.dayIn(year) * SECONDS_PER_DAY + secondOfDay,
        stamp.zoneOffset,
        stamp.zoneName,
      );
    return stamp.year === NONE ? this.withinLastYear(timeIn) : timeIn(stamp.year);
  }

  private patternOf(format: string): TimePattern {
    const { patterns } = this;
    const pattern =
      patterns.get(format) ?? remember(patterns, format, new TimePattern(format, false));
    if (pattern.unknown !== undefined)
      throw new AwkError(
        `parse_time: the format ${quoteString(format)} has the unknown conversion ${quoteString(pattern.unknown)}`,
      );
    return (this.pattern = pattern);
  }

  /** A time of day without any date counts from 1970. */
  private timeOfPattern(pattern: TimePattern): number {
    const year = pattern.year(pattern.has(Part.Month) || pattern.has(Part.YearDay) ? NONE : 1970);
    return year === NONE
      ? this.withinLastYear((guess) => this.timeInYear(pattern, guess))
      : this.timeInYear(pattern, year);
  }

  private timeInYear(pattern: TimePattern, year: number): number {
    const day = pattern.dayIn(year, 1);
    if (pattern.get(Part.Day, 1) > daysInMonth(year, pattern.get(Part.Month, 1) - 1)) return NaN;
    if (pattern.has(Part.YearDay) && day >= firstDayOfYear(year + 1)) return NaN;
    const local = day * SECONDS_PER_DAY + pattern.secondOfDay();
    return this.toUniversal(local, pattern.get(Part.Offset), pattern.zoneName);
  }

  /** A log from another zone may be up to a day ahead of this machine's clock. */
  private withinLastYear(timeIn: (year: number) => number): number {
    const latest = this.now() + SECONDS_PER_DAY;
    const thisYear = yearOfDay(Math.floor(latest / SECONDS_PER_DAY));
    for (let year = thisYear + 1; year >= thisYear - 1; year--) {
      const time = timeIn(year);
      if (time <= latest) return time;
    }
    return NaN;
  }

  /**
   * Of a time that the clocks show twice, the first is taken, unless the zone's name tells. The
   * local zone's own names come first, since CST and the like mean several things.
   */
  private toUniversal(local: number, offset: number, zoneName: string): number {
    if (!Number.isNaN(offset) || Number.isNaN(local)) return local - offset;
    const zone = this.zones.current();
    const before = zone.periodAt(local - SECONDS_PER_DAY);
    if (zoneName === '') return zone.toUniversal(local, -1, before.offset);
    if (before.abbreviation === zoneName) return local - before.offset;
    const after = zone.periodAt(local + SECONDS_PER_DAY);
    return local - (after.abbreviation === zoneName ? after.offset : offsetOfZone(zoneName));
  }
}

function orFailure(time: number): number {
  return time === time ? time : -1;
}
