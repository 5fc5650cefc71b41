import { workerData } from 'node:worker_threads';
import type { Plan } from '../../compiler/parallel/plan';
import { type ByteSource, NOWHERE } from '../../runtime/io/channel';
import { Counter } from '../../runtime/names';
import type { RecordReader } from '../../runtime/records/reader';
import type { Cell } from '../../runtime/values/cell';
import type { ScalarContext } from '../../runtime/values/context';
import type { Execution } from '../execution';
import type { Keep, NumberList } from './accumulators';
import { findCut, isAtCleanCut, readAt } from './cuts';
import { Gatherer, type PartialResult } from './gatherer';
import { type Clock, createClock } from './pace';
import {
  type Reply,
  Signal,
  type Task,
  TASKS_AT_ONCE,
  TaskState,
  type WorkerLink,
  type WorkerSetup,
} from './protocol';
import { applySnapshot, Guesses, NamedScalars, OutOfOrder, type Snapshot } from './snapshot';

const MOST_OUTPUT = 128 * 1024 * 1024 - 64;
/** With more deferred statements than this, the main thread is quicker running the rules itself. */
const MOST_LOG_PER_BYTE = 3;
const WARM_UP_BYTES = 32 * 1024;

/** If this thread was started as a worker of a parallel run, serves that run and returns true. */
export function serveIfWorker(): boolean {
  const link = workerData as WorkerLink | null;
  if (link?.role !== 'tsawk-worker') return false;
  const { port, signals } = link;
  const signal = (word: Signal): void => {
    Atomics.add(signals, word, 1);
    Atomics.notify(signals, word);
  };
  port.once('message', (setup: WorkerSetup) => {
    const runner = new TaskRunner(setup, signals);
    port.on('message', (task: Task) => {
      port.postMessage(runner.run(task));
      signal(Signal.Replies);
    });
  });
  signal(Signal.Ready);
  return true;
}

/**
 * Runs the record rules on one task after another.
 * Whatever is unusual, it leaves to the main thread.
 */
export class TaskRunner {
  private readonly execution: Execution;
  private readonly gatherer: Gatherer;
  private readonly replyBuffers: readonly ReplyBuffer[];
  private readonly clock: Clock;
  private replyBuffer: ReplyBuffer;
  private generation = 0;
  private bytesRead = 0;
  private isRunning = false;
  private isWarm = false;
  /** A task has changed what the snapshot gave it. */
  private isSpoilt = false;
  private snapshot: Snapshot | undefined;
  private guesses: Guesses | undefined;
  private readonly plan: Plan;
  private readonly scalars: NamedScalars;

  constructor(
    { plan, options, clock }: WorkerSetup,
    private readonly signals: Int32Array,
  ) {
    this.clock = createClock(clock);
    this.gatherer = new Gatherer(plan, {
      ...options,
      hotAfter: 0,
      standard: {
        output: { write: (_heap, at, length) => this.holdOutput(at, length), close: () => 0 },
        error: NOWHERE,
      },
      describeWarning: (message) => {
        if (this.isRunning) throw new OutOfOrder(message);
        return '';
      },
    });
    this.plan = plan;
    this.execution = this.gatherer.execution;
    this.scalars = new NamedScalars(this.execution.machine);
    this.execution.runtime.extensions?.load();
    this.replyBuffers = Array.from(
      { length: TASKS_AT_ONCE },
      () => new ReplyBuffer(this.execution.runtime.context),
    );
    this.replyBuffer = this.replyBuffers[0];
  }

  run(task: Task): Reply {
    const started = this.clock.now();
    this.replyBuffer = this.replyBuffers[task.slot].clear();
    const result = this.attempt(task);
    const { heap, start, end } = this.replyBuffer.output;
    return {
      result,
      output: { heap: heap.bytes.buffer, start, end },
      bytes: this.bytesRead,
      milliseconds: this.clock.now() - started,
    };
  }

  private attempt(task: Task): PartialResult | undefined {
    const { execution, gatherer } = this;
    const { input, streams } = execution.runtime;
    try {
      this.prepare(task);
      if (
        Atomics.compareExchange(
          this.signals,
          Signal.FirstTask + task.slot,
          TaskState.Queued,
          TaskState.Started,
        ) !== TaskState.Queued
      )
        return undefined;
      this.isRunning = true;
      if (!this.isWarm) this.warmUp(task);
      return this.runRules(task);
    } catch {
      execution.machine.stack.top = 0;
      input.skipFile();
      streams.stdout.buffer.rewind();
      this.isSpoilt = !this.guesses?.hold;
      gatherer.restart();
      return undefined;
    } finally {
      this.isRunning = false;
      Atomics.store(this.signals, Signal.Progress, 0);
    }
  }

  private runRules(task: Task): PartialResult {
    const { execution } = this;
    this.open(task);
    execution.runRules('main');
    execution.runtime.streams.stdout.flush();
    if (!this.guesses?.hold) throw new OutOfOrder('the task has changed a table');
    return this.gatherer.end(this.replyBuffer.keep);
  }

  /**
   * Runs the start of a task and drops the result,
   * so that V8 has seen how a task ends before it optimises the rules.
   */
  private warmUp(task: Task): void {
    const { range } = task;
    const to =
      range &&
      findCut(
        range.input,
        range.from + WARM_UP_BYTES,
        range.separator,
        this.execution.runtime.inputFormat,
      );
    if (!range || !to || to > range.to) return;
    this.isWarm = true;
    this.runRules({ ...task, range: { ...range, to } });
    this.replyBuffer.clear();
    this.gatherer.restart();
    this.prepare(task);
  }

  private prepare(task: Task): void {
    const {
      gatherer,
      execution: { machine, runtime },
    } = this;
    if (task.generation !== this.generation) gatherer.restart();
    this.generation = task.generation;
    if (task.snapshot || this.isSpoilt) {
      applySnapshot(machine, (this.snapshot = task.snapshot ?? (this.snapshot as Snapshot)));
      this.guesses = new Guesses(machine, this.plan);
    }
    this.isSpoilt = false;
    task.guesses.forEach((value, index) => this.scalars.restore(this.plan.guessed[index], value));
    refill(runtime.warned, task.warned);
    if (runtime.inputFormat) refill(runtime.inputFormat.warned, task.warnedOfInput);
    if (task.printing !== undefined) runtime.printer.resume(runtime.streams.stdout, task.printing);
    runtime.numbers[Counter.NR] = task.NR;
    runtime.numbers[Counter.FNR] = task.FNR;
    gatherer.setLogging((name) => (task.loggedSums.includes(name) ? 'always' : undefined));
    gatherer.begin();
  }

  private open(task: Task): void {
    const { runtime } = this.execution;
    const { name, range, operand } = task;
    const source = this.watched(
      range
        ? this.rangeSource(range, task.slot)
        : runtime.streams.openOperand(name, runtime.options.decompress ?? true),
      task,
    );
    const reader: RecordReader =
      range && runtime.inputFormat
        ? runtime.inputFormat.openResumed(source, name, range.resumption)
        : runtime.openReader(source, name);
    runtime.input.readOnly(reader, source, name, operand);
  }

  private rangeSource(
    { input, from, to, separator, resumption }: NonNullable<Task['range']>,
    slot: number,
  ): ByteSource {
    const { runtime } = this.execution;
    let [offset, end] = [from, to];
    return {
      read: (into, at, length) => {
        if (end === to && Atomics.load(this.signals, Signal.Hurry) === slot + 1)
          end = Math.min(to, findCut(input, offset, separator, runtime.inputFormat) ?? to);
        const count =
          offset < end ? readAt(input, into, at, Math.min(length, end - offset), offset) : 0;
        offset += count;
        if (count > 0 || (offset === end && runtime.inputFormat?.pauseAtCut())) return count;
        if (offset < end || !isAtCleanCut(runtime, resumption))
          throw new OutOfOrder('the task does not end with a record');
        return 0;
      },
      close: () => 0,
    };
  }

  private watched(source: ByteSource, { slot }: Task): ByteSource {
    const { signals } = this;
    this.bytesRead = 0;
    return {
      read: (into, at, length) => {
        if (Atomics.load(signals, Signal.FirstTask + slot) === TaskState.Cancelled)
          throw new OutOfOrder('cancelled');
        if (this.gatherer.log.bytes > MOST_LOG_PER_BYTE * this.bytesRead)
          throw new OutOfOrder('the log would take longer than the input');
        const count = source.read(into, at, length);
        Atomics.store(signals, Signal.Progress, (this.bytesRead += count) / 1024);
        return count;
      },
      close: () => source.close(),
    };
  }

  private holdOutput(at: number, length: number): void {
    const { output } = this.replyBuffer;
    if (output.end - output.start + length > MOST_OUTPUT)
      throw new OutOfOrder('too much output to hold');
    output.putBytes(at, at + length);
  }
}

function refill<Member>(set: Set<Member>, members: readonly Member[]): void {
  set.clear();
  for (const member of members) set.add(member);
}

/**
 * The bulk of one reply. It lies in the worker's heap, where the main thread reads it. A copy in
 * the message would cost fresh pages each time, and transferring a buffer makes V8 discard all
 * optimised code that uses typed arrays.
 */
class ReplyBuffer {
  readonly output: Cell;
  private readonly lists: NumberList[] = [];

  constructor(context: ScalarContext) {
    this.output = context.newCell();
  }

  clear(): this {
    this.output.clear();
    for (const { byteOffset, byteLength } of this.lists.splice(0))
      this.output.heap.release(byteOffset, byteLength);
    return this;
  }

  readonly keep: Keep = (list) => {
    const { heap } = this.output;
    const copy = new (list instanceof Int32Array ? Int32Array : Float64Array)(
      heap.bytes.buffer as ArrayBuffer,
      heap.allocate(list.byteLength),
      list.length,
    );
    copy.set(list);
    this.lists.push(copy);
    return copy as typeof list;
  };
}
