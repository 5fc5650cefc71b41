import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { type Answer, type Assignment, type Request, Slot } from './protocol';

/** The caller's handle on a worker. It keeps the process alive only during a run. */
export class RunThread {
  isAlive = true;
  private readonly slots = new Int32Array(new SharedArrayBuffer(4 * Slot.Count));
  private readonly worker: Worker;
  private serve: ((request: Request) => void) | undefined = undefined;
  private waitsSeen = 0;

  constructor() {
    this.worker = new Worker(join(__dirname, 'library-worker.js'), {
      workerData: this.slots,
      execArgv: [],
      // Otherwise Node sets up process.stdout and process.stderr, which makes their pipes non-blocking.
      stdout: true,
      stderr: true,
    });
    this.worker
      .on('message', (request: Request) => this.serve?.(request))
      .on('error', (error: Error) => this.lose(error.message))
      .on('exit', (status) => this.lose(`it exited with status ${status}`));
  }

  /** `serve` gets the requests of the run, of which the last is always `done`. */
  begin(assignment: Assignment, serve: (request: Request) => void): void {
    for (const slot of [Slot.Stop, Slot.Unwritten, Slot.OutputLost])
      Atomics.store(this.slots, slot, 0);
    this.serve = serve;
    this.worker.ref();
    this.worker.postMessage(assignment);
  }

  rest(): void {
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
