import { type Cell, Has, Kind } from '../values/cell';
import type { ScalarContext } from '../values/context';
import { type Key, KeyTable } from './key-table';

const MINUS = 45, ZERO = 48, NINE = 57;
const LONGEST_INTEGER = '-2147483648'.length;
const NOT_AN_INTEGER = 0.5;
const MISSING = -1;

/**
 * The keys of an array. Each has a slot, and slots count up in the order of insertion.
 * While the keys arrive as consecutive integers, they are the dense part and need no table.
 */
export abstract class Slots {
  size = 0;
  protected slotCount = 0;
  /** The key of slot 0. */
  protected firstKey = 1;
  protected denseCount = 0;
  /** Equals `denseCount` while the dense part has no holes, and is 0 otherwise. */
  protected solidCount = 0;
  private holes: Set<number> | null = null;
  private table: KeyTable | null = null;
  private snapshot: readonly Key[] | null = null;

  constructor(readonly context: ScalarContext) {}

  /** Gives a new slot its storage. */
  protected abstract prepare(slot: number): void;

  /** The slot of a key, which is added if it is missing. */
  slotOfNumber(key: number): number {
    const slot = (key | 0) - this.firstKey;
    return (key | 0) === key && slot >= 0 && slot < this.solidCount ? slot : this.locateNumber(key, true);
  }

  slotOfCell(key: Cell): number {
    return (key.state & Has.KindMask) === Kind.Number ? this.slotOfNumber(key.number) : this.locateText(key, true);
  }

  /** The slot of a key, or -1. */
  find(key: Cell): number {
    return (key.state & Has.KindMask) === Kind.Number ? this.locateNumber(key.number, false) : this.locateText(key, false);
  }

  /** The keys in order. The list stays as it is when the array changes. */
  keys(): readonly Key[] {
    return this.snapshot ??= this.keysFrom(0);
  }

  protected keysFrom(firstSlot: number): Key[] {
    const keys: Key[] = [];
    for (let slot = firstSlot; slot < this.denseCount; slot++) if (!this.holes?.has(slot)) keys.push(this.firstKey + slot);
    if (firstSlot < this.slotCount) this.table?.collectKeys(keys, firstSlot - this.denseCount);
    return keys;
  }

  /** The slot of a key in the form that `keys` gives, which is added if it is missing. */
  slotOfKey(key: Key): number {
    return typeof key === 'number' ? this.slotOfNumber(key) : this.locateText(this.context.keyCell.setString(key), true);
  }

  protected removeKeyAt(slot: number): void {
    this.size--;
    this.snapshot = null;
    if (slot >= this.denseCount) {
      this.table?.remove(slot - this.denseCount);
    } else if (slot === this.slotCount - 1) {
      this.denseCount = --this.slotCount;
      if (!this.holes) this.solidCount = slot;
    } else {
      (this.holes ??= new Set()).add(slot);
      this.solidCount = 0;
    }
  }

  /** Makes the keys 1 to `count`. */
  protected resetKeys(count: number): void {
    if (this.table && this.slotCount > this.denseCount) {
      if (this.table.isSmall) this.table.clear();
      else this.table = null;
    }
    this.size = this.slotCount = this.denseCount = this.solidCount = count;
    this.firstKey = 1;
    this.holes = this.snapshot = null;
  }

  private locateNumber(key: number, add: boolean): number {
    return (key | 0) === key ? this.locateInteger(key | 0, add) : this.locateText(this.context.keyCell.setNumber(key), add);
  }

  private locateInteger(key: number, add: boolean): number {
    const dense = key - this.firstKey;
    if (dense >= 0 && dense < this.denseCount && !this.holes?.has(dense)) return dense;
    if (this.slotCount === this.denseCount) {
      if (!add) return MISSING;
      if (this.denseCount === 0) this.firstKey = key;
      if (key - this.firstKey === this.denseCount) return this.extendDense();
    }
    return this.slotOfEntry((this.table ?? this.createTable()).locateInteger(key, add));
  }

  private locateText(key: Cell, add: boolean): number {
    const { start, end } = key.toText();
    const { bytes } = this.context.heap;
    if ((bytes[start] - MINUS) >>> 0 <= NINE - MINUS && end - start <= LONGEST_INTEGER) {
      const integer = integerSpelled(bytes, start, end);
      if (integer !== NOT_AN_INTEGER) return this.locateInteger(integer | 0, add);
    }
    return this.slotOfEntry((this.table ?? this.createTable()).locateText(start, end, add));
  }

  /** The table's entries follow the dense part, which cannot change while there are any. */
  private slotOfEntry(number: number): number {
    const slot = number < 0 ? MISSING : this.denseCount + number;
    return slot === this.slotCount ? this.newSlot() : slot;
  }

  private extendDense(): number {
    this.denseCount++;
    if (!this.holes) this.solidCount++;
    return this.newSlot();
  }

  private newSlot(): number {
    this.prepare(this.slotCount);
    this.size++;
    this.snapshot = null;
    return this.slotCount++;
  }

  private createTable(): KeyTable {
    return this.table = new KeyTable(this.context.heap, this.context.slabs, this.context.hashSeed);
  }
}

/** The 32-bit integer that would be written just as this text is. */
function integerSpelled(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (first >= end || (bytes[first] === ZERO && end - start > 1)) return NOT_AN_INTEGER;
  let value = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 > 9) return NOT_AN_INTEGER;
    value = value * 10 + digit;
  }
  if (first > start) value = -value;
  return (value | 0) === value ? value : NOT_AN_INTEGER;
}
