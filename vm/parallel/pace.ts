import { now } from './clock';
import { LARGE_INPUT } from './start-thread';
import type { WorkerThread } from './thread';

const MB = 1024 * 1024;
/** A worker must start and have its code compiled, so it pays only with this much work to come. */
const WORTHWHILE_MS = 600;
/** Until then the main thread's own code is cold, and its rate says little. */
const WARM_UP_MS = 150;
/** What its first block takes more than a later one. */
const COLD_MS = 50;
/** A worker that is late ends its block early, but even that takes a moment. So it is given a lead. */
const LEAD_MS = 4;
/** A worker's first parts run on cold code. It runs the same program, so it will soon reach this share of the main thread's rate. */
const LEAST_WORKER_SHARE = 0.8;
const SMALLEST_BLOCK = MB;
const LARGEST_BLOCK = 64 * MB;
/** The output and the logs of a block wait in memory, and are best still in the cache when their turn comes. */
const BEST_BULK = MB / 2;

/** Measures the threads, to divide the input so that the main thread reaches a part just after its worker has finished it. */
export class Pace {
  /** Bytes per millisecond of the main thread's own reading. */
  private rate = MB / 2;
  /** Sums in which earlier merges fade. The first ones are small and cold, so each counts by its size. */
  private readonly recentMerges = { milliseconds: 0, bytes: 1 };
  private mergedBytes = 0;
  private lastMergeMs = 0;
  private readonly started = now();
  private lapStart = this.started;
  private lapBytes = 0;

  noteOwnBytes(count: number): void {
    this.lapBytes += count;
    const elapsed = this.lapBytes >= MB ? now() - this.lapStart : 0;
    if (elapsed < 4) return;
    this.rate = (this.rate + this.lapBytes / elapsed) / 2;
    this.lapStart += elapsed;
    this.lapBytes = 0;
  }

  /** The main thread has spent time on a worker's part instead of its own. */
  noteMerge(bytes: number, waitedMs: number, mergedMs: number): void {
    this.lapStart += waitedMs + mergedMs;
    this.recentMerges.milliseconds = this.recentMerges.milliseconds / 2 + mergedMs;
    this.recentMerges.bytes = this.recentMerges.bytes / 2 + bytes;
    this.mergedBytes += bytes;
    this.lastMergeMs = mergedMs;
  }

  private get mergeMsPerByte(): number {
    return this.recentMerges.milliseconds / this.recentMerges.bytes;
  }

  /** With nearly every key new, merging a part takes as long as reading it. */
  get mergingPays(): boolean {
    return this.mergedBytes < 64 * MB || this.mergeMsPerByte * this.rate < 0.7;
  }

  isWorthAnotherWorker(remaining: number, workers: number): boolean {
    if (remaining >= LARGE_INPUT * (1 + workers / 4)) return true;
    return (
      now() - this.started > WARM_UP_MS && remaining / this.rate / (workers + 1) > WORTHWHILE_MS
    );
  }

  /** Blocks shrink as a worker's `share` of the input runs out. Returns 0 once that is not worth a merge. */
  blockSize({ bulkPerByte }: WorkerThread, share: number, prints: boolean): number {
    const worthMerging = Math.max(SMALLEST_BLOCK, 4 * this.lastMergeMs * this.rate);
    if (share < worthMerging / 2) return 0;
    const largest =
      bulkPerByte === undefined
        ? prints
          ? SMALLEST_BLOCK
          : LARGEST_BLOCK / 4
        : Math.min(LARGEST_BLOCK, BEST_BULK / bulkPerByte);
    return Math.floor(
      Math.max(SMALLEST_BLOCK, Math.min(largest, Math.max(share / 4, worthMerging))),
    );
  }

  /** How many more bytes the main thread can read, beyond those it has ahead of it, while a worker gets through one more part. */
  bytesMeanwhile(
    thread: WorkerThread,
    part: number,
    ahead: { readonly own: number; readonly claimed: number },
  ): number {
    const workerRate = Math.max(thread.rate ?? 0, this.rate * LEAST_WORKER_SHARE);
    const workerMs = (thread.backlog + part) / workerRate + (thread.rate ? 0 : COLD_MS);
    return Math.floor(
      (workerMs + LEAD_MS - ahead.claimed * this.mergeMsPerByte) * this.rate - ahead.own,
    );
  }
}
