const SHORTEST_PAUSE_MS = 0.02;
const LONGEST_PAUSE_MS = 10;
const NEVER_NOTIFIED = new Int32Array(new SharedArrayBuffer(4));

/**
 * Waits between attempts on a descriptor that is not ready, since Node has no synchronous poll.
 * Each pause is a quarter of the wait so far: a busy pipe is served promptly, and an idle one costs
 * next to nothing.
 */
export class Backoff {
  private readonly since = milliseconds();

  constructor(private readonly limitMs = Infinity) {}

  /** Returns false, without pausing, once the time is up. */
  pause(): boolean {
    const waited = milliseconds() - this.since;
    if (waited >= this.limitMs) return false;
    const pause = Math.min(
      Math.max(waited / 4, SHORTEST_PAUSE_MS),
      LONGEST_PAUSE_MS,
      this.limitMs - waited,
    );
    Atomics.wait(NEVER_NOTIFIED, 0, 0, pause);
    return true;
  }
}

/** The first use of `performance` would load several of Node's modules. */
export function milliseconds(): number {
  return process.uptime() * 1000;
}
