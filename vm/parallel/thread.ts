import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { Clock } from './clock';
import type { PartResult } from './gatherer';
import type { Merger } from './merger';
import {
  type Reply,
  Signal,
  type Task,
  TASKS_AT_ONCE,
  TaskState,
  type WorkerSetup,
} from './protocol';
import { type StartedThread, stopThread } from './start-thread';

/** A worker that dies says nothing while the event loop stands still. One that has read nothing for this long is given up. */
const SILENCE_MS = 5000;
/** The main thread would rather wait this long for a worker than do without it. */
const MOMENT_MS = 0.1;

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

export function weightDone({ task, weight }: Claim, { bytes }: Reply): number {
  return task.range ? bytes : weight;
}

/** The main thread's handle on one worker. */
export class WorkerThread {
  generation = 0;
  /** The snapshot that it was sent last. */
  snapshot: unknown;
  /** Bytes per millisecond, once a task has told. */
  rate: number | undefined;
  /** The output and logs of its last task, over the input. */
  bulkPerByte: number | undefined;
  private claims: Claim[] = [];
  private isLost = false;
  private readonly port: MessagePort;
  private readonly signals: Int32Array;

  constructor(
    private readonly started: StartedThread,
    setup: WorkerSetup,
    readonly merger: Merger,
    private readonly clock: Clock,
  ) {
    ({ port: this.port, signals: this.signals } = started);
    this.port.postMessage(setup);
  }

  get isReady(): boolean {
    return Atomics.load(this.signals, Signal.Ready) === 1;
  }

  /** The seat for another task, if the worker is up and has room for one. */
  freeSeat(): number | undefined {
    this.collect();
    if (this.isLost || this.claims.length === TASKS_AT_ONCE || !this.isReady) return undefined;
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

  awaitStart(): void {
    this.clock.wait(this.signals, Signal.Ready, 0, MOMENT_MS);
  }

  give(task: Task, weight: number): Claim {
    const claim = { thread: this, task, weight, isSettled: false };
    Atomics.store(this.signals, Signal.FirstTask + task.seat, TaskState.Queued);
    Atomics.compareExchange(this.signals, Signal.Hurry, task.seat + 1, 0);
    this.claims.push(claim);
    this.port.postMessage(task);
    return claim;
  }

  /** Takes a task back if the worker has not begun it. */
  withdraw({ task }: Claim): boolean {
    return (
      Atomics.compareExchange(
        this.signals,
        Signal.FirstTask + task.seat,
        TaskState.Queued,
        TaskState.Cancelled,
      ) === TaskState.Queued
    );
  }

  /** Has a block end early, since the main thread would rather read the rest than wait for it. */
  hurry({ seat }: Pick<Task, 'seat'>): void {
    Atomics.store(this.signals, Signal.Hurry, seat + 1);
  }

  cancel({ task }: Claim): void {
    Atomics.store(this.signals, Signal.FirstTask + task.seat, TaskState.Cancelled);
  }

  /** Whether the reply is there, or comes in a moment. */
  answersSoon(claim: Claim): boolean {
    while (this.awaitAnyReply(claim, MOMENT_MS));
    return claim.reply !== undefined;
  }

  /** Returns nothing if the worker has fallen silent. */
  awaitReply(claim: Claim): Reply | undefined {
    while (!claim.reply && !this.isLost) {
      const progress = Atomics.load(this.signals, Signal.Progress);
      const isSilent = !this.awaitAnyReply(claim, SILENCE_MS) && !claim.reply;
      this.isLost = isSilent && Atomics.load(this.signals, Signal.Progress) === progress;
    }
    return claim.reply;
  }

  /** Returns false once the task is answered, or if no reply at all came in time. */
  private awaitAnyReply(claim: Claim, milliseconds: number): boolean {
    const replies = Atomics.load(this.signals, Signal.Replies);
    this.collect();
    return (
      !claim.reply &&
      !this.isLost &&
      this.clock.wait(this.signals, Signal.Replies, replies, milliseconds)
    );
  }

  stop(): void {
    for (const claim of this.claims) this.cancel(claim);
    stopThread(this.started);
  }

  private measure(claim: Claim, reply: Reply, { deltas }: PartResult): void {
    const { milliseconds, output } = reply;
    const weight = weightDone(claim, reply);
    this.rate = weight / milliseconds;
    this.bulkPerByte =
      deltas.reduce(
        (sum, { log }) => sum + (log?.amounts.byteLength ?? 0),
        output.end - output.start,
      ) / weight;
  }

  private collect(): void {
    for (const claim of this.unfinished) {
      const reply = receiveMessageOnPort(this.port)?.message as Reply | undefined;
      if (!reply) break;
      claim.reply = reply;
      if (reply.result) this.measure(claim, reply, reply.result);
    }
    this.claims = this.claims.filter(({ reply, isSettled }) => !reply || !isSettled);
  }
}
