// An awk array. Each key has a slot (slots.ts),
// and the value of a slot lies in one of these places:
//
//     slot      0      1       2       3
//     numbers | 12.5 | NaN   | NaN*  | NaN  |   * its payload points into the `TextStore`
//     values  |      | "abc" |       |      |   strings, subarrays and other objects
//     pieces  |      |       |       | a..b |   addresses that `split` has lent
//
// Invariants:
// - A number that is not NaN is the value, whatever the other places hold.
// - Slots count up in the order of insertion, which is that of `for (key in array)`.
// - A slot keeps its key until some key is removed, and then the `watchers` are told.

import { AwkError } from '../../errors';
import { checkListLength, SMALL_OBJECT } from '../../memory/budget';
import { type Cell, Has, Kind } from '../cell';
import { StrNum, type Value } from '../scalar';
import type { ScalarContext } from '../context';
import type { Key } from './keys';
import { FEWEST_DOUBLES, grownLength } from './slabs';
import { Slots } from './slots';
import { TextStore } from './text-store';

/**
 * Entries of four words must have 32-bit indexes.
 * So many elements take more memory than Node allows by default.
 */
export const MAX_ELEMENTS = 2 ** 28;
const NO_NUMBERS = new Float64Array(0);
/** Is never written to. */
const NO_VALUES: Value[] = [];
/** The links within such a string take too little room to be counted. */
const SHORT_STRING = 24;
const LARGEST_KEPT = 4096;
/** A larger array waits for memory in any case. */
const MOST_NOTED = 65536;
/**
 * The first texts that are stored become strings,
 * which take less room in a small array and load without a copy.
 */
const STORES_BEFORE_PACKING = 1024;

/**
 * An untyped variable that is passed to a function gets an array that is `Undecided`.
 * Its first use, in the function or later, decides for every cell that shares it.
 */
export const enum UsedAs {
  Array,
  Undecided,
  Scalar,
}

/** Offsets of the texts that `split` has cut, in a buffer that it only lends. */
export interface Pieces {
  readonly edges: number;
  /** That of a cell with one of the pieces. */
  readonly state: number;
}

/**
 * An awk array. Numbers are stored unboxed; NaN in their place means that the value is in
 * `texts` or `values`.
 */
export class AwkArray extends Slots {
  usedAs = UsedAs.Array;
  /** The local variable that made it, and may use it again in a later call. */
  owner: Cell | null = null;
  /** No element may be added. */
  isSealed = false;
  /** Set once an element has been a subarray. */
  hasSubarrays = false;
  /**
   * The first `pieceCount` slots take their text from here, unless they were given a value since.
   */
  pieces: Pieces | null = null;
  private pieceCount = 0;
  /** The program never looks beyond so many pieces, or 0 if it may. */
  wantedPieces = 0;
  /** Generated code reads and adds to these itself. */
  numbers: Float64Array = NO_NUMBERS;
  /**
   * The number of each numeric string that was asked for it, and NaN for other text.
   * It counts only where `numbers` has NaN.
   */
  inputs: Float64Array = NO_NUMBERS;
  private values: Value[] = NO_VALUES;
  private texts: TextStore | null = null;
  private textStores = 0;

  /** The name is for messages. A subarray has that of its root. */
  constructor(
    context: ScalarContext,
    public name: string,
  ) {
    super(context);
  }

  load(target: Cell, slot: number): Cell {
    const number = this.numbers[slot];
    return number === number ? target.setNumber(number) : this.loadOther(target, slot);
  }

  /** Like `load`, but a subarray is no error, and an untyped element stays so. */
  loadAny(target: Cell, slot: number): Cell {
    const value = this.otherAt(slot);
    if (value instanceof AwkArray) return target.setArray(value);
    return value === undefined && this.isBlank(slot) ? target.unset() : this.load(target, slot);
  }

  numberAt(slot: number): number {
    const number = this.numbers[slot];
    return number === number ? number : +this.numberOfOther(slot);
  }

  /**
   * Returns the number of an element that is a numeric string, and has it in `inputs` from now on.
   * NaN for any other.
   */
  noteNumber(slot: number): number {
    const value = this.otherAt(slot);
    const number =
      value instanceof StrNum && !value.isPartlyNumeric
        ? value.number
        : this.texts?.has(slot)
          ? this.texts.numberAt(slot)
          : NaN;
    if (number !== number || this.slotCount >= MOST_NOTED) return number;
    if (slot >= this.inputs.length)
      this.inputs = this.context.slabs.doubles(this.numbers.length).fill(NaN);
    return (this.inputs[slot] = number);
  }

  store(slot: number, source: Cell): void {
    if ((source.state & Has.KindMask) === Kind.Number) this.storeNumber(slot, source.number);
    else if (this.textStores++ < STORES_BEFORE_PACKING || !this.pack(slot, source))
      this.storeOther(slot, source.toValue() ?? null);
  }

  /** An element that is a string is linked to the text, and so never copied as it grows. */
  append(slot: number, text: Cell): void {
    const { longStrings, elementCell, foldCell } = this.context;
    const old = this.otherAt(slot);
    if (typeof old === 'string') {
      const tail = text.toString();
      this.values[slot] =
        old.length + tail.length <= SHORT_STRING ? old + tail : longStrings.join(old, tail);
    } else {
      const start = this.load(elementCell, slot);
      this.store(slot, foldCell.clear().concatenate(start).concatenate(text));
    }
  }

  storeNumber(slot: number, number: number): void {
    const old = this.numbers[slot];
    if (number === number && (old === old || slot >= this.values.length))
      this.numbers[slot] = number;
    else this.storeOther(slot, number);
  }

  /** Returns the number that was there before. */
  add(slot: number, amount: number): number {
    const old = this.numbers[slot];
    const sum = old + amount;
    if (sum !== sum) return +this.addToOther(slot, amount);
    this.numbers[slot] = sum;
    return old;
  }

  /** Whatever is in a slot. A subarray may be undecided. */
  valueAt(slot: number): Value {
    const number = this.numbers[slot];
    if (number === number) return number;
    const value = this.otherAt(slot);
    return value !== undefined || this.isBlank(slot)
      ? value
      : this.loadOther(this.context.elementCell, slot).toValue();
  }

  /** The element if it is kept as a string. A piece of text is kept so from now on. */
  stringAt(slot: number): string | undefined {
    const value = this.otherAt(slot);
    if (typeof value === 'string') return value;
    if (value === undefined && slot < this.pieceCount) this.setValueAt(slot, this.valueAt(slot));
    return undefined;
  }

  /** In the order of the keys. */
  allValues(): Value[] {
    if (this.size < this.slotCount) return this.keys().map((key) => this.get(key));
    checkListLength(this.size);
    const values: Value[] = [];
    for (let slot = 0; slot < this.size; slot++) values.push(this.valueAt(slot));
    return values;
  }

  /** Replaces whatever is in a slot, a subarray too. */
  setValueAt(slot: number, value: Value): void {
    let { values } = this;
    const isPlainNumber = typeof value === 'number' && value === value;
    this.numbers[slot] = isPlainNumber ? value : NaN;
    if (isPlainNumber && slot >= values.length) return;
    if (slot < this.inputs.length) this.inputs[slot] = NaN;
    this.context.heap.budget.charge(SMALL_OBJECT);
    checkListLength(slot);
    // A list that grows from nothing gets room for 17 values.
    if (values === NO_VALUES) values = this.values = [undefined, undefined, undefined, undefined];
    while (values.length < slot) values.push(undefined);
    // V8 would keep a list of nothing but NaNs as raw doubles, and drop their signs.
    if (value !== value) values[slot] = null;
    values[slot] = isPlainNumber ? undefined : value;
  }

  get(key: Key): Value {
    const slot = this.find(this.context.keyCell.setValue(key));
    return slot < 0 ? undefined : this.valueAt(slot);
  }

  has(key: Key): boolean {
    return this.find(this.context.keyCell.setValue(key)) >= 0;
  }

  set(key: Key, value: Value): void {
    this.setValueAt(this.slotOfKey(key), value);
  }

  remove(key: Cell): void {
    const slot = this.find(key);
    if (slot < 0) return;
    this.removeKeyAt(slot);
    this.numbers[slot] = NaN;
    if (slot < this.values.length) this.values[slot] = undefined;
    if (slot < this.inputs.length) this.inputs[slot] = NaN;
    this.pieceCount = Math.min(this.pieceCount, this.slotCount);
    if (this.slotCount > 2 * this.size + 32) this.compact();
  }

  clear(): void {
    this.resetKeys(0);
    this.dropOthers();
    if (this.numbers.length > LARGEST_KEPT) this.numbers = NO_NUMBERS;
    this.pieces = null;
    this.pieceCount = 0;
  }

  /** As `clear`, for an array that will probably not be used again. */
  release(): void {
    this.clear();
    this.context.slabs.recycle(this.numbers);
    this.numbers = NO_NUMBERS;
  }

  /**
   * Returns a test of whether all is as it is now.
   * With `mayGrow`, elements that were only read may have been added.
   */
  watch(mayGrow: boolean): () => boolean {
    this.returnPieces();
    const { slotCount, removals, texts } = this;
    const stores = texts?.stores;
    const bytes = (): Buffer =>
      Buffer.from(this.numbers.buffer, this.numbers.byteOffset, 8 * slotCount);
    const numbers = Buffer.from(bytes());
    const values = this.values.slice();
    const inner = values
      .filter((value) => value instanceof AwkArray)
      .map((value) => value.watch(false));
    return () => {
      if (this.removals !== removals || this.texts !== texts || texts?.stores !== stores)
        return false;
      if ((!mayGrow && this.slotCount > slotCount) || !numbers.equals(bytes())) return false;
      for (let slot = slotCount; slot < this.slotCount; slot++)
        if (!this.isBlank(slot)) return false;
      // Reading an untyped element makes it unassigned.
      for (let slot = Math.max(values.length, this.values.length); slot-- > 0;)
        if (!Object.is(this.values[slot] ?? null, values[slot] ?? null)) return false;
      return inner.every((isUnchanged) => isUnchanged());
    };
  }

  collectSubarrays(list: AwkArray[]): void {
    for (const value of this.values) if (value instanceof AwkArray) list.push(value);
  }

  /** Makes the elements 1 to `count` the given pieces of text, without creating any of them yet. */
  borrow(pieces: Pieces, count: number): void {
    this.resetKeys(count);
    this.dropOthers();
    if (count > this.numbers.length) this.growNumbers(count);
    const { numbers } = this;
    for (let slot = 0; slot < count; slot++) numbers[slot] = NaN;
    this.pieces = pieces;
    this.pieceCount = count;
  }

  /** Copies the pieces that are still needed, so that their buffer can be lent to another array. */
  returnPieces(): void {
    for (let slot = 0; slot < this.pieceCount; slot++) this.setValueAt(slot, this.valueAt(slot));
    this.pieces = null;
    this.pieceCount = 0;
  }

  protected prepare(slot: number): void {
    if (this.isSealed)
      throw new AwkError(`reference to an element that ${this.name} does not have`);
    if (slot >= this.numbers.length) this.growNumbers(slot + 1);
    this.numbers[slot] = NaN;
    if (slot < this.inputs.length) this.inputs[slot] = NaN;
  }

  /** For when no slot refers to them any more. */
  protected dropOthers(): void {
    this.values = NO_VALUES;
    this.texts = null;
    this.inputs = NO_NUMBERS;
    this.textStores = 0;
  }

  /** Whether a slot has nothing, `values` apart. */
  private isBlank(slot: number): boolean {
    return (
      this.numbers[slot] !== this.numbers[slot] && slot >= this.pieceCount && !this.texts?.has(slot)
    );
  }

  private otherAt(slot: number): Value {
    return slot < this.values.length ? this.values[slot] : undefined;
  }

  private loadOther(target: Cell, slot: number): Cell {
    if (this.texts?.has(slot)) return this.texts.load(target, slot);
    const value = this.otherAt(slot);
    if (typeof value === 'string') return target.setString(value);
    if (value === undefined && slot < this.pieceCount && this.pieces) {
      const { words } = this.context.heap;
      const edge = (this.pieces.edges >> 2) + 2 * slot;
      return target.setView(words[edge], words[edge + 1], this.pieces.state);
    }
    if (value !== undefined && !(value instanceof AwkArray)) return target.setValue(value);
    this.storeOther(slot, null);
    return target.setValue(null);
  }

  private numberOfOther(slot: number): number {
    if (
      slot < this.pieceCount &&
      this.pieces !== null &&
      this.otherAt(slot) === undefined &&
      !this.texts?.has(slot)
    ) {
      const {
        heap: { words },
        parser,
      } = this.context;
      const edge = (this.pieces.edges >> 2) + 2 * slot;
      return parser.convert(words[edge], words[edge + 1]);
    }
    const { inputs } = this;
    const number =
      slot < inputs.length && inputs[slot] === inputs[slot] ? inputs[slot] : +this.noteNumber(slot);
    return number === number ? number : this.loadOther(this.context.elementCell, slot).toNumber();
  }

  private pack(slot: number, source: Cell): boolean {
    const texts = (this.texts ??= new TextStore(this.context.heap.budget, this.numbers));
    this.textStores = STORES_BEFORE_PACKING;
    if (!texts.accepts(source)) return false;
    if (this.otherAt(slot) !== undefined) this.storeOther(slot, undefined);
    if (slot < this.inputs.length) this.inputs[slot] = NaN;
    texts.put(slot, source, this.slotCount);
    return true;
  }

  private storeOther(slot: number, value: Value): void {
    const old = this.otherAt(slot);
    if (old instanceof AwkArray) old.useAsScalar(`${this.name}[...]`);
    this.setValueAt(slot, value);
  }

  private addToOther(slot: number, amount: number): number {
    const old = slot >= this.values.length && this.isBlank(slot) ? 0 : this.numberAt(slot);
    this.storeNumber(slot, old + amount);
    return old;
  }

  useAsScalar(name: string): void {
    if (this.usedAs === UsedAs.Array)
      throw new AwkError(`attempt to use array \`${name}' in a scalar context`);
    this.usedAs = UsedAs.Scalar;
  }

  private growNumbers(needed: number): void {
    if (needed > MAX_ELEMENTS)
      throw new AwkError(
        `array \`${this.name}' is too large: the limit is ${MAX_ELEMENTS} elements`,
      );
    const numbers = this.context.slabs.doubles(
      Math.min(Math.max(FEWEST_DOUBLES, needed, grownLength(this.numbers.length)), MAX_ELEMENTS),
    );
    if (this.numbers.length > 0) numbers.set(this.numbers);
    this.numbers = numbers;
    this.texts?.follow(numbers);
  }

  /** Gives back the slots of deleted elements. */
  private compact(): void {
    this.returnPieces();
    const { numbers, values, size } = this;
    this.inputs = NO_NUMBERS;
    const keys = this.keys();
    keys.forEach((key, slot) => {
      const oldSlot = this.slotOfKey(key);
      // Only a copy of its bytes is sure to keep the payload of a NaN.
      numbers.copyWithin(slot, oldSlot, oldSlot + 1);
      if (slot < values.length) values[slot] = this.otherAt(oldSlot);
    });
    if (values.length > size) values.length = size;
    const kept = numbers.slice(0, size);
    this.resetKeys(0);
    if (numbers.length > LARGEST_KEPT) this.numbers = NO_NUMBERS;
    for (const key of keys) this.slotOfKey(key);
    this.numbers.set(kept);
  }
}
