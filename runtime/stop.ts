import { AwkError } from './errors';

/** Looking at the flag and the clock costs as much as dozens of rounds of a short loop. */
const ROUNDS_PER_LOOK = 256;

/** When a run must end early. It is plain data, so every thread of the run can watch it. */
export interface StopCondition {
  /** In shared memory. Any thread may set its one element to 1, and notify. */
  readonly flag: Int32Array;
  /** In seconds, as `process.uptime` counts them. */
  readonly deadline: number;
}

/**
 * Ends a run early with an error, so that it writes out and closes everything as after any other.
 */
export class Stop {
  private rounds = ROUNDS_PER_LOOK;

  constructor(readonly condition: StopCondition) {}

  get isDue(): boolean {
    return Atomics.load(this.condition.flag, 0) !== 0 || this.millisecondsLeft <= 0;
  }

  get millisecondsLeft(): number {
    return (this.condition.deadline - process.uptime()) * 1000;
  }

  check(): void {
    this.rounds = ROUNDS_PER_LOOK;
    if (this.isDue) throw new AwkError('the run was stopped');
  }

  /** For each round of a loop, and each call. */
  checkNowAndThen(): void {
    if (--this.rounds === 0) this.check();
  }

  sleep(milliseconds: number): void {
    Atomics.wait(this.condition.flag, 0, 0, Math.min(milliseconds, this.millisecondsLeft + 1));
    this.check();
  }
}
