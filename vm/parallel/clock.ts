/** How a parallel run tells the time, and waits for its workers. */
export interface Clock {
  /** In milliseconds. */
  now(): number;
  /** Waits while a shared word has this value. Returns false if the time ran out first. */
  wait(words: Int32Array, index: number, value: number, milliseconds: number): boolean;
}

/** Each thread makes its own clock from this. */
export type ClockKind = 'system' | 'simulated';

export function createClock(kind: ClockKind): Clock {
  return kind === 'system' ? SYSTEM_CLOCK : new SimulatedClock();
}

const SYSTEM_CLOCK: Clock = {
  // The first use of `performance` would take two milliseconds.
  now: () => process.uptime() * 1000,
  wait: (words, index, value, milliseconds) =>
    Atomics.wait(words, index, value, milliseconds) !== 'timed-out',
};

const TICK_MS = 1000;
const LONGEST_REAL_WAIT_MS = 5000;

/**
 * Time as it passes on an input so large that workers pay, for tests on small ones. Each reading takes a second, and
 * workers are so quick that only every fifth of the short waits for one runs out.
 */
class SimulatedClock implements Clock {
  private time = 0;
  private waits = 0;

  now(): number {
    return (this.time += TICK_MS);
  }

  wait(words: Int32Array, index: number, value: number, milliseconds: number): boolean {
    if (milliseconds < TICK_MS && ++this.waits % 5 === 0) return false;
    return SYSTEM_CLOCK.wait(words, index, value, LONGEST_REAL_WAIT_MS);
  }
}
