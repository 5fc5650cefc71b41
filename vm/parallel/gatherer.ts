import { accumulatorName, type Plan, type Reduction } from '../../compiler/parallel/plan';
import { Counter } from '../../runtime/names';
import type { Runtime } from '../../runtime/runtime';
import type { Key } from '../../runtime/values/arrays/keys';
import { arrayIn } from '../../runtime/values/arrays/untyped';
import { State } from '../../runtime/values/cell';
import { Execution, type RunOptions } from '../execution';
import {
  type Accumulator,
  createAccumulator,
  type Delta,
  ExtremeAccumulator,
  type Keep,
  SumAccumulator,
} from './accumulators';
import { OutOfOrder } from './snapshot';

/** All that one task has done, its output aside. */
export interface PartialResult {
  readonly records: number;
  /** In the order of the plan's reductions. */
  readonly deltas: readonly Delta[];
  /** For each shared array, the keys that reading it has added. */
  readonly addedKeys: readonly (readonly Key[])[];
  /** These two are sent if END uses them. Another file may be split in another way, so the fields are spelled out. */
  readonly lastRecord: string | undefined;
  readonly lastFields?: readonly string[];
  /** Of a shard that was given files. */
  readonly lastFile?: { readonly name: string; readonly FNR: number };
  /** What the input format has counted. */
  readonly tally: unknown;
}

/** Collects what the rules of a plan's own program do to one task after another. */
export class Gatherer {
  readonly execution: Execution;
  private readonly runtime: Runtime;
  private readonly accumulators: Accumulator[] = [];
  private sharedSizes: readonly number[] = [];
  private firstRecord = 0;

  constructor(
    private readonly plan: Plan,
    options: RunOptions,
  ) {
    this.execution = new Execution(
      plan.program,
      { ...options, parallel: undefined },
      ({ context, globals }) => {
        for (const reduction of plan.reductions) {
          const accumulator = createAccumulator(
            context,
            accumulatorName(reduction),
            reduction.merge,
          );
          globals.cell(accumulator.name).setArray(accumulator);
          this.accumulators.push(accumulator);
        }
      },
    );
    this.runtime = this.execution.runtime;
  }

  setLogging(loggingOf: (name: string) => SumAccumulator['logging'] | undefined): void {
    this.accumulators.forEach((accumulator, index) => {
      if (accumulator instanceof SumAccumulator)
        accumulator.logging = loggingOf(this.plan.reductions[index].name) ?? accumulator.logging;
    });
  }

  begin(): void {
    const { globals, numbers } = this.runtime;
    for (const reduction of this.plan.reductions)
      if (isKeptInItsCell(reduction)) globals.cell(reduction.name).unset();
    this.sharedSizes = this.plan.shared.map(({ name }) => arrayIn(globals.read(name))?.size ?? 0);
    for (const accumulator of this.accumulators)
      if (accumulator instanceof ExtremeAccumulator) accumulator.isGathering = true;
    this.firstRecord = numbers[Counter.NR];
  }

  end(keep: Keep): PartialResult {
    const { globals, numbers, record, inputFormat: format } = this.runtime;
    const { reductions, shared } = this.plan;
    const addedKeys = this.removeAddedKeys();
    const grown = shared.find(
      ({ growth }, index) => growth === 'seen' && addedKeys[index].length > 0,
    );
    if (grown)
      throw new OutOfOrder(
        `reading a missing element of ${grown.name} has added it, which later records can see`,
      );
    const deltas = this.accumulators.map((accumulator, index) => {
      const cell = globals.cell(reductions[index].name);
      if (isKeptInItsCell(reductions[index]) && cell.state !== State.Untyped)
        accumulator.keep(accumulator.slotOfNumber(0), cell);
      return accumulator.takeDelta(keep);
    });
    const records = numbers[Counter.NR] - this.firstRecord;
    const sendsRecord = records > 0 && this.plan.recordInEnd !== 'unused';
    return {
      records,
      deltas,
      addedKeys,
      lastRecord: sendsRecord ? record.source.toString() : undefined,
      lastFields: sendsRecord ? record.fieldTexts() : undefined,
      tally: format?.tally(),
    };
  }

  /** Forgets a task that was not finished or not merged, and the keys that were sent before. */
  restart(): void {
    this.removeAddedKeys();
    this.runtime.inputFormat?.tally();
    for (const accumulator of this.accumulators) accumulator.restart();
  }

  private removeAddedKeys(): Key[][] {
    const { globals, context } = this.runtime;
    const key = context.newCell();
    return this.plan.shared.map(({ name, growth }, index) => {
      const array = growth && name !== 'FIELDS' ? arrayIn(globals.read(name)) : undefined;
      const added =
        array && array.size > this.sharedSizes[index]
          ? array.keys().slice(this.sharedSizes[index])
          : [];
      for (const each of added) array?.remove(key.setValue(each));
      return added;
    });
  }
}

/** The rules read such a variable too, so it stays an ordinary one. */
function isKeptInItsCell({ isArray, merge }: Reduction): boolean {
  return !isArray && merge.kind === 'last';
}
