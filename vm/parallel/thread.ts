import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import type { Merger } from './merger';
import { type Reply, Signal, type Task, TASKS_AT_ONCE, TaskState, type WorkerSetup } from './protocol';

/** A worker that dies says nothing while the event loop stands still. One that has read nothing for this long is given up. */
const SILENCE_MS = 5000;

/** A part of the input that a worker was given. */
export interface Claim {
  readonly thread: WorkerThread;
  readonly task: Task;
  /** Its bytes, or a guess at them if it is compressed. */
  readonly weight: number;
  reply?: Reply;
  /** The main thread has got past it, one way or the other. */
  isSettled: boolean;
}

/** The main thread's handle on one worker. */
export class WorkerThread {
  generation = 0;
  /** The snapshot that it was sent last. */
  snapshot: unknown;
  /** Bytes per millisecond, once a task has told. */
  rate: number | undefined;
  private claims: Claim[] = [];
  private isLost = false;
  private readonly worker: Worker;
  private readonly port: MessagePort;
  private readonly signals = new Int32Array(new SharedArrayBuffer(4 * (Signal.FirstTask + TASKS_AT_ONCE)));

  constructor(script: string, setup: Pick<WorkerSetup, 'plan' | 'options'>, readonly merger: Merger) {
    const { port1, port2: port } = new MessageChannel();
    this.port = port1;
    this.worker = new Worker(script, {
      workerData: { ...setup, role: 'tsawk-worker', port, signals: this.signals } satisfies WorkerSetup,
      transferList: [port],
      execArgv: [],
      env: { ...process.env, TSAWK_WORKER: '1' },
      // Otherwise Node sets up process.stdout and process.stderr, which makes their pipes non-blocking.
      stdout: true,
      stderr: true,
      trackUnmanagedFds: false,
    });
    this.worker.on('error', () => undefined).unref();
  }

  /** The seat for another task, if the worker is up and has room for one. */
  freeSeat(): number | undefined {
    this.collect();
    if (this.isLost || this.claims.length === TASKS_AT_ONCE || Atomics.load(this.signals, Signal.Ready) === 0) return undefined;
    let seat = 0;
    while (this.claims.some(({ task }) => task.seat === seat)) seat++;
    return seat;
  }

  /** The tasks that it has not answered yet. */
  get unfinished(): Claim[] {
    return this.claims.filter(({ reply }) => !reply);
  }

  /** The bytes that it has yet to read. */
  get backlog(): number {
    const given = this.unfinished.reduce((sum, { weight }) => sum + weight, 0);
    return Math.max(0, given - Atomics.load(this.signals, Signal.Progress) * 1024);
  }

  waitUntilReady(): void {
    this.isLost ||= Atomics.wait(this.signals, Signal.Ready, 0, SILENCE_MS) === 'timed-out';
  }

  give(task: Task, weight: number): Claim {
    const claim = { thread: this, task, weight, isSettled: false };
    Atomics.store(this.signals, Signal.FirstTask + task.seat, TaskState.Queued);
    this.claims.push(claim);
    this.port.postMessage(task);
    return claim;
  }

  /** Takes a task back if the worker has not begun it. */
  withdraw({ task }: Claim): boolean {
    return Atomics.compareExchange(this.signals, Signal.FirstTask + task.seat, TaskState.Queued, TaskState.Cancelled) === TaskState.Queued;
  }

  cancel({ task }: Claim): void {
    Atomics.store(this.signals, Signal.FirstTask + task.seat, TaskState.Cancelled);
  }

  /** Returns nothing if the worker has fallen silent. */
  awaitReply(claim: Claim): Reply | undefined {
    const { signals } = this;
    while (!this.isLost) {
      const [replies, progress] = [Atomics.load(signals, Signal.Replies), Atomics.load(signals, Signal.Progress)];
      this.collect();
      if (claim.reply) break;
      this.isLost = Atomics.wait(signals, Signal.Replies, replies, SILENCE_MS) === 'timed-out' && Atomics.load(signals, Signal.Progress) === progress;
    }
    return claim.reply;
  }

  stop(): void {
    for (const claim of this.claims) this.cancel(claim);
    this.port.close();
    void this.worker.terminate();
  }

  private collect(): void {
    for (const claim of this.unfinished) {
      const reply = receiveMessageOnPort(this.port)?.message as Reply | undefined;
      if (!reply) break;
      claim.reply = reply;
      if (reply.result) this.rate = claim.weight / reply.milliseconds;
    }
    this.claims = this.claims.filter(({ reply, isSettled }) => !reply || !isSettled);
  }
}
