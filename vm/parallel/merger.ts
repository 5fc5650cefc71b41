import {
  type Bound,
  type Extreme,
  LEVEL_SEPARATOR,
  type Plan,
  type Reduction,
} from '../../compiler/parallel/plan';
import { Counter } from '../../runtime/names';
import { AwkArray } from '../../runtime/values/arrays/array';
import { loadPackedKey, packedSize } from '../../runtime/values/arrays/keys';
import { arrayIn, subarrayAt, valueIn } from '../../runtime/values/arrays/untyped';
import { type Cell, Kind, State } from '../../runtime/values/cell';
import type { Execution } from '../execution';
import {
  beats,
  type BoundKeys,
  type Delta,
  mixedOrders,
  type Order,
  orderOf,
} from './accumulators';
import { LogPlayer } from './deferred';
import type { PartialResult } from './gatherer';
import { fromPortable, NamedScalars, OutOfOrder } from './snapshot';

/** A sum could not be merged to the last bit. Its amounts should be logged from now on. */
export class InexactSum extends OutOfOrder {
  constructor(readonly variable: string) {
    super(`the sum ${variable} is not exact`);
  }
}

/** One player serves all mergers of a run. */
const players = new WeakMap<Execution, LogPlayer>();

/**
 * Adds the results of one source of tasks, in the order of the input, to the variables of a run.
 */
export class Merger {
  private readonly scalars: NamedScalars;
  private readonly targets: readonly Target[];
  private readonly cell: Cell;

  /** Unless it is `exact`, sums may differ in their last digits from those of a run in order. */
  constructor(
    private readonly execution: Execution,
    private readonly plan: Plan,
    private readonly exact: boolean,
  ) {
    this.scalars = new NamedScalars(execution.machine);
    this.targets = plan.reductions.map(
      (reduction) => new Target(execution, this.scalars, reduction),
    );
    this.cell = execution.runtime.context.newCell();
  }

  /** `output` is what the task has printed. Throws `OutOfOrder` before it has changed anything. */
  merge(result: PartialResult, output: readonly Buffer[]): void {
    const { records, deltas, addedKeys, lastRecord, lastFields, lastFile, tally } = result;
    const { execution, plan, targets } = this;
    const { runtime } = execution;
    const { deferral } = plan;
    targets.forEach((target, index) => {
      // A part holds the keys of arrays that one rule fills as one list.
      const first = deltas.findIndex(({ keys }) => keys === deltas[index].keys);
      target.check(deltas[index], this.exact, first < index ? targets[first] : undefined);
    });
    deferral?.bounds.forEach((bound, index) =>
      this.checkBound(bound, (result.bounds ?? [])[index]),
    );

    const printUpTo = this.printer(output);
    if (deferral && result.deferred?.length) {
      const player = players.get(execution) ?? new LogPlayer(execution, deferral);
      players.set(execution, player);
      player.play(result.deferred, printUpTo);
    }
    printUpTo(Infinity);
    targets.forEach((target, index) => target.apply(deltas[index]));
    result.guessed?.forEach((value, index) => this.scalars.restore(plan.guessed[index], value));
    addedKeys.forEach((keys, index) =>
      keys.forEach((key) => runtime.globals.array(plan.shared[index].name).slotOfKey(key)),
    );

    runtime.inputFormat?.addTally(tally, runtime.numbers[Counter.FNR]);
    runtime.numbers[Counter.NR] += records;
    runtime.numbers[Counter.FNR] += records;
    if (lastRecord !== undefined) runtime.record.setWhole(this.cell.setInput(lastRecord));
    if (lastFields) runtime.record.takeFields(lastFields);
    if (lastFile) {
      runtime.globals.cell('FILENAME').setInput(lastFile.name);
      runtime.numbers[Counter.FNR] = lastFile.FNR;
    }
  }

  /** The sums that hold fractions already. */
  fractionalSums(): string[] {
    return this.plan.reductions
      .filter(({ name, merge }) => {
        const cell = this.scalars.read(name);
        const array = arrayIn(cell);
        const values = array
          ? array
              .keys()
              .slice(0, 100)
              .map((key) => array.get(key))
          : [valueIn(cell)];
        return (
          merge.kind === 'sum' &&
          values.some((value) => typeof value === 'number' && !Number.isInteger(value))
        );
      })
      .map(({ name }) => name);
  }

  private checkBound({ name, isArray, merge }: Bound, { keys, order, assumed }: BoundKeys): void {
    const { cell } = this;
    const array = isArray ? this.execution.runtime.globals.array(name) : undefined;
    const bar = cell.context.newCell();
    for (let at = 0, index = 0; at < keys.length; at += packedSize(keys[at]), index++) {
      const slot = array?.find(loadPackedKey(cell, keys, at));
      const present =
        !array || slot === undefined
          ? this.scalars.read(name)
          : slot < 0
            ? cell.unset()
            : array.loadAny(cell, slot);
      checkOrder(name, merge, present, order);
      if (index >= assumed.length || Number.isNaN(assumed[index])) continue;
      const isFirst = slot === -1 || (merge.first === 'empty' && isEmpty(present));
      if (isFirst || beats(bar.setNumber(assumed[index]), merge.operator[0] as '<' | '>', present))
        throw new OutOfOrder(`${name} has fallen back`);
    }
  }

  /** Returns a function that writes the output on, up to a count of bytes. */
  private printer(output: readonly Buffer[]): (bytes: number) => void {
    const { stdout } = this.execution.runtime.streams;
    let [index, at, written] = [0, 0, 0];
    return (bytes) => {
      while (written < bytes && index < output.length) {
        const length = Math.min(bytes - written, output[index].length - at);
        stdout.writeThrough(output[index], at, length);
        written += length;
        at += length;
        if (at === output[index].length) [index, at] = [index + 1, 0];
      }
    };
  }
}

/** One reduction of a run. The rules delete nothing from it, so its slots stay where they are. */
class Target {
  /** A scalar is merged as the one element of an array. */
  private readonly root: AwkArray;
  /**
   * For each slot of the source's accumulator, the slot of that key here,
   * or -1 while it is missing.
   */
  private slots: number[] = [];
  /** And the subarray that has it, for a reduction in subarrays. */
  private readonly owners: AwkArray[] = [];
  private readonly present: Cell;
  private readonly offered: Cell;

  constructor(
    { runtime: { context, globals } }: Execution,
    private readonly scalars: NamedScalars,
    private readonly reduction: Reduction,
  ) {
    const { name, depth } = reduction;
    this.root = depth > 0 ? globals.array(name) : new AwkArray(context, name);
    this.present = context.newCell();
    this.offered = context.newCell();
  }

  /** A `twin` has just checked the same keys. */
  check(delta: Delta, exact: boolean, twin: Target | undefined): void {
    const { name, depth, merge } = this.reduction;
    if (depth === 0) this.root.set(0, valueIn(this.scalars.read(name)));
    this.slots.length = delta.firstNewSlot;
    const isFlat = depth === 1 && twin?.reduction.depth === 1 && delta.firstNewSlot === 0;
    if (isFlat && this.root.hasSlotsOf(twin.root)) this.slots = twin.slots.slice();
    else this.locateKeys(delta, false);
    if (merge.kind === 'sum') this.checkSums(delta, exact);
    else if (merge.kind === 'extreme')
      this.forEachValue(delta, (slot, offered) =>
        checkOrder(name, merge, this.presentAt(slot), orderOf(offered)),
      );
  }

  apply(delta: Delta): void {
    const { root, slots } = this;
    const { name, depth, merge } = this.reduction;
    const slotsBefore =
      merge.kind === 'extreme' && merge.first === 'missing' ? [...slots] : undefined;
    this.locateKeys(delta, true);
    if (merge.kind === 'sum') {
      this.addSums(delta);
      const sum = depth > 0 ? undefined : root.loadAny(this.present, 0);
      if (sum && sum.state !== State.Untyped) this.scalars.write(name, sum);
    } else if (merge.kind !== 'keys') {
      this.forEachValue(delta, (slot, offered) => {
        const wins =
          merge.kind !== 'extreme' ||
          slotsBefore?.[slot] === -1 ||
          (merge.first === 'empty' && isEmpty(this.presentAt(slot))) ||
          beats(offered, merge.operator, this.presentAt(slot));
        if (wins && depth > 0) this.ownerOf(slot).store(slots[slot], offered);
        else if (wins) this.scalars.write(name, offered);
      });
    }
  }

  private ownerOf(slot: number): AwkArray {
    return this.reduction.depth > 1 ? this.owners[slot] : this.root;
  }

  private presentAt(slot: number): Cell {
    const found = this.slots[slot];
    return found < 0 ? this.present.unset() : this.ownerOf(slot).loadAny(this.present, found);
  }

  private checkSums({ numbers, magnitude = 0 }: Delta, exact: boolean): void {
    const { name, tested } = this.reduction;
    if (!exact && !tested) return;
    for (let slot = 0; slot < numbers.length; slot++) {
      if (Number.isNaN(numbers[slot])) continue;
      const present = this.presentAt(slot);
      const sum = present.state === State.Array ? NaN : present.toNumber();
      const isExact =
        Number.isInteger(sum) &&
        !Object.is(sum, -0) &&
        Math.abs(sum) + magnitude <= Number.MAX_SAFE_INTEGER;
      if (tested && !(isExact && sum >= 0))
        throw new OutOfOrder(`${name} is tested as a count, and holds something else`);
      if (!isExact) throw new InexactSum(name);
    }
  }

  private addSums({ numbers, others, log }: Delta): void {
    const { slots, root } = this;
    for (let slot = 0; slot < numbers.length; slot++)
      if (!Number.isNaN(numbers[slot])) this.ownerOf(slot).add(slots[slot], numbers[slot]);
    for (const [slot, notANumber] of others)
      this.ownerOf(slot).add(slots[slot], Number(fromPortable(notANumber)));
    if (!log) return;
    const { slots: logged, amounts } = log;
    const owners = this.reduction.depth > 1 ? this.owners : undefined;
    for (let index = 0; index < logged.length; index++)
      (owners ? owners[logged[index]] : root).add(slots[logged[index]], amounts[index]);
  }

  /** Looks for the delta's new keys, or adds those that were not found. */
  private locateKeys({ firstNewSlot, keys }: Delta, add: boolean): void {
    const { slots, root } = this;
    for (let at = 0, slot = firstNewSlot; at < keys.length; at += packedSize(keys[at]), slot++) {
      if (add && slots[slot] >= 0) continue;
      const key = loadPackedKey(this.present, keys, at);
      if (this.reduction.depth > 1) slots[slot] = this.locatePath(key.toString(), slot, add);
      else slots[slot] = add ? root.slotOfCell(key) : root.find(key);
    }
  }

  private locatePath(path: string, slot: number, add: boolean): number {
    const { name, depth } = this.reduction;
    const { present: key } = this;
    const keys = path.split(LEVEL_SEPARATOR);
    if (keys.length !== depth) throw new OutOfOrder(`a key of ${name} holds the byte 0x1d`);
    let array = this.root;
    for (let level = 0; ; level++) {
      key.setString(keys[level]);
      const found = add ? array.slotOfCell(key) : array.find(key);
      this.owners[slot] = array;
      if (found < 0) return found;
      const value = array.valueAt(found);
      const isLast = level === depth - 1;
      if (value !== undefined && value instanceof AwkArray === isLast)
        throw new OutOfOrder(`${name} has both scalars and subarrays`);
      if (isLast) return found;
      if (value === undefined && !add) return -1;
      array = subarrayAt(array, found);
    }
  }

  private forEachValue(
    { numbers, others }: Delta,
    visit: (slot: number, value: Cell) => void,
  ): void {
    for (let slot = 0; slot < numbers.length; slot++)
      if (!Number.isNaN(numbers[slot])) visit(slot, this.offered.setNumber(numbers[slot]));
    for (const [slot, value] of others) visit(slot, this.offered.setValue(fromPortable(value)));
  }
}

/** Values of this order must compare with the present one as they do with each other. */
function checkOrder(
  name: string,
  { first }: Extreme,
  present: Cell,
  order: Order | undefined,
): void {
  const fits =
    isUnset(present) || orderOf(present) === order || (first === 'empty' && isEmpty(present));
  // An empty text would pass the test for the first value again.
  if (!fits || (order === 'texts' && first === 'empty')) throw mixedOrders(name);
}

function isUnset({ kind }: Cell): boolean {
  return kind === Kind.Untyped || kind === Kind.Unassigned;
}

function isEmpty(value: Cell): boolean {
  return isUnset(value) || (value.kind === Kind.String && value.toString() === '');
}
