import { readSync } from 'node:fs';
import { workerData } from 'node:worker_threads';
import type { ByteSink, ByteSource } from '../../runtime/io/channel';
import type { RecordReader } from '../../runtime/records/reader';
import type { Cell } from '../../runtime/values/cell';
import { Counter } from '../../runtime/variables/special-names';
import type { Execution } from '../execution';
import { Gatherer, type PartResult } from './gatherer';
import { OutOfOrder } from './portable';
import { type Reply, Signal, type Task, TASKS_AT_ONCE, TaskState, type WorkerSetup } from './protocol';
import { applySnapshot } from './variables';

const MOST_OUTPUT = 128 * 1024 * 1024 - 64;
const NOWHERE: ByteSink = { write: () => undefined, close: () => 0 };

/** If this thread was started as a worker of a parallel run, serves that run and returns true. */
export function serveIfWorker(): boolean {
  const setup = workerData as WorkerSetup | null;
  if (setup?.role !== 'tsawk-worker') return false;
  const runner = new PartRunner(setup);
  setup.port.on('message', (task: Task) => {
    const reply = runner.run(task);
    const buffers = reply.result?.deltas.flatMap(({ numbers, log }) => [numbers, ...log ? [log.slots, log.amounts] : []]) ?? [];
    setup.port.postMessage(reply, buffers.map(({ buffer }) => buffer as ArrayBuffer));
    Atomics.add(setup.signals, Signal.Replies, 1);
    Atomics.notify(setup.signals, Signal.Replies);
  });
  Atomics.store(setup.signals, Signal.Ready, 1);
  Atomics.notify(setup.signals, Signal.Ready);
  return true;
}

/** Runs the record rules on one part of the input after another. Whatever is unusual, it leaves to the main thread. */
class PartRunner {
  private readonly execution: Execution;
  private readonly gatherer: Gatherer;
  private readonly signals: Int32Array;
  private readonly outputs: readonly Cell[];
  private output: Cell;
  private generation = 0;
  private bytesRead = 0;
  private isRunning = false;

  constructor({ plan, options, signals }: WorkerSetup) {
    this.signals = signals;
    this.gatherer = new Gatherer(plan, {
      ...options,
      standard: { output: { write: (_heap, at, length) => this.keep(at, length), close: () => 0 }, error: NOWHERE },
      describeWarning: (message) => {
        if (this.isRunning) throw new OutOfOrder(message);
        return '';
      },
    });
    this.execution = this.gatherer.execution;
    this.outputs = Array.from({ length: TASKS_AT_ONCE }, () => this.execution.runtime.context.newCell());
    this.output = this.outputs[0];
  }

  run(task: Task): Reply {
    const started = performance.now();
    this.output = this.outputs[task.seat].clear();
    const result = this.attempt(task);
    const { heap, start, end } = this.output;
    return { result, output: { heap: heap.bytes.buffer, start, end }, bytes: this.bytesRead, milliseconds: performance.now() - started };
  }

  private attempt(task: Task): PartResult | undefined {
    const { execution, gatherer } = this;
    const { input, streams } = execution.runtime;
    try {
      this.prepare(task);
      if (Atomics.compareExchange(this.signals, Signal.FirstTask + task.seat, TaskState.Queued, TaskState.Started) !== TaskState.Queued) return undefined;
      this.isRunning = true;
      this.open(task);
      execution.runRules('main');
      streams.stdout.flush();
      return gatherer.end();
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

  private prepare(task: Task): void {
    const { gatherer, execution: { machine, runtime } } = this;
    if (task.generation !== this.generation) gatherer.restart();
    this.generation = task.generation;
    if (task.snapshot) applySnapshot(machine, task.snapshot);
    refill(runtime.warned, task.warned);
    if (runtime.format) refill(runtime.format.warned, task.warnedOfInput);
    if (task.printing !== undefined) runtime.printer.resume(runtime.streams.stdout, task.printing);
    runtime.numbers[Counter.NR] = task.NR;
    runtime.numbers[Counter.FNR] = task.FNR;
    gatherer.setLogging((name) => task.loggedSums.includes(name) ? 'always' : undefined);
    gatherer.begin();
  }

  private open(task: Task): void {
    const { runtime } = this.execution;
    const { name, range, operand } = task;
    const source = this.watched(range ? this.rangeSource(range) : runtime.streams.openOperand(name, runtime.options.decompress ?? true), task);
    const reader: RecordReader = range && runtime.format ? runtime.format.openResumed(source, name, range.resumption) : runtime.openReader(source, name);
    runtime.input.readOnly(reader, source, name, operand);
  }

  private rangeSource({ fd, from, to, resumption }: NonNullable<Task['range']>): ByteSource {
    const { input, format } = this.execution.runtime;
    let offset = from;
    return {
      read: (into, at, length) => {
        const count = offset < to ? readSync(fd, into, at, Math.min(length, to - offset), offset) : 0;
        offset += count;
        if (count > 0) return count;
        const isClean = offset === to && input.reader.isBetweenRecords && JSON.stringify(format?.resumption()) === JSON.stringify(resumption);
        if (!isClean) throw new OutOfOrder('the part does not end with a record');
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
        if (Atomics.load(signals, Signal.FirstTask + seat) === TaskState.Cancelled) throw new OutOfOrder('cancelled');
        const count = source.read(into, at, length);
        Atomics.store(signals, Signal.Progress, (this.bytesRead += count) / 1024);
        return count;
      },
      close: () => source.close(),
    };
  }

  private keep(at: number, length: number): void {
    const { output } = this;
    if (output.end - output.start + length > MOST_OUTPUT) throw new OutOfOrder('too much output to hold');
    output.putBytes(at, at + length);
  }
}

function refill<Member>(set: Set<Member>, members: readonly Member[]): void {
  set.clear();
  for (const member of members) set.add(member);
}
