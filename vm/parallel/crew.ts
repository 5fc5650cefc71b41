import type { CounterNeed, Plan } from '../../compiler/parallel/plan';
import { arrayIn } from '../../runtime/arrays/nature';
import { Counter } from '../../runtime/variables/special-names';
import type { Execution } from '../execution';
import type { Clock } from './clock';
import { InexactSum, Merger } from './merger';
import type { ParallelOptions } from './options';
import { OutOfOrder } from './portable';
import type { Reply, Task } from './protocol';
import { startThread } from './start-thread';
import { type Claim, WorkerThread } from './thread';
import { type Snapshot, takeSnapshot } from './variables';

/** Stands for a value of NR or FNR that is beyond every constant which the rules compare it with. */
export const FAR = 2 ** 40;

export type Part = Pick<Task, 'name' | 'operand' | 'range' | 'NR' | 'FNR'>;

/** The workers of a run: gives them parts, and merges a result if all that it was computed on has proved true. */
export class Crew {
  readonly threads: WorkerThread[] = [];
  private readonly loggedSums = new Set<string>();
  private snapshot: Snapshot | undefined;
  private sharedSizes: readonly number[] = [];

  constructor(
    private readonly execution: Execution,
    private readonly plan: Plan,
    private readonly parallel: ParallelOptions,
    private readonly clock: Clock,
  ) {}

  hire(): void {
    const {
      execution: { machine, options },
      plan,
    } = this;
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
    const thread = new WorkerThread(started, setup, new Merger(machine, plan, true), this.clock);
    this.threads.push(thread);
    thread.awaitStart();
  }

  get isReady(): boolean {
    return this.threads.length > 0 && this.threads.every(({ isReady }) => isReady);
  }

  /** An output format may first have to write what comes only once. */
  get canShareOutput(): boolean {
    return this.plan.prints === 'nothing' || this.printing() !== undefined;
  }

  /** An assignment among the operands may have changed what the rules read. */
  forgetSnapshot(): void {
    this.snapshot = undefined;
  }

  /** Throws `OutOfOrder` if the variables cannot be sent. */
  give(thread: WorkerThread, seat: number, part: Part, weight: number): Claim {
    const { machine, runtime } = this.execution;
    if (!this.snapshot) {
      this.snapshot = takeSnapshot(machine, this.plan);
      this.sharedSizes = this.sizesOfSharedArrays();
      for (const name of thread.merger.fractionalSums()) this.loggedSums.add(name);
    }
    const snapshot = thread.snapshot === this.snapshot ? undefined : this.snapshot;
    thread.snapshot = this.snapshot;
    const { generation } = thread;
    const said = {
      warned: [...runtime.warned],
      warnedOfInput: [...(runtime.format?.warned ?? [])],
      printing: this.printing(),
    };
    return thread.give(
      { ...part, ...said, seat, generation, snapshot, loggedSums: [...this.loggedSums] },
      weight,
    );
  }

  /** Whether what a part took for granted about the records before it is true. */
  isStillValid({ task, thread }: Claim): boolean {
    const { numbers } = this.execution.runtime;
    const { needs, shared } = this.plan;
    const holds = (assumed: number, actual: number, { beyond, isCounted }: CounterNeed): boolean =>
      assumed === FAR ? !isCounted && actual >= beyond : assumed === actual;
    const sizes = this.sizesOfSharedArrays();
    return (
      task.generation === thread.generation &&
      holds(task.NR, numbers[Counter.NR], needs.NR) &&
      holds(task.FNR, numbers[Counter.FNR], needs.FNR) &&
      shared.every(
        ({ growth }, index) => growth !== 'seen' || sizes[index] === this.sharedSizes[index],
      )
    );
  }

  /** Returns whether the part is done with. If not, nothing has happened that running it here would not do too. */
  merge({ thread }: Claim, { result, output }: Reply): boolean {
    if (!result) return false;
    try {
      thread.merger.merge(result);
    } catch (error) {
      if (error instanceof InexactSum) this.loggedSums.add(error.variable);
      if (error instanceof OutOfOrder) return false;
      throw error;
    }
    this.execution.runtime.streams.stdout.writeThrough(
      Buffer.from(output.heap),
      output.start,
      output.end - output.start,
    );
    return true;
  }

  stop(): void {
    for (const thread of this.threads.splice(0)) thread.stop();
  }

  private printing(): unknown {
    const { printer, streams } = this.execution.runtime;
    return printer.resumption(streams.stdout, this.plan.prints === 'records');
  }

  private sizesOfSharedArrays(): number[] {
    const { globals } = this.execution.runtime;
    return this.plan.shared.map(({ name, growth }) =>
      growth === 'seen' ? (arrayIn(globals.read(name))?.size ?? 0) : 0,
    );
  }
}
