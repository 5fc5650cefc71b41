import type { Bound, ExtremeOperator, Reduction } from '../../compiler/parallel/plan';
import { AwkArray } from '../../runtime/values/arrays/array';
import { type Cell, Kind, State } from '../../runtime/values/cell';
import { compare } from '../../runtime/values/compare';
import type { ScalarContext } from '../../runtime/values/context';
import { OutOfOrder, type Portable, toPortable } from './snapshot';

/**
 * An accumulator with more keys than this starts afresh,
 * since each delta has a number for every key.
 */
export const MOST_KEPT_KEYS = 1 << 19;
/** The main thread checks each of them at each merge. */
const MOST_KEPT_BOUNDS = 1 << 14;
const LONGEST_LOG = 1 << 24;

export type NumberList = Int32Array | Float64Array;
/** Returns a copy of a list that outlasts the next task. */
export type Keep = <List extends NumberList>(list: List) => List;

/** What one task has done to one reduction. */
export interface Delta {
  /**
   * An accumulator remembers its keys from task to task, and sends only those from this slot on.
   */
  readonly firstNewSlot: number;
  /** Packed. */
  readonly keys: Int32Array;
  /** By slot. NaN if the task left it alone, or put something into `others`. */
  readonly numbers: Float64Array;
  readonly others: readonly (readonly [slot: number, value: Portable])[];
  /**
   * For a sum: that of the absolute amounts in `numbers`,
   * and then the amounts that must be added one by one.
   */
  readonly magnitude?: number;
  readonly log?: { readonly slots: Int32Array; readonly amounts: Float64Array };
}

/**
 * The array in which the rules gather a reduction. As it is, it keeps the last value of each key.
 */
export class Accumulator extends AwkArray {
  protected sentKeys = 0;

  keep(slot: number, value: Cell): void {
    this.setValueAt(slot, value.toValue());
  }

  /** Returns what was gathered, and is then ready for the next task. */
  takeDelta(keep: Keep): Delta {
    const { size, sentKeys } = this;
    const others: [number, Portable][] = [];
    for (let slot = 0; slot < size; slot++) {
      const value = Number.isNaN(this.numbers[slot]) ? this.valueAt(slot) : undefined;
      if (value !== undefined) others.push([slot, toPortable(value)]);
    }
    const delta = {
      firstNewSlot: sentKeys,
      keys: keep(this.packKeysFrom(sentKeys)),
      numbers: keep(this.numbers.subarray(0, size)),
      others,
    };
    this.sentKeys = size;
    this.numbers.fill(NaN, 0, size);
    this.dropOthers();
    if (size > MOST_KEPT_KEYS) this.restart();
    return delta;
  }

  restart(): void {
    this.clear();
    this.sentKeys = 0;
  }
}

/**
 * Whole numbers add up to the same in any order, while they stay small enough to be exact.
 * Fractions do not, so from the first one on the amounts are logged, to be added in their order.
 */
export class SumAccumulator extends Accumulator {
  /**
   * `always` once the true sums are known to hold fractions,
   * and `never` where the last digits may differ.
   */
  logging: 'fromFirstFraction' | 'always' | 'never' = 'fromFirstFraction';
  // Starting with a fraction makes V8 store the field as a raw double.
  // As a bound on the sums, half too much is harmless.
  private magnitude = 0.5;
  private logged = 0;
  private slots = new Int32Array(0);
  private amounts = new Float64Array(0);

  override add(slot: number, amount: number): number {
    const { logging } = this;
    if (logging !== 'never' && (logging === 'always' || !Number.isInteger(amount)))
      return this.log(slot, amount);
    this.magnitude += Math.abs(amount);
    return super.add(slot, amount);
  }

  override takeDelta(keep: Keep): Delta {
    const { magnitude, logged } = this;
    const log = {
      slots: keep(this.slots.subarray(0, logged)),
      amounts: keep(this.amounts.subarray(0, logged)),
    };
    this.magnitude = this.logged = 0;
    return { ...super.takeDelta(keep), magnitude, log };
  }

  override restart(): void {
    super.restart();
    this.magnitude = this.logged = 0;
  }

  private log(slot: number, amount: number): number {
    // The sum of two NaNs has the sign of either, as V8 has happened to compile the addition.
    if (amount !== amount) throw new OutOfOrder('a sum meets NaN');
    if (this.logged === this.slots.length) this.growLog();
    this.logging = 'always';
    this.slots[this.logged] = slot;
    this.amounts[this.logged++] = amount;
    return 0;
  }

  private growLog(): void {
    const { slots, amounts } = this;
    if (slots.length >= LONGEST_LOG) throw new OutOfOrder('too many fractions to add');
    this.slots = new Int32Array(Math.max(1024, slots.length * 4));
    this.amounts = new Float64Array(this.slots.length);
    this.slots.set(slots);
    this.amounts.set(amounts);
  }
}

/**
 * Keeps the best of the values that are stored in each element.
 * Numbers and texts together have no best.
 */
export class ExtremeAccumulator extends Accumulator {
  /** Until then, BEGIN uses it as an ordinary array. */
  isGathering = false;
  /** By slot, what a number must reach to have a chance. NaN unless the best so far is a number. */
  private bars = new Float64Array(0);
  private readonly sign: number;
  private readonly best: Cell;
  private readonly offered: Cell;

  constructor(
    context: ScalarContext,
    name: string,
    private readonly operator: ExtremeOperator,
  ) {
    super(context, name);
    this.sign = operator.startsWith('<') ? -1 : 1;
    this.best = context.newCell();
    this.offered = context.newCell();
  }

  /**
   * Whether storing this number would change nothing. Generated code asks before it makes a cell.
   */
  declines(slot: number, number: number): boolean {
    return slot < this.bars.length && this.sign * number < this.bars[slot];
  }

  override store(slot: number, value: Cell): void {
    if (!(orderOf(value) === 'numbers' && this.declines(slot, value.number)))
      this.offer(slot, value);
  }

  override takeDelta(keep: Keep): Delta {
    this.bars.fill(NaN);
    return super.takeDelta(keep);
  }

  override restart(): void {
    super.restart();
    this.bars.fill(NaN);
  }

  private offer(slot: number, value: Cell): void {
    if (!this.isGathering) return this.setValueAt(slot, value.toValue() ?? null);
    const best = this.loadAny(this.best, slot);
    const order = orderOf(value);
    if (order === undefined || (best.state !== State.Untyped && orderOf(best) !== order))
      throw mixedOrders(this.name);
    if (best.state !== State.Untyped && !beats(value, this.operator, best)) return;
    this.keep(slot, value);
    this.bars = withRoom(this.bars, this.numbers.length);
    if (order === 'numbers') this.bars[slot] = this.sign * value.number;
  }

  override storeNumber(slot: number, number: number): void {
    this.store(slot, this.offered.setNumber(number));
  }
}

/**
 * A count of which the rules only ask whether it is the first.
 * A key that an earlier task has sent has been counted.
 */
class SeenAccumulator extends SumAccumulator {
  override add(slot: number, amount: number): number {
    return super.add(slot, amount) + (slot < this.sentKeys ? 1 : 0);
  }
}

/**
 * How far a task has seen a minimum or maximum go.
 * The true one is at least as far, whatever came before the task.
 */
export class Bounds extends AwkArray {
  /** Whether the last value that was stored may beat the true one. */
  isImproved = false;
  private order: Order | undefined;
  private assumed = new Float64Array(0);
  /** As those of an `ExtremeAccumulator`. */
  private bars = new Float64Array(0);
  private readonly sign: number;
  private readonly isStrict: boolean;
  private readonly best: Cell;
  private readonly offered: Cell;

  constructor(
    context: ScalarContext,
    private readonly bound: Bound,
  ) {
    super(context, bound.name);
    this.sign = bound.merge.operator.startsWith('<') ? -1 : 1;
    this.isStrict = bound.merge.operator.length === 1;
    this.best = context.newCell();
    this.offered = context.newCell();
  }

  declines(slot: number, number: number): boolean {
    const bar = slot < this.bars.length ? this.bars[slot] : NaN;
    const offer = this.sign * number;
    this.isImproved = false;
    // Longer integers may differ in digits that a double lacks.
    return offer < bar || (offer === bar && this.isStrict && Math.abs(bar) < 2 ** 53);
  }

  override store(slot: number, value: Cell): void {
    if (!(value.isNumeric() && this.declines(slot, value.number))) this.offer(slot, value);
  }

  override storeNumber(slot: number, number: number): void {
    if (!this.declines(slot, number)) this.offer(slot, this.offered.setNumber(number));
  }

  /** The element may have been given this value, whether that is better or not. */
  loosen(key: Cell, value: Cell): void {
    const slot = this.slotOfCell(key);
    this.checkOrder(value);
    this.setValueAt(slot, undefined);
    if (slot < this.bars.length) this.bars[slot] = NaN;
  }

  /**
   * Returns what the main thread must check, and is then ready for the next task.
   * That starts from these numbers.
   */
  take(): BoundKeys {
    const taken = { keys: this.packedKeys().slice(), order: this.order, assumed: this.assumed };
    if (this.order === 'texts' || this.size > MOST_KEPT_BOUNDS) this.restart();
    this.assumed = this.bars.slice(0, this.size).map((bar) => this.sign * bar);
    return taken;
  }

  restart(): void {
    this.clear();
    this.bars.fill(NaN);
    this.assumed = new Float64Array(0);
    this.order = undefined;
  }

  private offer(slot: number, value: Cell): void {
    this.checkOrder(value);
    const best = this.loadAny(this.best, slot);
    this.isImproved = best.state === State.Untyped || beats(value, this.bound.merge.operator, best);
    if (!this.isImproved) return;
    this.setValueAt(slot, value.toValue());
    this.bars = withRoom(this.bars, this.numbers.length);
    if (this.order === 'numbers') this.bars[slot] = this.sign * value.number;
  }

  private checkOrder(value: Cell): void {
    const order = orderOf(value);
    if (order === undefined || order !== (this.order ??= order)) throw mixedOrders(this.name);
  }
}

/**
 * The elements whose true values must have their place in this order,
 * for a task's bounds to have been right.
 */
export interface BoundKeys {
  readonly keys: Int32Array;
  readonly order: Order | undefined;
  /** For the first of the keys, the bounds that the task began with, or NaN. */
  readonly assumed: Float64Array;
}

export type Order = 'numbers' | 'texts';

export function mixedOrders(name: string): OutOfOrder {
  return new OutOfOrder(`${name.replace('%%', '')} is compared with both numbers and text`);
}

function withRoom(bars: Float64Array<ArrayBuffer>, length: number): Float64Array<ArrayBuffer> {
  if (bars.length >= length) return bars;
  const longer = new Float64Array(length).fill(NaN);
  longer.set(bars);
  return longer;
}

/** The total order in which a value has its place, if there is one. */
export function orderOf(value: Cell): Order | undefined {
  const { kind } = value;
  if (kind === Kind.Number || kind === Kind.StrNum)
    return Number.isNaN(value.number) ? undefined : 'numbers';
  return kind === Kind.String ? 'texts' : undefined;
}

export function beats(value: Cell, operator: ExtremeOperator, best: Cell): boolean {
  const order = compare(value, best);
  return order === 0 ? operator.length === 2 : operator.startsWith('<') ? order < 0 : order > 0;
}

export function createAccumulator(
  context: ScalarContext,
  name: string,
  { merge, tested }: Reduction,
): Accumulator {
  if (tested === 'first') return new SeenAccumulator(context, name);
  if (merge.kind === 'extreme') return new ExtremeAccumulator(context, name, merge.operator);
  return merge.kind === 'sum' ? new SumAccumulator(context, name) : new Accumulator(context, name);
}
