import { AwkError } from '../../runtime/errors';
import type { Frame } from './target';
import type { StopPoint } from './code-map';
import type { Reference } from './references';

interface Trigger {
  readonly number: number;
  condition: string | undefined;
}

export interface Breakpoint extends Trigger {
  readonly points: readonly StopPoint[];
  /** What becomes of it when it is hit: it is kept, deleted or disabled. */
  disposition: 'keep' | 'del' | 'dis';
  isEnabled: boolean;
  hits: number;
  hitsToIgnore: number;
}

export interface Watchpoint extends Trigger {
  readonly reference: Reference;
  /** Where the variable lives, if it is a local one. */
  readonly frame: Frame | undefined;
  /** The value that was seen last, as it is shown. */
  value: string;
}

/** Breakpoints and watchpoints, which share one series of numbers. */
export class Triggers {
  readonly breakpoints = new Map<number, Breakpoint>();
  readonly watchpoints = new Map<number, Watchpoint>();
  private count = 0;

  addBreakpoint(
    points: readonly StopPoint[],
    disposition: Breakpoint['disposition'],
    condition: string | undefined,
  ): number {
    const number = ++this.count;
    this.breakpoints.set(number, {
      number,
      points,
      disposition,
      condition,
      isEnabled: true,
      hits: 0,
      hitsToIgnore: 0,
    });
    return number;
  }

  addWatchpoint(watchpoint: Omit<Watchpoint, 'number'>): number {
    const number = ++this.count;
    this.watchpoints.set(number, { ...watchpoint, number });
    return number;
  }

  numbered(number: number): Breakpoint | Watchpoint {
    const trigger = this.breakpoints.get(number) ?? this.watchpoints.get(number);
    if (!trigger) throw new AwkError(`there is no breakpoint or watchpoint ${number}`);
    return trigger;
  }

  breakpointsAt(point: StopPoint): Breakpoint[] {
    return [...this.breakpoints.values()].filter(({ points }) => points.includes(point));
  }

  /**
   * Counts a hit of each breakpoint here whose condition holds, and returns the first that asks for
   * a stop.
   */
  hit(point: StopPoint, holds: (breakpoint: Breakpoint) => boolean): Breakpoint | undefined {
    let first: Breakpoint | undefined;
    for (const breakpoint of this.breakpointsAt(point)) {
      if (!breakpoint.isEnabled || !holds(breakpoint)) continue;
      breakpoint.hits++;
      if (breakpoint.hitsToIgnore > 0) {
        breakpoint.hitsToIgnore--;
        continue;
      }
      first ??= breakpoint;
      if (breakpoint.disposition === 'del') this.breakpoints.delete(breakpoint.number);
      breakpoint.isEnabled = breakpoint.disposition === 'keep';
    }
    return first;
  }
}
