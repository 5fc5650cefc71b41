import { readSync } from 'node:fs';
import { workerData } from 'node:worker_threads';
import type { ByteSink, ByteSource } from '../../runtime/io/channel';
import type { RecordReader } from '../../runtime/records/reader';
import { Counter } from '../../runtime/variables/special-names';
import type { Execution } from '../execution';
import { type Clock, createClock } from './clock';
import { findCut, isAtCleanCut } from './cuts';
import { Gatherer, type PartResult } from './gatherer';
import { Parcel } from './parcel';
import { OutOfOrder } from './portable';
import {
  type Reply,
  Signal,
  type Task,
  TASKS_AT_ONCE,
  TaskState,
  type WorkerLink,
  type WorkerSetup,
} from './protocol';
import { applySnapshot } from './variables';

const MOST_OUTPUT = 128 * 1024 * 1024 - 64;
const REHEARSAL_BYTES = 32 * 1024;
const NOWHERE: ByteSink = { write: () => undefined, close: () => 0 };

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
    const runner = new PartRunner(setup, signals);
    port.on('message', (task: Task) => {
      port.postMessage(runner.run(task));
      signal(Signal.Replies);
    });
  });
  signal(Signal.Ready);
  return true;
}

/** Runs the record rules on one part of the input after another. Whatever is unusual, it leaves to the main thread. */
class PartRunner {
  private readonly execution: Execution;
  private readonly gatherer: Gatherer;
  private readonly parcels: readonly Parcel[];
  private readonly clock: Clock;
  private parcel: Parcel;
  private generation = 0;
  private bytesRead = 0;
  private isRunning = false;
  private hasRehearsed = false;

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
    this.execution = this.gatherer.execution;
    this.execution.runtime.extensions?.load();
    this.parcels = Array.from(
      { length: TASKS_AT_ONCE },
      () => new Parcel(this.execution.runtime.context),
    );
    this.parcel = this.parcels[0];
  }

  run(task: Task): Reply {
    const started = this.clock.now();
    this.parcel = this.parcels[task.seat].clear();
    const result = this.attempt(task);
    const { heap, start, end } = this.parcel.output;
    return {
      result,
      output: { heap: heap.bytes.buffer, start, end },
      bytes: this.bytesRead,
      milliseconds: this.clock.now() - started,
    };
  }

  private attempt(task: Task): PartResult | undefined {
    const { execution, gatherer } = this;
    const { input, streams } = execution.runtime;
    try {
      this.prepare(task);
      if (
        Atomics.compareExchange(
          this.signals,
          Signal.FirstTask + task.seat,
          TaskState.Queued,
          TaskState.Started,
        ) !== TaskState.Queued
      )
        return undefined;
      this.isRunning = true;
      if (!this.hasRehearsed) this.rehearse(task);
      return this.runRules(task);
    } catch {
      execution.machine.stack.top = 0;
      input.skipFile();
      streams.stdout.buffer.rewind();
      gatherer.restart();
      return undefined;
    } finally {
      this.isRunning = false;
      Atomics.store(this.signals, Signal.Progress, 0);
    }
  }

  private runRules(task: Task): PartResult {
    const { execution } = this;
    this.open(task);
    execution.runRules('main');
    execution.runtime.streams.stdout.flush();
    return this.gatherer.end(this.parcel.keep);
  }

  /** Runs the start of a block and drops the result, so that V8 has seen how a block ends before it optimises the rules. */
  private rehearse(task: Task): void {
    const { range } = task;
    const to =
      range &&
      findCut(
        range.fd,
        range.from + REHEARSAL_BYTES,
        range.separator,
        this.execution.runtime.options,
      );
    if (!range || !to || to > range.to) return;
    this.hasRehearsed = true;
    this.runRules({ ...task, range: { ...range, to } });
    this.parcel.clear();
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
    if (task.snapshot) applySnapshot(machine, task.snapshot);
    refill(runtime.warned, task.warned);
    if (runtime.format) refill(runtime.format.warned, task.warnedOfInput);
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
        ? this.rangeSource(range, task.seat)
        : runtime.streams.openOperand(name, runtime.options.decompress ?? true),
      task,
    );
    const reader: RecordReader =
      range && runtime.format
        ? runtime.format.openResumed(source, name, range.resumption)
        : runtime.openReader(source, name);
    runtime.input.readOnly(reader, source, name, operand);
  }

  private rangeSource(
    { fd, from, to, separator, resumption }: NonNullable<Task['range']>,
    seat: number,
  ): ByteSource {
    const { runtime } = this.execution;
    let [offset, end] = [from, to];
    return {
      read: (into, at, length) => {
        if (end === to && Atomics.load(this.signals, Signal.Hurry) === seat + 1)
          end = Math.min(to, findCut(fd, offset, separator, runtime.options) ?? to);
        const count =
          offset < end ? readSync(fd, into, at, Math.min(length, end - offset), offset) : 0;
        offset += count;
        if (count > 0) return count;
        if (offset < end || !isAtCleanCut(runtime, resumption))
          throw new OutOfOrder('the part does not end with a record');
        return 0;
      },
      close: () => 0,
    };
  }

  private watched(source: ByteSource, { seat }: Task): ByteSource {
    const { signals } = this;
    this.bytesRead = 0;
    return {
      read: (into, at, length) => {
        if (Atomics.load(signals, Signal.FirstTask + seat) === TaskState.Cancelled)
          throw new OutOfOrder('cancelled');
        const count = source.read(into, at, length);
        Atomics.store(signals, Signal.Progress, (this.bytesRead += count) / 1024);
        return count;
      },
      close: () => source.close(),
    };
  }

  private holdOutput(at: number, length: number): void {
    const { output } = this.parcel;
    if (output.end - output.start + length > MOST_OUTPUT)
      throw new OutOfOrder('too much output to hold');
    output.putBytes(at, at + length);
  }
}

function refill<Member>(set: Set<Member>, members: readonly Member[]): void {
  set.clear();
  for (const member of members) set.add(member);
}
