/** How the clocks of a place are set. */
export interface LocalTimeType {
  /** Seconds east of Greenwich. */
  readonly offset: number;
  readonly isDst: boolean;
  readonly abbreviation: string;
}

/** A span of time, from `start` up to but not including `end`, in which the clocks are not changed. */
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

/** A zone that is costly to ask, and so is worked out for one numbered span of time, such as a year, at once. */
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
