// A time zone as a series of periods, and conversion between UTC and its local time.
import { SECONDS_PER_DAY, SECONDS_PER_HOUR } from './calendar';

/** How the clocks of a place are set. */
export interface LocalTimeType {
  /** Seconds east of Greenwich. */
  readonly offset: number;
  readonly isDst: boolean;
  readonly abbreviation: string;
}

/**
 * A span of time, from `start` up to but not including `end`, in which the clocks are not changed.
 */
export class Period implements LocalTimeType {
  readonly offset: number;
  readonly isDst: boolean;
  readonly abbreviation: string;

  constructor(
    type: LocalTimeType,
    readonly start: number,
    readonly end: number,
  ) {
    this.offset = type.offset;
    this.isDst = type.isDst;
    this.abbreviation = type.abbreviation;
  }

  contains(seconds: number): boolean {
    return seconds >= this.start && seconds < this.end;
  }
}

export interface Zone {
  periodAt(seconds: number): Period;
}

export function fixedZone(abbreviation: string, offset: number): Zone {
  const always = new Period({ offset, isDst: false, abbreviation }, -Infinity, Infinity);
  return { periodAt: () => always };
}

const CACHED_SPANS = 4096;

/**
 * A zone that is costly to ask, and so is worked out for one numbered span of time, such as a year,
 * at once.
 */
export abstract class SpanCachingZone implements Zone {
  private readonly spans = new Map<number, readonly Period[]>();

  periodAt(seconds: number): Period {
    const span = this.spanOf(seconds);
    let periods = this.spans.get(span);
    if (periods === undefined) {
      if (this.spans.size === CACHED_SPANS) this.spans.clear();
      periods = this.periodsIn(span);
      this.spans.set(span, periods);
    }
    let index = periods.length - 1;
    while (index > 0 && seconds < periods[index].start) index--;
    return periods[index];
  }

  protected abstract spanOf(seconds: number): number;

  /** The periods that cover a span, in order. */
  protected abstract periodsIn(span: number): readonly Period[];
}

/**
 * A zone's winter or summer time is looked for this far away, in steps shorter than either has ever
 * lasted.
 */
const SEARCH_RANGE = 7 * 365 * SECONDS_PER_DAY;
const SEARCH_STEP = 6 * SECONDS_PER_DAY;
const MOST_GUESSES = 4;

/** Converts between universal and local time, and remembers the period used last. */
export class LocalZone {
  private period: Period;

  constructor(private readonly zone: Zone) {
    this.period = zone.periodAt(0);
  }

  periodAt(seconds: number): Period {
    if (!this.period.contains(seconds)) this.period = this.zone.periodAt(seconds);
    return this.period;
  }

  /**
   * The time at which the clocks show `local`. `dst` is positive for summer time, zero for winter
   * time and negative if unknown. A time that the clocks show twice is read with the offset `guess`
   * if that fits, else with the one in force near it.
   */
  toUniversal(local: number, dst: number, guess: number): number {
    let period = this.periodAt(local - guess);
    for (let guesses = 0; period.offset !== guess; guesses++) {
      const previous = period;
      guess = period.offset;
      period = this.periodAt(local - guess);
      if (guesses >= MOST_GUESSES && period.offset !== guess)
        return local - offsetInGap(previous, period, dst);
    }
    const seconds = local - guess;
    return dst < 0 || period.isDst === dst > 0
      ? seconds
      : local - this.otherOffsetNear(seconds, period);
  }

  /** The offset of summer time if the period is winter time, and the other way round. */
  private otherOffsetNear(seconds: number, { isDst, offset }: Period): number {
    for (let distance = SEARCH_STEP; distance < SEARCH_RANGE; distance += SEARCH_STEP) {
      const before = this.periodAt(seconds - distance);
      if (before.isDst !== isDst) return before.offset;
      const after = this.periodAt(seconds + distance);
      if (after.isDst !== isDst) return after.offset;
      if (before.start < seconds - SEARCH_RANGE && after.end > seconds + SEARCH_RANGE) break;
    }
    return isDst ? offset - SECONDS_PER_HOUR : offset + SECONDS_PER_HOUR;
  }
}

/** A time that the clocks skip is read as winter time unless summer time is asked for. */
function offsetInGap(a: Period, b: Period, dst: number): number {
  if (a.isDst === b.isDst) return Math.min(a.offset, b.offset);
  return a.isDst === dst > 0 ? a.offset : b.offset;
}
