import { Cell } from '../values/cell';
import type { ScalarContext } from '../values/context';
import type { ByteSink } from './channel';
import { SystemError } from './system-error';

export const enum Flushing {
  WhenFull,
  /** Files. Nobody waits for their text, so the busiest takes it in larger writes. */
  InBulk,
  /** Terminals and standard error. */
  AtOnce,
  /**
   * Commands: a print after a pause goes out at once,
   * and those that follow it closely are gathered.
   */
  Paced,
}

/**
 * Nearly what a pipe holds. Smaller writes to a pipe measured slower,
 * and larger ones hardly faster.
 */
const LARGEST_BATCH = 60 * 1024;
/** Fills a block of the heap, less the print that crosses the threshold. */
const BULK_BATCH = 240 * 1024;
const SMALLEST_BATCH = 1536;
/** Shared among the outputs that hold text, so that thousands of files stay cheap. */
const BATCH_BUDGET = 16 * 1024 * 1024;
const PACE_MS = 20;
/** Flushing more outputs than this takes longer than reading a pipeful of input. */
const FEW_OUTPUTS = 8;
const LONGEST_DELAY_MS = 1000;

export interface OutputOptions {
  readonly flushing: Flushing;
  /** Throws if the failure is fatal. Either way the text that could not be written is dropped. */
  readonly onFailure: (error: SystemError) => void;
}

/** A buffered destination. A print appends to `buffer` and then calls `commit`. */
export class Output {
  readonly buffer: Cell;
  /** Whether the destination holds text, apart from what waits in `buffer`. */
  hasText = false;
  /**
   * With more text than this, `commit` has work to do.
   * It is -1 until the backlog knows of the text.
   */
  private threshold = -1;
  /** When a paced output writes next, or 0 before its first print. */
  private due = 0;
  /** Puts text that is held back into the buffer. */
  private release: (() => void) | undefined = undefined;
  private flushing: Flushing;
  private readonly onFailure: (error: SystemError) => void;

  constructor(
    private readonly backlog: Backlog,
    public sink: ByteSink,
    { flushing, onFailure }: OutputOptions,
  ) {
    this.buffer = new Cell(backlog.context).clear();
    this.flushing = flushing;
    this.onFailure = onFailure;
  }

  get writesInBulk(): boolean {
    return this.flushing === Flushing.InBulk;
  }

  commit(): void {
    if (this.buffer.end - this.buffer.start > this.threshold) this.spill();
  }

  /**
   * Someone has text for this output, and will put it into the buffer just before that is written.
   */
  hold(release: () => void): void {
    this.release = release;
    const isWatched = this.flushing === Flushing.AtOnce;
    if (isWatched) this.due = Date.now() + LONGEST_DELAY_MS;
    this.backlog.addHolding(this, isWatched);
  }

  /** Returns false after a failure that is not fatal. */
  flush(): boolean {
    const succeeded = this.drain(this.flushing === Flushing.Paced);
    this.sink.flush?.();
    return succeeded;
  }

  /** Writes text that is complete and lies elsewhere, behind what is buffered. */
  writeThrough(bytes: Buffer, at: number, length: number): void {
    if (length > 0 && this.flush()) this.write(bytes, at, length, false);
  }

  /** Sends all further text to another sink, until the returned function is called. */
  divert(sink: ByteSink): () => void {
    const { sink: usualSink, flushing } = this;
    const hadText = this.switchTo(sink, Flushing.WhenFull, false);
    return () => void this.switchTo(usualSink, flushing, hadText);
  }

  /** Flushes, closes the sink even if that fails, and returns the status for awk's `close`. */
  close(): number {
    let flushed: boolean;
    let status: number;
    try {
      flushed = this.flush();
    } finally {
      this.buffer.release();
      status = this.closeSink();
    }
    return flushed ? status : -1;
  }

  /**
   * Gives back the large buffer that it had as the busiest output.
   * Text that is held back must stay so.
   */
  shrink(): void {
    if (this.release) return;
    this.drain(false);
    this.buffer.release();
  }

  isOverdue(now: number): boolean {
    return now >= this.due;
  }

  /** Returns whether the old sink has text. */
  private switchTo(sink: ByteSink, flushing: Flushing, hasText: boolean): boolean {
    try {
      this.flush();
      return this.hasText;
    } finally {
      this.sink = sink;
      this.flushing = flushing;
      this.hasText = hasText;
    }
  }

  private closeSink(): number {
    try {
      return this.sink.close();
    } catch (error) {
      this.onFailure(SystemError.from(error));
      return -1;
    }
  }

  private spill(): void {
    if (this.flushing === Flushing.Paced) {
      this.pace();
      return;
    }
    const length = this.buffer.end - this.buffer.start;
    const batchSize = this.backlog.batchSizeFor(this);
    if (this.flushing === Flushing.AtOnce) {
      this.drain(false);
    } else if (length > batchSize) {
      this.backlog.noteFull(this);
      this.drain(false);
    } else {
      if (this.threshold < 0) this.backlog.add(this);
      // Rising in steps, it notices that the batch size shrinks as more files are opened.
      this.threshold = Math.min(Math.max(2 * length, SMALLEST_BATCH), batchSize);
    }
  }

  private pace(): void {
    const now = Date.now();
    if (now >= this.due || this.buffer.end - this.buffer.start > LARGEST_BATCH) {
      const isFirst = this.due === 0;
      this.due = now + PACE_MS;
      this.drain(isFirst);
    } else {
      this.backlog.addPaced(this);
    }
  }

  /**
   * Text is `late` if gawk, which starts a command faster and never holds its input back, would
   * have written it sooner. The command may still have been there then, so only a later print can
   * fail for its absence.
   */
  private drain(late: boolean): boolean {
    const { buffer, release } = this;
    this.release = undefined;
    release?.();
    const { start, end } = buffer;
    this.threshold = -1;
    this.backlog.remove(this);
    if (end === start) return true;
    try {
      return this.write(buffer.heap.bytes, start, end - start, late);
    } finally {
      if (buffer.limit - buffer.base > 4 * this.backlog.batchSizeFor(this)) buffer.release();
      else buffer.rewind();
    }
  }

  private write(bytes: Buffer, at: number, length: number, late: boolean): boolean {
    this.hasText = true;
    try {
      this.sink.write(bytes, at, length);
      return true;
    } catch (error) {
      const failure = SystemError.from(error);
      if (late && failure.code === 'EPIPE') return true;
      this.onFailure(failure);
      return false;
    }
  }
}

/**
 * The outputs that hold unwritten text, so that flushing them all costs nothing for the idle ones.
 */
export class Backlog {
  private readonly batched = new Set<Output>();
  private readonly paced = new Set<Output>();
  /** Those of either set for which someone holds text back. */
  private readonly holding = new Set<Output>();
  private flushedAt = Date.now();
  /** The most outputs that held text at once, since they were last all flushed. */
  private mostPending = 0;
  private lastFull: Output | undefined;
  /** The output that last filled up twice in a row. */
  private busiest: Output | undefined;

  constructor(readonly context: ScalarContext) {}

  get isEmpty(): boolean {
    return this.batched.size + this.paced.size === 0;
  }

  /** Whether input that is only a moment away should be waited for without flushing. */
  get prefersToWait(): boolean {
    return (
      (this.holding.size > 0 || this.batched.size + this.paced.size > FEW_OUTPUTS) &&
      Date.now() - this.flushedAt < LONGEST_DELAY_MS
    );
  }

  /** How much text an output may gather. */
  batchSizeFor(output: Output): number {
    if (output === this.busiest) return output.writesInBulk ? BULK_BATCH : LARGEST_BATCH;
    // Heap blocks are powers of two,
    // and a quarter is left for the print that crosses the threshold.
    const block = BATCH_BUDGET >> (32 - Math.clz32(this.mostPending));
    return Math.max(SMALLEST_BATCH, Math.min(LARGEST_BATCH, block - (block >> 2)));
  }

  add(output: Output): void {
    this.batched.add(output);
    this.mostPending = Math.max(this.mostPending, this.batched.size);
  }

  noteFull(output: Output): void {
    const { busiest, lastFull } = this;
    this.lastFull = output;
    if (output !== lastFull || output === busiest) return;
    this.busiest = output;
    busiest?.shrink();
  }

  addPaced(output: Output): void {
    this.paced.add(output);
  }

  addHolding(output: Output, isPaced: boolean): void {
    this.holding.add(output);
    if (isPaced) this.addPaced(output);
    else this.add(output);
  }

  remove(output: Output): void {
    const wasHolding = this.holding.size > 0 && this.holding.delete(output);
    if (!this.batched.delete(output) || wasHolding) this.paced.delete(output);
  }

  /** Returns false if any output had a failure that is not fatal. */
  flush(): boolean {
    if (this.isEmpty) return true;
    let succeeded = true;
    for (const output of this.batched) succeeded = output.flush() && succeeded;
    for (const output of this.paced) succeeded = output.flush() && succeeded;
    this.flushedAt = Date.now();
    this.mostPending = 0;
    return succeeded;
  }

  /** Gives commands the text that has waited long enough, or all of it. */
  flushPaced({ overdueOnly }: { overdueOnly: boolean }): void {
    if (this.paced.size === 0) return;
    const now = overdueOnly ? Date.now() : Infinity;
    for (const output of this.paced) if (output.isOverdue(now)) output.flush();
  }
}
