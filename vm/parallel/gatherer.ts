import {
  accumulatorName,
  boundName,
  type Plan,
  type Reduction,
} from '../../compiler/parallel/plan';
import type { ByteSink } from '../../runtime/io/channel';
import { Counter } from '../../runtime/names';
import type { Runtime } from '../../runtime/runtime';
import type { Key } from '../../runtime/values/arrays/keys';
import { arrayIn } from '../../runtime/values/arrays/untyped';
import { State } from '../../runtime/values/cell';
import { Execution, type RunOptions } from '../execution';
import type { Control } from '../routines';
import {
  type Accumulator,
  type BoundKeys,
  Bounds,
  createAccumulator,
  type Delta,
  ExtremeAccumulator,
  type Keep,
  MOST_KEPT_KEYS,
  SumAccumulator,
} from './accumulators';
import { LogWriter } from './deferred';
import { NamedScalars, OutOfOrder, type Portable } from './snapshot';

/** All that one task has done, its output aside. */
export interface PartialResult {
  readonly records: number;
  /** In the order of the plan's reductions. */
  readonly deltas: readonly Delta[];
  /** For each shared array, the keys that reading it has added. */
  readonly addedKeys: readonly (readonly Key[])[];
  /**
   * These two are sent if END uses them.
   * Another file may be split in another way, so the fields are spelled out.
   */
  readonly lastRecord: string | undefined;
  readonly lastFields?: readonly string[];
  /** Of a shard that was given files. */
  readonly lastFile?: { readonly name: string; readonly FNR: number };
  /** These two are there if the plan defers statements. */
  readonly deferred?: readonly Uint8Array[];
  readonly bounds?: readonly BoundKeys[];
  /** The guessed scalars as the task left them. */
  readonly guessed?: readonly Portable[];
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
  private readonly bounds: Bounds[] = [];
  readonly log: LogWriter;
  private readonly scalars: NamedScalars;
  /** The bytes of standard output since the task began. */
  private printed = 0;

  constructor(
    private readonly plan: Plan,
    options: RunOptions,
  ) {
    const sink = options.standard?.output as ByteSink;
    const write: ByteSink['write'] = (from, at, length) => {
      this.printed += length;
      sink.write(from, at, length);
    };
    const standard = { ...options.standard, output: { write, close: () => sink.close() } };
    this.execution = new Execution(
      plan.program,
      { ...options, standard, parallel: undefined },
      (runtime) => this.link(runtime),
    );
    this.runtime = this.execution.runtime;
    this.log = new LogWriter(this.runtime);
    this.scalars = new NamedScalars(this.execution.machine);
  }

  private link({ context, globals, numbers, streams }: Runtime): Control['task'] {
    const { reductions, deferral } = this.plan;
    for (const reduction of reductions) {
      const accumulator = createAccumulator(context, accumulatorName(reduction), reduction);
      globals.cell(accumulator.name).setArray(accumulator);
      this.accumulators.push(accumulator);
    }
    for (const bound of deferral?.bounds ?? []) {
      const bounds = new Bounds(context, bound);
      globals.cell(boundName(bound.name)).setArray(bounds);
      this.bounds.push(bounds);
    }
    return {
      defer: (statement, values) => {
        if (deferral?.hasEffects) streams.stdout.flush();
        // A statement that fails must find all earlier lines written, whether it prints or not.
        const { start, end } = streams.stdout.buffer;
        this.log.add(
          statement,
          values,
          numbers[Counter.NR] - this.firstRecord,
          this.printed + end - start,
        );
        return 0;
      },
      improved: (bounds) => ((bounds as Bounds).isImproved ? 1 : 0),
      loosen: (bounds, key, value) => {
        (bounds as Bounds).loosen(key, value);
        return 0;
      },
    };
  }

  setLogging(loggingOf: (name: string) => SumAccumulator['logging'] | undefined): void {
    const { reductions } = this.plan;
    this.accumulators.forEach((accumulator, index) => {
      if (accumulator instanceof SumAccumulator)
        accumulator.logging = reductions[index].tested
          ? 'never'
          : (loggingOf(reductions[index].name) ?? accumulator.logging);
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
    this.printed = 0;
    this.forgetKnownKeys(MOST_KEPT_KEYS);
  }

  end(keep: Keep): PartialResult {
    const { globals, numbers, record, inputFormat: format } = this.runtime;
    const { reductions, shared, deferral, guessed } = this.plan;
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
      ...(deferral && {
        deferred: this.log.take(),
        bounds: this.bounds.map((bounds) => bounds.take()),
      }),
      ...(guessed.length > 0 && { guessed: guessed.map((name) => this.scalars.portable(name)) }),
    };
  }

  /** Forgets a task that was not finished or not merged, and the keys that were sent before. */
  restart(): void {
    this.removeAddedKeys();
    this.runtime.inputFormat?.tally();
    for (const accumulator of this.accumulators) accumulator.restart();
    for (const bounds of this.bounds) bounds.restart();
    this.log.take();
    this.forgetKnownKeys(0);
  }

  private forgetKnownKeys(most: number): void {
    for (const name of this.plan.deferral?.knownKeys ?? []) {
      const known = this.runtime.globals.array(name);
      if (known.size > most) known.clear();
    }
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
function isKeptInItsCell({ depth, merge }: Reduction): boolean {
  return depth === 0 && merge.kind === 'last';
}
