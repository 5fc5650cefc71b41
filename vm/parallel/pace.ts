import { BLOCKS_WORTH_A_WORKER } from './start-thread';
import type { WorkerThread } from './thread';

/** A worker must start and have its code compiled, so it pays only with this much work to come. */
const WORTHWHILE_MS = 600;
/** Until then the main thread's own code is cold, and its rate says little. */
const WARM_UP_MS = 150;
/** What a worker's first task takes more than a later one. */
const COLD_MS = 50;
/**
 * A worker that is late ends its task early, but even that takes a moment. So it is given a lead.
 */
const LEAD_MS = 4;
/**
 * A worker's first tasks run on cold code.
 * It runs the same program, so it will soon reach this share of the main thread's rate.
 */
const LEAST_WORKER_SHARE = 0.8;

/** A merge that takes this share of the time that it saves is costly. */
const COSTLY_SHARE = 0.45;
/**
 * The first merges are costly in any case, with cold code and new keys.
 * They may cost this, and a share of the time to come.
 */
const MOST_DEBT_MS = 180;
const DEBT_SHARE = 0.03;
const FREE_FAILURES = 2;

// These sizes count blocks.

const SMALLEST_GUESSED_RANGE = 3;
const FIRST_RANGE = 8;
const LARGEST_RANGE = 128;
/**
 * The output and the logs of a task wait in memory,
 * and are best still in the cache when their turn comes.
 */
const BEST_BULK = 0.5;

/**
 * Measures the threads, to divide the input so that the main thread reaches a task just after its
 * worker has finished it.
 */
export class Pace {
  /** Bytes per millisecond of the main thread's own reading. It is a guess until `isMeasured`. */
  private rate: number;
  private isMeasured = false;
  /**
   * Sums in which earlier merges fade.
   * The first ones are small and cold, so each counts by its size.
   */
  private readonly recentMerges = { milliseconds: 0, bytes: 1 };
  /** By how much the latest merges were costly. */
  private debtMs = 0;
  private failures = 0;
  /** A wrong guess wastes all ranges that were given, so they shrink with each. */
  private largestRange = LARGEST_RANGE;
  /** What the main thread has to read before workers are tried again. */
  private restBytes = 0;
  private lastMergeMs = 0;
  private readonly started: number;
  private lapStart: number;
  private lapBytes = 0;

  constructor(
    private readonly block: number,
    private readonly clock: Clock,
  ) {
    this.rate = block / 2;
    this.started = this.lapStart = clock.now();
  }

  noteOwnBytes(count: number): void {
    this.restBytes -= count;
    this.lapBytes += count;
    const elapsed = this.lapBytes >= this.block ? this.clock.now() - this.lapStart : 0;
    if (elapsed < 4) return;
    const rate = this.lapBytes / elapsed;
    this.rate = this.isMeasured ? (this.rate + rate) / 2 : rate;
    this.isMeasured = true;
    this.lapStart += elapsed;
    this.lapBytes = 0;
  }

  /** The main thread has spent time on a worker's task instead of its own input. */
  noteMerge(bytes: number, waitedMs: number, mergedMs: number): void {
    this.lapStart += waitedMs + mergedMs;
    this.recentMerges.milliseconds = this.recentMerges.milliseconds / 2 + mergedMs;
    this.recentMerges.bytes = this.recentMerges.bytes / 2 + bytes;
    this.debtMs = Math.max(
      0,
      this.debtMs + waitedMs + mergedMs - (COSTLY_SHARE * bytes) / this.rate,
    );
    this.failures = 0;
    this.largestRange = Math.min(LARGEST_RANGE, this.largestRange * 1.05);
    this.lastMergeMs = mergedMs;
  }

  private get mergeMsPerByte(): number {
    return this.recentMerges.milliseconds / this.recentMerges.bytes;
  }

  /** With nearly every key new, merging a result takes as long as reading the input. */
  mergingPays(remaining: number): boolean {
    return this.debtMs < MOST_DEBT_MS + (DEBT_SHARE * remaining) / this.rate;
  }

  /**
   * A task was wasted. If that goes on, workers are tried ever more rarely,
   * for the input may change its ways.
   */
  noteFailure(): void {
    this.largestRange = Math.max(SMALLEST_GUESSED_RANGE, this.largestRange / 4);
    if (++this.failures > FREE_FAILURES)
      this.restBytes = this.block * 4 ** (this.failures - FREE_FAILURES);
  }

  get isResting(): boolean {
    return this.restBytes > 0;
  }

  isWorthAnotherWorker(remaining: number, workers: number): boolean {
    if (remaining >= BLOCKS_WORTH_A_WORKER * this.block * (1 + workers / 4)) return true;
    const isWarm = this.clock.now() - this.started > WARM_UP_MS;
    return isWarm && remaining / this.rate / (workers + 1) > WORTHWHILE_MS;
  }

  /**
   * Ranges shrink as a worker's `share` of the input runs out.
   * Returns 0 once that is not worth a merge.
   */
  rangeSize({ bulkPerByte }: WorkerThread, share: number, prints: boolean): number {
    const { block } = this;
    const worthMerging = Math.max(block, 4 * this.lastMergeMs * this.rate);
    if (share < worthMerging / 2) return 0;
    const firstSize = prints ? 1 : FIRST_RANGE;
    const largest =
      block *
      (bulkPerByte === undefined
        ? firstSize
        : Math.min(this.largestRange, BEST_BULK / bulkPerByte));
    return Math.floor(Math.max(block, Math.min(largest, Math.max(share / 4, worthMerging))));
  }

  /**
   * How many more bytes the main thread can read, beyond those it has ahead of it,
   * while a worker gets through one more task.
   */
  bytesMeanwhile(
    thread: WorkerThread,
    bytes: number,
    ahead: { readonly own: number; readonly given: number },
  ): number {
    const workerRate = Math.max(thread.rate ?? 0, this.rate * LEAST_WORKER_SHARE);
    const workerMs = (thread.backlog + bytes) / workerRate + (thread.rate ? 0 : COLD_MS);
    return Math.floor(
      (workerMs + LEAD_MS - ahead.given * this.mergeMsPerByte) * this.rate - ahead.own,
    );
  }
}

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
 * Time as it passes on an input so large that workers pay, for tests on small ones. Each
 * reading takes a second, and workers are so quick that only every fifth of the short waits
 * for one runs out.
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
