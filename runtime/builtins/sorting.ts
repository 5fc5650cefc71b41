import type { Big } from '../bignum/calculator';
import { AwkError } from '../errors';
import { SMALL_OBJECT } from '../memory/budget';
import { AwkArray } from '../values/arrays/array';
import { type Key, loadKey } from '../values/arrays/keys';
import { containsArray, decided, loadAny } from '../values/arrays/untyped';
import type { Cell } from '../values/cell';
import type { Value } from '../values/scalar';
import { foldCase } from '../values/characters';
import { compareStrings } from '../values/compare';
import type { ScalarContext } from '../values/context';

/** Calls a function of the program by name. */
export type CallByName = (name: string, args: readonly Cell[]) => Cell;

/**
 * An element, with what its order compares.
 * Entries go by rank, then by number, then by text, and last by key.
 */
interface Entry {
  readonly key: Key;
  readonly value: Value;
  rank: number;
  number: number;
  text: string;
  /** Under `--bignum`, what `number` is nearest to. */
  exact?: Big;
}

const enum Rank {
  Number,
  Text,
  Array,
}

const NAMED_ORDER = /^@(ind_str|ind_num|val_type|val_str|val_num)_(asc|desc)$/;

/** The orders of `PROCINFO["sorted_in"]`, and `asort` and `asorti`. */
export class Sorting {
  private readonly cell: Cell;

  constructor(
    private readonly context: ScalarContext,
    private readonly call: CallByName,
  ) {
    this.cell = context.newCell();
  }

  keysInOrder(array: AwkArray, order: string): readonly Key[] {
    return order === '@unsorted' || order === ''
      ? array.keys()
      : this.sorted(array, order).map((entry) => entry.key);
  }

  /** Fills `destination` with the values of `source`, or with its keys, under the keys 1 to n. */
  sortInto(
    destination: AwkArray,
    source: AwkArray,
    order: string,
    what: 'values' | 'keys',
  ): number {
    if (
      source !== destination &&
      (containsArray(source, destination) || containsArray(destination, source))
    ) {
      throw new AwkError(
        `${what === 'keys' ? 'asorti' : 'asort'}: one array must not contain the other`,
      );
    }
    if (destination.name === 'SYMTAB' || destination.name === 'FUNCTAB')
      throw new AwkError(`${destination.name} cannot be sorted in place`);
    order ||= what === 'keys' ? '@ind_str_asc' : '@val_type_asc';
    const values =
      what === 'keys' ? this.keyTextsInOrder(source, order) : this.valuesInOrder(source, order);
    destination.clear();
    for (let index = 0; index < values.length; index++) {
      const value = values[index];
      destination.set(
        index + 1,
        value instanceof AwkArray && source !== destination
          ? copyOf(value, destination.name)
          : value,
      );
    }
    return values.length;
  }

  private keyTextsInOrder(array: AwkArray, order: string): string[] {
    return order === '@ind_str_asc' && !this.context.ignoreCase
      ? array.keys().map(String).sort()
      : this.keysInOrder(array, order).map(String);
  }

  private valuesInOrder(array: AwkArray, order: string): ArrayLike<Value> {
    this.context.heap.budget.charge(array.size * SMALL_OBJECT);
    const values = array.allValues();
    if (order === '@unsorted') return values;
    // Equal strings and equal numbers cannot be told apart, so they need none of the tie-breaking.
    if (
      /^@val_(type|str)_asc$/.test(order) &&
      !this.context.ignoreCase &&
      values.every((value) => typeof value === 'string')
    )
      return values.sort();
    if (
      /^@val_(type|num)_(asc|desc)$/.test(order) &&
      values.every((value) => typeof value === 'number')
    ) {
      const numbers = Float64Array.from(values).sort();
      return order.endsWith('desc') ? numbers.reverse() : numbers;
    }
    return this.sorted(array, order).map((entry) => entry.value);
  }

  private sorted(array: AwkArray, order: string): Entry[] {
    const values = array.allValues();
    const entries = array.keys().map((key, index): Entry => {
      this.context.heap.budget.charge(SMALL_OBJECT);
      return { key, value: values[index], rank: Rank.Number, number: 0, text: '' };
    });
    if (!order.startsWith('@')) return entries.sort(this.userOrder(order));
    const [, criterion, direction] = NAMED_ORDER.exec(order) ?? [];
    if (!criterion) throw new AwkError(`\`${order}' is not a sort order`);
    for (const entry of entries) this.describe(entry, criterion);
    const { bignum } = this.context;
    const compare = bignum
      ? (left: Entry, right: Entry): number =>
          left.rank - right.rank ||
          bignum.order(left.exact ?? 0n, right.exact ?? 0n) ||
          compareEntries(left, right)
      : compareEntries;
    return entries.sort(direction === 'asc' ? compare : (left, right) => compare(right, left));
  }

  private describe(entry: Entry, criterion: string): void {
    const { cell } = this;
    const value = criterion.startsWith('ind') ? String(entry.key) : decided(entry.value);
    if (value instanceof AwkArray) {
      entry.rank = Rank.Array;
      return;
    }
    cell.setValue(value);
    const isByType = criterion === 'val_type';
    if (criterion.endsWith('num') || (isByType && cell.isNumeric())) entry.number = cell.toNumber();
    else entry.rank = Rank.Text;
    const { bignum } = this.context;
    if (bignum && entry.rank === Rank.Number) entry.exact = bignum.valueOf(cell);
    // Texts that differ only in case go by their bytes.
    if (!isByType || entry.rank === Rank.Text)
      entry.text = this.context.ignoreCase
        ? `${foldCase(cell)}\0${cell.toString()}`
        : cell.toString();
  }

  private userOrder(name: string): (left: Entry, right: Entry) => number {
    const args = Array.from({ length: 4 }, () => this.context.newCell());
    // JavaScript heeds only negative results, and gawk only positive ones,
    // so the question is turned around.
    return (right, left) => {
      loadKey(args[0], left.key);
      loadAny(args[1], left.value);
      loadKey(args[2], right.key);
      loadAny(args[3], right.value);
      return -this.call(name, args).toNumber();
    };
  }
}

function compareEntries(left: Entry, right: Entry): number {
  return (
    left.rank - right.rank ||
    compareWithNaNLast(left.number, right.number) ||
    compareStrings(left.text, right.text) ||
    compareStrings(String(left.key), String(right.key))
  );
}

function compareWithNaNLast(left: number, right: number): number {
  return left < right ? -1 : left > right ? 1 : Number(left !== left) - Number(right !== right);
}

function copyOf(array: AwkArray, name: string): AwkArray {
  const copy = new AwkArray(array.context, name);
  copy.usedAs = array.usedAs;
  for (const key of array.keys()) {
    const value = array.get(key);
    copy.set(key, value instanceof AwkArray ? copyOf(value, name) : value);
  }
  return copy;
}
