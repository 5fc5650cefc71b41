import { isDeepStrictEqual } from 'node:util';
import type { CounterNeed, Plan } from '../../compiler/parallel/plan';
import { Counter } from '../../runtime/names';
import { arrayIn } from '../../runtime/values/arrays/untyped';
import type { Execution } from '../execution';
import { InexactSum, Merger } from './merger';
import type { Clock } from './pace';
import type { Reply, Task } from './protocol';
import type { ParallelOptions } from './sharing';
import {
  Guesses,
  NamedScalars,
  OutOfOrder,
  type Portable,
  type Snapshot,
  takeSnapshot,
} from './snapshot';
import { startThread } from './start-thread';
import { type PendingTask, WorkerThread } from './thread';

/**
 * Stands for a value of NR or FNR that is beyond every constant which the rules compare it with.
 */
export const FAR = 2 ** 40;

/** For a block of input, a worker saves the time in which so many elements travel in a snapshot. */
const ELEMENTS_PER_BLOCK = 256;
/** A guessed table is watched for one block, and for another with each so many elements. */
const WATCHED_PER_BLOCK = 16384;

export type TaskInput = Pick<Task, 'name' | 'operand' | 'range' | 'NR' | 'FNR'>;

/**
 * The workers of a run: gives them tasks,
 * and merges a result if all that it was computed on has proved true.
 */
export class WorkerPool {
  readonly threads: WorkerThread[] = [];
  private readonly loggedSums = new Set<string>();
  private snapshot: Snapshot | undefined;
  /** Tells whether a snapshot that was sent is still true. */
  private readonly checks = new WeakMap<Snapshot, () => boolean>();
  /**
   * Before a snapshot: the guessed tables as they were, and up to which block they must stay so.
   */
  private trial: { readonly guesses: Guesses; readonly until: number } | 'passed' | undefined;
  private readonly scalars: NamedScalars;

  constructor(
    private readonly execution: Execution,
    private readonly plan: Plan,
    private readonly parallel: ParallelOptions,
    private readonly clock: Clock,
  ) {
    this.scalars = new NamedScalars(execution.machine);
  }

  addWorker(): void {
    const { execution, plan } = this;
    const { options } = execution;
    // Functions cannot travel, and a worker needs none of them.
    const plain = Object.entries(options).filter(
      ([key, value]) => typeof value !== 'function' && key !== 'parallel' && key !== 'standard',
    );
    const setup = {
      plan,
      clock: this.parallel.clock,
      options: {
        ...(Object.fromEntries(plain) as typeof options),
        operands: [],
        assignments: [],
        progress: undefined,
      },
    };
    const { earlyThread, workerScript } = this.parallel;
    const started =
      (this.threads.length === 0 ? earlyThread : undefined) ?? startThread(workerScript);
    const thread = new WorkerThread(started, setup, new Merger(execution, plan, true), this.clock);
    this.threads.push(thread);
    thread.awaitStart();
  }

  /** An output format may first have to write what comes only once. */
  get canShareOutput(): boolean {
    const { plan, execution } = this;
    // A deferred `print` has only values, and a format may need to know their fields.
    if (plan.deferral?.hasEffects && execution.options.to !== undefined) return false;
    return plan.prints === 'nothing' || this.printing() !== undefined;
  }

  /** An assignment among the operands may have changed what the rules read. */
  forgetSnapshot(): void {
    this.snapshot = this.trial = undefined;
  }

  /**
   * A snapshot of large tables takes long. So none is taken while they are seen to change, or
   * for too little input. The arguments count the blocks that the main thread has read, and
   * those to come.
   */
  isWorthASnapshot(read: number, remaining: number): boolean {
    if (this.snapshot) return true;
    const { trial, plan, execution } = this;
    const elements = plan.shared.reduce((sum, { name }) => sum + this.sizeOf(name), 0);
    if (elements > remaining * ELEMENTS_PER_BLOCK) return false;
    if (trial === 'passed' || !plan.shared.some(({ isGuessed }) => isGuessed)) return true;
    if (trial && read < trial.until) return false;
    this.trial = trial?.guesses.hold
      ? 'passed'
      : {
          guesses: new Guesses(execution.machine, plan),
          until: read + 1 + elements / WATCHED_PER_BLOCK,
        };
    return this.trial === 'passed';
  }

  /** Throws `OutOfOrder` if the variables cannot be sent. */
  give(thread: WorkerThread, slot: number, input: TaskInput, size: number): PendingTask {
    const { machine, runtime } = this.execution;
    if (!this.snapshot) {
      this.snapshot = takeSnapshot(machine, this.plan);
      const sizes = this.sizesOfSharedArrays();
      const guesses = new Guesses(machine, this.plan);
      this.checks.set(
        this.snapshot,
        () => isDeepStrictEqual(sizes, this.sizesOfSharedArrays()) && guesses.hold,
      );
      for (const name of thread.merger.fractionalSums()) this.loggedSums.add(name);
    }
    const snapshot = thread.snapshot === this.snapshot ? undefined : this.snapshot;
    thread.snapshot = this.snapshot;
    const { generation } = thread;
    const said = {
      warned: [...runtime.warned],
      warnedOfInput: [...(runtime.inputFormat?.warned ?? [])],
      printing: this.printing(),
    };
    return thread.give(
      {
        ...input,
        ...said,
        slot,
        generation,
        snapshot,
        guesses: this.guessedScalars(),
        loggedSums: [...this.loggedSums],
      },
      size,
    );
  }

  /** Whether what a task took for granted about the records before it is true. */
  isStillValid({ task, thread, snapshot }: PendingTask): boolean {
    const { numbers } = this.execution.runtime;
    const { needs, comparesCounters } = this.plan;
    const [NR, FNR] = [numbers[Counter.NR], numbers[Counter.FNR]];
    const holds = (assumed: number, actual: number, { beyond, isCounted }: CounterNeed): boolean =>
      assumed >= FAR - 1 ? !isCounted && actual >= beyond : assumed === actual;
    const isCurrent = this.checks.get(snapshot)?.() === true;
    if (!isCurrent && snapshot === this.snapshot) this.forgetSnapshot();
    return (
      isCurrent &&
      task.generation === thread.generation &&
      holds(task.NR, NR, needs.NR) &&
      holds(task.FNR, FNR, needs.FNR) &&
      (!comparesCounters || Math.sign(task.NR - task.FNR) === Math.sign(NR - FNR)) &&
      isDeepStrictEqual(task.guesses, this.guessedScalars())
    );
  }

  /**
   * Returns whether the task is done with.
   * If not, nothing has happened that running it here would not do too.
   */
  merge({ thread }: PendingTask, { result, output }: Reply): boolean {
    if (!result) return false;
    try {
      thread.merger.merge(result, [
        Buffer.from(output.heap, output.start, output.end - output.start),
      ]);
    } catch (error) {
      if (error instanceof InexactSum) this.loggedSums.add(error.variable);
      if (error instanceof OutOfOrder) return false;
      throw error;
    }
    return true;
  }

  stop(): void {
    for (const thread of this.threads.splice(0)) thread.stop();
  }

  private guessedScalars(): Portable[] {
    return this.plan.guessed.map((name) => this.scalars.portable(name));
  }

  private printing(): unknown {
    const { printer, streams } = this.execution.runtime;
    return printer.resumption(streams.stdout, this.plan.prints === 'records');
  }

  private sizesOfSharedArrays(): number[] {
    return this.plan.shared.map(({ name, growth }) => (growth === 'seen' ? this.sizeOf(name) : 0));
  }

  private sizeOf(name: string): number {
    return arrayIn(this.scalars.read(name))?.size ?? 0;
  }
}
