import type { Merge, Plan, Reduction } from '../../compiler/parallel/plan';
import { Counter } from '../../runtime/names';
import { AwkArray } from '../../runtime/values/arrays/array';
import { loadPackedKey, packedSize } from '../../runtime/values/arrays/keys';
import { arrayIn, valueIn } from '../../runtime/values/arrays/untyped';
import { type Cell, Kind, State } from '../../runtime/values/cell';
import type { Machine } from '../machine';
import { beats, type Delta, orderOf } from './accumulators';
import type { PartialResult } from './gatherer';
import { fromPortable, NamedScalars, OutOfOrder } from './snapshot';

/** A sum could not be merged to the last bit. Its amounts should be logged from now on. */
export class InexactSum extends OutOfOrder {
  constructor(readonly variable: string) {
    super(`the sum ${variable} is not exact`);
  }
}

/** For each slot of a source's accumulator, the slot of that key here. */
type KnownSlots = number[];

/** Adds the results of one source of tasks, in the order of the input, to the variables of a run. */
export class Merger {
  private readonly scalars: NamedScalars;
  private readonly known: readonly KnownSlots[];
  /** A scalar is merged as the one element of an array. */
  private readonly arrays: readonly AwkArray[];
  private readonly present: Cell;
  private readonly offered: Cell;

  /** Unless it is `exact`, sums may differ in their last digits from those of a run in order. */
  constructor(
    private readonly machine: Machine,
    private readonly plan: Plan,
    private readonly exact: boolean,
  ) {
    const { context, globals } = machine.runtime;
    this.scalars = new NamedScalars(machine);
    this.known = plan.reductions.map(() => []);
    this.arrays = plan.reductions.map(({ name, isArray }) =>
      isArray ? globals.array(name) : new AwkArray(context, name),
    );
    this.present = context.newCell();
    this.offered = context.newCell();
  }

  /** Throws `OutOfOrder` before it has done anything that running the task in order would not do first. */
  merge(result: PartialResult): void {
    const { records, deltas, addedKeys, lastRecord, lastFields, lastFile, tally } = result;
    const {
      plan: { reductions, shared },
      machine: { runtime },
    } = this;
    const each = (
      kind: Merge['kind'] | undefined,
      step: (reduction: Reduction, array: AwkArray, known: KnownSlots, delta: Delta) => void,
    ): void =>
      reductions.forEach((reduction, index) => {
        if (!kind || reduction.merge.kind === kind)
          step(reduction, this.arrays[index], this.known[index], deltas[index]);
      });
    each(undefined, (reduction, array, known, delta) =>
      this.prepare(reduction, array, known, delta),
    );
    each('extreme', (reduction, array, known, delta) =>
      this.checkExtremes(reduction, array, known, delta),
    );
    each('sum', (reduction, array, known, delta) =>
      this.checkSums(reduction, array, this.addKeys(array, known, delta), delta),
    );
    each(undefined, (reduction, array, known, delta) => this.apply(reduction, array, known, delta));
    addedKeys.forEach((keys, index) =>
      keys.forEach((key) => runtime.globals.array(shared[index].name).slotOfKey(key)),
    );

    runtime.inputFormat?.addTally(tally, runtime.numbers[Counter.FNR]);
    runtime.numbers[Counter.NR] += records;
    runtime.numbers[Counter.FNR] += records;
    if (lastRecord !== undefined) runtime.record.setWhole(this.offered.setInput(lastRecord));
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

  private prepare(
    { name, isArray }: Reduction,
    array: AwkArray,
    known: KnownSlots,
    { firstNewSlot }: Delta,
  ): void {
    known.length = firstNewSlot;
    if (!isArray) array.set(0, valueIn(this.scalars.read(name)));
  }

  private checkExtremes(
    { name, merge }: Reduction,
    array: AwkArray,
    known: KnownSlots,
    delta: Delta,
  ): void {
    const slots = this.findKeys(array, known, delta);
    const first = merge.kind === 'extreme' ? merge.first : undefined;
    this.forEachValue(delta, (slot, offered) => {
      const present =
        slots[slot] < 0 ? this.present.unset() : array.loadAny(this.present, slots[slot]);
      const order = orderOf(offered);
      const fits =
        isUnset(present) || orderOf(present) === order || (first === 'empty' && isEmpty(present));
      // An empty text would pass the test for the first value again.
      if (!fits || (order === 'texts' && first === 'empty'))
        throw new OutOfOrder(`${name} is compared with both numbers and text`);
    });
  }

  private checkSums(
    { name }: Reduction,
    array: AwkArray,
    slots: readonly number[],
    { numbers, magnitude = 0 }: Delta,
  ): void {
    if (!this.exact) return;
    for (let slot = 0; slot < numbers.length; slot++) {
      if (Number.isNaN(numbers[slot])) continue;
      const present = array.loadAny(this.present, slots[slot]);
      const sum = present.state === State.Array ? NaN : present.toNumber();
      if (
        !Number.isInteger(sum) ||
        Object.is(sum, -0) ||
        Math.abs(sum) + magnitude > Number.MAX_SAFE_INTEGER
      )
        throw new InexactSum(name);
    }
  }

  private apply(
    { name, isArray, merge }: Reduction,
    array: AwkArray,
    known: KnownSlots,
    delta: Delta,
  ): void {
    const slotsBefore =
      merge.kind === 'extreme' && merge.first === 'missing'
        ? this.findKeys(array, known, delta)
        : undefined;
    const slots = this.addKeys(array, known, delta);
    if (merge.kind === 'sum') {
      addSums(array, slots, delta);
      const sum = isArray ? undefined : array.loadAny(this.present, 0);
      if (sum && sum.state !== State.Untyped) this.scalars.write(name, sum);
    } else if (merge.kind !== 'keys') {
      this.forEachValue(delta, (slot, offered) => {
        const present = array.loadAny(this.present, slots[slot]);
        const wins =
          merge.kind !== 'extreme' ||
          slotsBefore?.[slot] === -1 ||
          (merge.first === 'empty' && isEmpty(present)) ||
          beats(offered, merge.operator, present);
        if (wins && isArray) array.store(slots[slot], offered);
        else if (wins) this.scalars.write(name, offered);
      });
    }
  }

  /** The slots with those of the delta's new keys, which are -1 for a key that is missing here. */
  private findKeys(array: AwkArray, known: KnownSlots, { keys }: Delta): readonly number[] {
    const slots = [...known];
    for (let at = 0; at < keys.length; at += packedSize(keys[at]))
      slots.push(array.find(loadPackedKey(this.present, keys, at)));
    return slots;
  }

  /** The rules delete nothing from a reduction, so its slots stay where they are. */
  private addKeys(
    array: AwkArray,
    known: KnownSlots,
    { firstNewSlot, keys }: Delta,
  ): readonly number[] {
    if (known.length > firstNewSlot) return known;
    for (let at = 0; at < keys.length; at += packedSize(keys[at]))
      known.push(array.slotOfCell(loadPackedKey(this.present, keys, at)));
    return known;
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

function addSums(array: AwkArray, slots: readonly number[], { numbers, others, log }: Delta): void {
  for (let slot = 0; slot < numbers.length; slot++)
    if (!Number.isNaN(numbers[slot])) array.add(slots[slot], numbers[slot]);
  for (const [slot, notANumber] of others) array.add(slots[slot], Number(fromPortable(notANumber)));
  for (let index = 0; log && index < log.slots.length; index++)
    array.add(slots[log.slots[index]], log.amounts[index]);
}

function isUnset({ kind }: Cell): boolean {
  return kind === Kind.Untyped || kind === Kind.Unassigned;
}

function isEmpty(value: Cell): boolean {
  return isUnset(value) || (value.kind === Kind.String && value.toString() === '');
}
