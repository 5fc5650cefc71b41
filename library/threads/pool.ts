import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Embedded } from '../loader';
import { type Answer, type JobMessage, type Request, Slot } from './protocol';

/** A few long runs should not hold up all others, even on a small machine. */
const FEWEST_AT_ONCE = 4;
const STALL_MS = 25;
const IDLE_MS = 10_000;

export interface QueuedRun {
  start(thread: RunThread): void;
  /** No thread could be made. */
  failToStart(error: unknown): void;
}

/**
 * Keeps threads from one run to the next, and queues the runs for which there is none. A
 * thread that waits for its caller does not count towards the limit, as it may be waiting for
 * a run in the queue.
 */
export class ThreadPool {
  private readonly mostAtOnce = Math.max(FEWEST_AT_ONCE, availableParallelism());
  private readonly busy = new Set<RunThread>();
  private readonly idle: { readonly thread: RunThread; readonly idleTimer: NodeJS.Timeout }[] = [];
  private readonly queue = new Set<QueuedRun>();
  private watch: NodeJS.Timeout | undefined = undefined;

  enqueue(run: QueuedRun): void {
    this.queue.add(run);
    this.dispatch(0);
  }

  dequeue(run: QueuedRun): void {
    this.queue.delete(run);
  }

  release(thread: RunThread): void {
    this.busy.delete(thread);
    thread.unref();
    if (thread.isAlive)
      this.idle.push({
        thread,
        idleTimer: setTimeout(() => this.endIdle(thread), IDLE_MS).unref(),
      });
    this.dispatch(0);
  }

  private dispatch(stalled: number): void {
    for (const run of this.queue) {
      if (this.idle.length === 0 && this.busy.size - stalled >= this.mostAtOnce) break;
      this.queue.delete(run);
      try {
        const thread = this.takeIdle() ?? new RunThread();
        this.busy.add(thread);
        run.start(thread);
      } catch (error) {
        run.failToStart(error);
      }
    }
    if (this.queue.size > 0)
      this.watch ??= setTimeout(() => this.dispatchPastStalled(), STALL_MS).unref();
  }

  private dispatchPastStalled(): void {
    this.watch = undefined;
    this.dispatch([...this.busy].filter((thread) => thread.hasStalled()).length);
  }

  /** The one that ran last, so that the others stay idle and end. */
  private takeIdle(): RunThread | undefined {
    const spare = this.idle.pop();
    clearTimeout(spare?.idleTimer);
    return spare?.thread.isAlive ? spare.thread : undefined;
  }

  private endIdle(thread: RunThread): void {
    this.idle.splice(
      this.idle.findIndex((spare) => spare.thread === thread),
      1,
    );
    void thread.terminate();
  }
}

/** The caller's handle on a worker. It keeps the process alive only during a run. */
export class RunThread {
  isAlive = true;
  private readonly slots = new Int32Array(new SharedArrayBuffer(4 * Slot.Count));
  private readonly worker: Worker;
  private serve: ((request: Request) => void) | undefined = undefined;
  private waitsSeen = 0;

  constructor() {
    const embedded = require('embedded') as Embedded;
    const source = `const loader = { exports: {} }; ((module) => { ${embedded.loader} })(loader);
      loader.exports.loadBundle(require('node:worker_threads').workerData.embedded, require, 'library-worker');`;
    this.worker = new Worker(source, {
      eval: true,
      workerData: { embedded, slots: this.slots },
      // The flags of `node --permission` must hold for the thread too.
      execArgv: process.permission ? undefined : [],
      // Otherwise Node sets up process.stdout and process.stderr,
      // which makes their pipes non-blocking.
      stdout: true,
      stderr: true,
    });
    this.worker
      .on('message', (request: Request) => this.serve?.(request))
      .on('error', (error: Error) => this.lose(error.message))
      .on('exit', (status) => this.lose(`it exited with status ${status}`));
  }

  /** `serve` gets the requests of the run, of which the last is always `done`. */
  begin(message: JobMessage, serve: (request: Request) => void): void {
    for (const slot of [Slot.Stop, Slot.Unwritten, Slot.OutputLost])
      Atomics.store(this.slots, slot, 0);
    this.serve = serve;
    this.worker.ref();
    this.worker.postMessage(message);
  }

  unref(): void {
    this.serve = undefined;
    this.worker.unref();
  }

  answer(answer: Answer, transfer?: ArrayBuffer[]): void {
    this.worker.postMessage(answer, transfer);
    this.wake();
  }

  confirmWrite(): void {
    Atomics.sub(this.slots, Slot.Unwritten, 1);
    this.wake();
  }

  /** Asks the run to close everything and end. */
  stop(isOutputLost: boolean): void {
    Atomics.store(this.slots, Slot.Stop, 1);
    if (isOutputLost) Atomics.store(this.slots, Slot.OutputLost, 1);
    Atomics.notify(this.slots, Slot.Stop);
    this.wake();
  }

  /** Whether it has done nothing but wait for the caller since this was last asked. */
  hasStalled(): boolean {
    const before = this.waitsSeen;
    this.waitsSeen = Atomics.load(this.slots, Slot.Waits);
    return this.waitsSeen === before && (before & 1) === 1;
  }

  /** Node closes the files that the thread has open. */
  async terminate(): Promise<void> {
    this.isAlive = false;
    this.serve = undefined;
    const exit = this.worker.terminate();
    this.worker.unref();
    await exit;
  }

  private wake(): void {
    Atomics.add(this.slots, Slot.Wake, 1);
    Atomics.notify(this.slots, Slot.Wake);
  }

  private lose(reason: string): void {
    this.isAlive = false;
    this.serve?.({
      kind: 'done',
      outcome: { failure: { message: `the thread of the run failed: ${reason}` } },
    });
  }
}
