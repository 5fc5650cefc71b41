import { Byte } from '../../bytes';
import { checkListLength } from '../../memory/budget';
import { type Cell, Has, Kind } from '../cell';
import type { ScalarContext } from '../context';
import { type ConstantKey, KeyTable } from './key-table';
import { bytesOf, type Key, PACKED_INTEGER, unpackKeys } from './keys';

const LONGEST_INTEGER = '-2147483648'.length;
const NOT_AN_INTEGER = 0.5;
const MISSING = -1;
/**
 * Keys of one byte, and behind them the integers from 0 up, may have a table that needs no hash.
 */
const BYTE_KEYS = 256;
const SMALL_INTEGERS = 1024;

/** The keys as they were when they were last asked for. */
interface Snapshot {
  readonly packed: Int32Array;
  list: readonly Key[] | undefined;
}

/**
 * The keys of an array. Each has a slot, and slots count up in the order of insertion.
 * While the keys arrive as consecutive integers, they are the dense part and need no table.
 */
export abstract class Slots {
  size = 0;
  slotCount = 0;
  /** The key of slot 0. */
  protected firstKey = 1;
  protected denseCount = 0;
  /** Equals `denseCount` while the dense part has no holes, and is 0 otherwise. */
  protected solidCount = 0;
  /** Changes whenever keys may have left. */
  protected removals = 0;
  private holes: Set<number> | null = null;
  private table: KeyTable | null = null;
  /** The table is that of other arrays too, and only its first entries are keys of this array. */
  private sharesTable = false;
  private tableOfSubarrays: KeyTable | null = null;
  private snapshot: Snapshot | null = null;
  /** For bytes and small integers, once there were many searches for such keys: the slot plus 1. */
  private directSlots: Int32Array | null = null;
  private directSearches = 0;
  /** Whoever remembers slots. Each is called when one of them may no longer be that of its key. */
  watchers: (() => void)[] | null = null;

  constructor(readonly context: ScalarContext) {}

  /** Gives a new slot its storage. */
  protected abstract prepare(slot: number): void;

  /**
   * Subarrays are often records with the same keys in the same order.
   * As long as they are, one table serves them all.
   */
  shareKeysWith(subarray: Slots): void {
    subarray.table = this.tableOfSubarrays ??= this.newTable();
    subarray.sharesTable = true;
  }

  /** The same for arrays that one rule fills side by side, if they have the same keys so far. */
  joinKeysOf(other: Slots): boolean {
    const isAlike =
      this.size === this.slotCount &&
      this.slotCount === other.slotCount &&
      this.denseCount === other.denseCount;
    if (!isAlike || Buffer.compare(bytesOf(this.packedKeys()), bytesOf(other.packedKeys())) !== 0)
      return false;
    this.table = other.table ?? other.ownTable();
    return (this.sharesTable = other.sharesTable = true);
  }

  /** Whether a shared table shows that every key has the same slot in both arrays. */
  hasSlotsOf(other: Slots): boolean {
    return (
      this.table === other.table &&
      this.slotCount === other.slotCount &&
      this.denseCount + other.denseCount === 0
    );
  }

  /** The slot of a key, which is added if it is missing. */
  slotOfNumber(key: number): number {
    const slot = (key | 0) - this.firstKey;
    return (key | 0) === key && slot >= 0 && slot < this.solidCount
      ? slot
      : this.locateNumber(key, true);
  }

  slotOfCell(key: Cell): number {
    return (key.state & Has.KindMask) === Kind.Number
      ? this.slotOfNumber(key.number)
      : this.locateText(key, true);
  }

  /** For a key that has its text at hand, which is likely to be one byte. */
  slotOfCharacter(key: Cell): number {
    const known = key.end - key.start === 1 ? this.directSlot(key.heap.bytes[key.start]) : 0;
    return known > 0 ? known - 1 : this.slotOfCell(key);
  }

  slotOfConstant(key: ConstantKey): number {
    const slot = this.denseCount + key.guess;
    return slot < this.slotCount && this.table?.holds(key.guess, key)
      ? slot
      : this.locateConstant(key);
  }

  /** The slot of a key, or -1. */
  find(key: Cell): number {
    return (key.state & Has.KindMask) === Kind.Number
      ? this.locateNumber(key.number, false)
      : this.locateText(key, false);
  }

  /** The keys in order. The list stays as it is when the array changes. */
  packedKeys(): Int32Array {
    return this.presentKeys().packed;
  }

  keys(): readonly Key[] {
    checkListLength(this.size);
    return (this.presentKeys().list ??= unpackKeys(this.packedKeys(), this.context.heap.budget));
  }

  /** Whether no key has come or gone since `packedKeys` returned this list. */
  hasKeys(packed: Int32Array | undefined): boolean {
    return this.snapshot !== null && packed === this.snapshot.packed;
  }

  protected packKeysFrom(firstSlot: number): Int32Array {
    const { denseCount, holes, table } = this;
    const firstEntry = Math.max(firstSlot - denseCount, 0);
    const entryCount = this.slotCount - denseCount;
    let at = 0;
    for (let slot = firstSlot; slot < denseCount; slot++) if (!holes?.has(slot)) at += 2;
    const packed = this.context.slabs.integers(
      at + (table?.packedSize(firstEntry, entryCount) ?? 0),
    );
    table?.pack(packed, at, firstEntry, entryCount);
    for (let slot = denseCount - 1; at > 0; slot--) {
      if (holes?.has(slot)) continue;
      packed[--at] = this.firstKey + slot;
      packed[--at] = PACKED_INTEGER;
    }
    return packed;
  }

  /** The slot of a key in the form that `keys` gives, which is added if it is missing. */
  slotOfKey(key: Key): number {
    return typeof key === 'number'
      ? this.slotOfNumber(key)
      : this.locateText(this.context.keyCell.setString(key), true);
  }

  protected removeKeyAt(slot: number): void {
    this.size--;
    this.snapshot = null;
    this.forgetSlots();
    if (slot >= this.denseCount) {
      this.ownTable().remove(slot - this.denseCount);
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
    this.forgetSlots();
    if (this.table && !this.sharesTable && this.slotCount > this.denseCount) {
      if (this.table.isSmall) this.table.clear();
      else this.table = null;
    }
    this.size = this.slotCount = this.denseCount = this.solidCount = count;
    this.firstKey = 1;
    this.holes = this.snapshot = null;
  }

  private forgetSlots(): void {
    this.removals = (this.removals + 1) & 0x3fffffff;
    this.directSlots = null;
    this.directSearches = 0;
    if (this.watchers !== null) for (const watcher of this.watchers) watcher();
  }

  private presentKeys(): Snapshot {
    return (this.snapshot ??= { packed: this.packKeysFrom(0), list: undefined });
  }

  private locateConstant(key: ConstantKey): number {
    const slot = this.slotOfCell(key.cell);
    key.guess = Math.max(slot - this.denseCount, 0);
    return slot;
  }

  private locateNumber(key: number, add: boolean): number {
    return (key | 0) === key
      ? this.locateInteger(key | 0, add)
      : this.locateText(this.context.keyCell.setNumber(key), add);
  }

  private locateInteger(key: number, add: boolean): number {
    const dense = key - this.firstKey;
    if (dense >= 0 && dense < this.denseCount && !this.holes?.has(dense)) return dense;
    if (key >>> 0 >= SMALL_INTEGERS || this.slotCount === this.denseCount)
      return this.searchInteger(key, add);
    const known = this.directSlot(BYTE_KEYS + key);
    return known > 0 ? known - 1 : this.noteDirect(BYTE_KEYS + key, this.searchInteger(key, add));
  }

  private searchInteger(key: number, add: boolean): number {
    if (this.slotCount === this.denseCount) {
      if (!add) return MISSING;
      if (this.denseCount === 0) this.firstKey = key;
      if (key - this.firstKey === this.denseCount) return this.extendDense();
    }
    const table = this.table ?? this.ownTable();
    const own = this.slotCount - this.denseCount;
    const number = table.locateInteger(key, add && own === table.count);
    return number >>> 0 < own
      ? this.denseCount + number
      : (this.slotOfMissing(number, add) ?? this.searchInteger(key, add));
  }

  private locateText(key: Cell, add: boolean): number {
    const isNoted =
      (key.state & Has.Entry) !== 0 &&
      key.keyVersion === this.table?.version &&
      this.denseCount + key.keyEntry < this.slotCount;
    return isNoted ? this.denseCount + key.keyEntry : this.searchText(key, add);
  }

  private searchText(key: Cell, add: boolean): number {
    const { start, end } = key.toText();
    if (end - start !== 1) return this.searchBytes(key, start, end, add);
    const byte = this.context.heap.bytes[start];
    const known = this.directSlot(byte);
    return known > 0 ? known - 1 : this.noteDirect(byte, this.searchBytes(key, start, end, add));
  }

  private directSlot(index: number): number {
    return this.directSlots !== null ? this.directSlots[index] : 0;
  }

  private noteDirect(index: number, slot: number): number {
    const { slabs } = this.context;
    if (this.directSlots !== null) this.directSlots[index] = slot + 1;
    else if (++this.directSearches > slabs.searchesPerTable)
      this.directSlots = slabs.directTable(BYTE_KEYS + SMALL_INTEGERS);
    return slot;
  }

  private searchBytes(key: Cell, start: number, end: number, add: boolean): number {
    const { bytes } = this.context.heap;
    if (
      (bytes[start] - Byte.Minus) >>> 0 <= Byte.Nine - Byte.Minus &&
      end - start <= LONGEST_INTEGER
    ) {
      const integer = integerSpelled(bytes, start, end);
      if (integer !== NOT_AN_INTEGER) return this.locateInteger(integer | 0, add);
    }
    const table = this.table ?? this.ownTable();
    const own = this.slotCount - this.denseCount;
    const number = table.locateText(start, end, add && own === table.count);
    if (number >>> 0 >= own)
      return this.slotOfMissing(number, add) ?? this.searchBytes(key, start, end, add);
    if (key.state & Has.Text) key.state |= Has.Entry;
    key.keyVersion = table.version;
    key.keyEntry = number;
    return this.denseCount + number;
  }

  /**
   * The table's entries follow the dense part, which cannot change while there are any. Returns
   * nothing if the key does not come next in a shared table. The array then has a table of its
   * own, to try again.
   */
  private slotOfMissing(number: number, add: boolean): number | undefined {
    if (!add) return MISSING;
    if (number === this.slotCount - this.denseCount) return this.newSlot();
    this.ownTable();
    return undefined;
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

  private ownTable(): KeyTable {
    if (this.table && !this.sharesTable) return this.table;
    const table = this.newTable();
    this.table?.copyTo(table, this.slotCount - this.denseCount);
    this.sharesTable = false;
    return (this.table = table);
  }

  private newTable(): KeyTable {
    return new KeyTable(this.context.heap, this.context.slabs, this.context.hashSeed);
  }
}

/** The 32-bit integer that would be written just as this text is. */
function integerSpelled(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === Byte.Minus ? start + 1 : start;
  if (first >= end || (bytes[first] === Byte.Zero && end - start > 1)) return NOT_AN_INTEGER;
  let value = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - Byte.Zero;
    if (digit >>> 0 > 9) return NOT_AN_INTEGER;
    value = value * 10 + digit;
  }
  if (first > start) value = -value;
  return (value | 0) === value ? value : NOT_AN_INTEGER;
}
