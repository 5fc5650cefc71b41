import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { PartialResult } from './gatherer';
import type { Merger } from './merger';
import type { Clock } from './pace';
import {
  type Reply,
  Signal,
  type Task,
  TASKS_AT_ONCE,
  TaskState,
  type WorkerSetup,
} from './protocol';
import type { Snapshot } from './snapshot';
import { type StartedThread, stopThread } from './start-thread';

/**
 * A worker that dies says nothing while the event loop stands still.
 * One that has read nothing for this long is given up.
 */
const SILENCE_MS = 5000;
/** The main thread would rather wait this long for a worker than do without it. */
const MOMENT_MS = 0.1;

/** A task that a worker was given. */
export interface PendingTask {
  readonly thread: WorkerThread;
  readonly task: Task;
  /** Its bytes, or a guess at them if it is compressed. */
  readonly size: number;
  /** The one that the worker has for it. */
  readonly snapshot: Snapshot;
  reply?: Reply;
  /** The main thread has got past it, one way or the other. */
  isSettled: boolean;
}

export function bytesDone({ task, size }: PendingTask, { bytes }: Reply): number {
  return task.range ? bytes : size;
}

/** The main thread's handle on one worker. */
export class WorkerThread {
  generation = 0;
  /** The snapshot that it was sent last. */
  snapshot: Snapshot | undefined;
  /** Bytes per millisecond, once a task has told. */
  rate: number | undefined;
  /** The output and logs of its last task, over the input. */
  bulkPerByte: number | undefined;
  private pendingTasks: PendingTask[] = [];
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

  /** The slot for another task, if the worker is up and has room for one. */
  freeSlot(): number | undefined {
    this.collect();
    if (this.isLost || this.pendingTasks.length === TASKS_AT_ONCE || !this.isReady)
      return undefined;
    let slot = 0;
    while (this.pendingTasks.some(({ task }) => task.slot === slot)) slot++;
    return slot;
  }

  /** The tasks that it has not answered yet. */
  get unfinished(): PendingTask[] {
    return this.pendingTasks.filter(({ reply }) => !reply);
  }

  /** The bytes that it has yet to read. */
  get backlog(): number {
    const given = this.unfinished.reduce((sum, { size }) => sum + size, 0);
    return Math.max(0, given - Atomics.load(this.signals, Signal.Progress) * 1024);
  }

  awaitStart(): void {
    this.clock.wait(this.signals, Signal.Ready, 0, MOMENT_MS);
  }

  give(task: Task, size: number): PendingTask {
    const pending = {
      thread: this,
      task,
      size,
      snapshot: this.snapshot as Snapshot,
      isSettled: false,
    };
    Atomics.store(this.signals, Signal.FirstTask + task.slot, TaskState.Queued);
    Atomics.compareExchange(this.signals, Signal.Hurry, task.slot + 1, 0);
    this.pendingTasks.push(pending);
    this.port.postMessage(task);
    return pending;
  }

  /** Takes a task back if the worker has not begun it. */
  withdraw({ task }: PendingTask): boolean {
    return (
      Atomics.compareExchange(
        this.signals,
        Signal.FirstTask + task.slot,
        TaskState.Queued,
        TaskState.Cancelled,
      ) === TaskState.Queued
    );
  }

  /** Has a task end early, since the main thread would rather read the rest than wait for it. */
  hurry({ slot }: Pick<Task, 'slot'>): void {
    Atomics.store(this.signals, Signal.Hurry, slot + 1);
  }

  cancel({ task }: PendingTask): void {
    Atomics.store(this.signals, Signal.FirstTask + task.slot, TaskState.Cancelled);
  }

  /** Whether the reply is there, or comes in a moment. */
  answersSoon(pending: PendingTask): boolean {
    while (this.awaitAnyReply(pending, MOMENT_MS));
    return pending.reply !== undefined;
  }

  /** Returns nothing if the worker has fallen silent. */
  awaitReply(pending: PendingTask): Reply | undefined {
    while (!pending.reply && !this.isLost) {
      const progress = Atomics.load(this.signals, Signal.Progress);
      const isSilent = !this.awaitAnyReply(pending, SILENCE_MS) && !pending.reply;
      this.isLost = isSilent && Atomics.load(this.signals, Signal.Progress) === progress;
    }
    return pending.reply;
  }

  /** Returns false once the task is answered, or if no reply at all came in time. */
  private awaitAnyReply(pending: PendingTask, milliseconds: number): boolean {
    const replies = Atomics.load(this.signals, Signal.Replies);
    this.collect();
    return (
      !pending.reply &&
      !this.isLost &&
      this.clock.wait(this.signals, Signal.Replies, replies, milliseconds)
    );
  }

  stop(): void {
    for (const pending of this.pendingTasks) this.cancel(pending);
    stopThread(this.started);
  }

  private measure(
    pending: PendingTask,
    reply: Reply,
    { deltas, deferred = [] }: PartialResult,
  ): void {
    const { milliseconds, output } = reply;
    const size = bytesDone(pending, reply);
    this.rate = size / milliseconds;
    this.bulkPerByte =
      deltas.reduce(
        (sum, { log }) => sum + (log?.amounts.byteLength ?? 0),
        deferred.reduce((sum, { length }) => sum + length, output.end - output.start),
      ) / size;
  }

  private collect(): void {
    for (const pending of this.unfinished) {
      const reply = receiveMessageOnPort(this.port)?.message as Reply | undefined;
      if (!reply) break;
      pending.reply = reply;
      if (reply.result) this.measure(pending, reply, reply.result);
    }
    this.pendingTasks = this.pendingTasks.filter(({ reply, isSettled }) => !reply || !isSettled);
  }
}
