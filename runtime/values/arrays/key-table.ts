import type { Heap } from '../../memory/heap';
import type { Cell } from '../cell';
import { PACKED_INTEGER, packedSize } from './keys';
import { LongKeys } from './long-keys';
import { grownLength, type Slabs } from './slabs';

// An entry is four words, and the top byte of the last says what they hold. Up to SHORT_KEY it is
// the length of the text in the other bytes. A long key has its digest, its place in `longKeys`
// and its length.
const SHORT_KEY = 15;
const INTEGER = 16 << 24,
  LONG = 17 << 24,
  REMOVED = 18 << 24;

// In place of a bucket's tag and entry. No entry has the number that VACATED shows.
const FREE = 0,
  VACATED = -1;
/** More buckets than this outgrow the processor's caches. */
const CACHED_BUCKETS = 2 ** 21;

/**
 * Entry n keeps the bytes of a word that are within a key,
 * if the key ends n - 12 bytes after the word's start.
 */
const WORD_MASKS = Int32Array.from({ length: 28 }, (_, index) =>
  index >= 16 ? -1 : index <= 12 ? 0 : (1 << (8 * (index - 12))) - 1,
);

/**
 * A short key that is written in the program, as an entry.
 * Records have it at the same place, whatever their table.
 */
export class ConstantKey {
  /** The entry in which it was found last. */
  guess = 0;

  private constructor(
    readonly cell: Cell,
    readonly a: number,
    readonly b: number,
    readonly c: number,
    readonly d: number,
  ) {}

  static of(cell: Cell): ConstantKey | undefined {
    const {
      start,
      end,
      heap: { view },
    } = cell;
    const length = end - start;
    if (length > SHORT_KEY) return undefined;
    const word = (at: number): number =>
      view.getInt32(start + at, true) & WORD_MASKS[length + 12 - at];
    return new ConstantKey(cell, word(0), word(4), word(8), word(12) | (length << 24));
  }
}

function hashWords(a: number, b: number, c: number, d: number): number {
  const low = Math.imul(a, 0x9e3779b1 | 0),
    high = Math.imul(c, 0x85ebca6b | 0);
  const mixed =
    Math.imul(low ^ (low >>> 15) ^ b, 0xc2b2ae35 | 0) ^
    Math.imul(high ^ (high >>> 15) ^ d, 0x27d4eb2f);
  const hash = Math.imul(mixed ^ (mixed >>> 16), 0x7feb352d);
  return hash ^ (hash >>> 15);
}

/**
 * Keys that differ only in their last four bits get neighbouring buckets, so that those made
 * from a counter share their cache misses. The longer runs of buckets that result would only
 * slow a small table.
 */
function hashNearby(a: number, b: number, c: number, d: number, seed: number): number {
  // For an integer, and for the digest of a long key, that is the lowest byte.
  const lastByte = d >= INTEGER ? 0 : Math.max((d >> 24) - 1, 0);
  const word = lastByte >> 2,
    shift = (lastByte & 3) << 3;
  const bits = (word === 0 ? a : word === 1 ? b : word === 2 ? c : d) & (15 << shift);
  if (word === 0) a ^= bits;
  else if (word === 1) b ^= bits;
  else if (word === 2) c ^= bits;
  else d ^= bits;
  // The bits step the bucket, and also go to the top, so that neighbours differ in their tags.
  return (hashWords(a ^ seed, b, c, d) + (bits >> shift) + ((bits >> shift) << 28)) | 0;
}

/**
 * Numbers keys in the order of their arrival, and finds them straight from heap bytes. A large
 * table is as fast as its cache misses are few: one small bucket gives the number, and then the key
 * and its value are fetched side by side.
 */
export class KeyTable {
  /**
   * With linear probing. The bits under `mask` are an entry's number plus 1,
   * and the others are those of its hash.
   */
  private buckets: Int32Array;
  private mask = 7;
  private entries: Int32Array;
  /** Removed entries keep their numbers, so they count too. */
  count = 0;
  /** Tells this table from all others, and from itself before a key was removed. */
  version = 0.5;
  private longKeys: LongKeys | null = null;

  constructor(
    private readonly heap: Heap,
    private readonly slabs: Slabs,
    private readonly seed: number,
  ) {
    this.version = slabs.newVersion();
    this.buckets = slabs.integers(8);
    this.entries = slabs.integers(16);
  }

  /** The number of a key, or -1. With `add`, a missing key gets the next number. */
  locateText(start: number, end: number, add: boolean): number {
    const length = end - start;
    if (length > SHORT_KEY) return this.locateLongText(start, end, add);
    // Masks instead of a branch on the length, which would be mispredicted for most keys.
    const { view } = this.heap;
    return this.locateWords(
      view.getInt32(start, true) & WORD_MASKS[length + 12],
      view.getInt32(start + 4, true) & WORD_MASKS[length + 8],
      view.getInt32(start + 8, true) & WORD_MASKS[length + 4],
      (view.getInt32(start + 12, true) & WORD_MASKS[length]) | (length << 24),
      add,
    );
  }

  holds(number: number, { a, b, c, d }: ConstantKey): boolean {
    const { entries } = this;
    const at = number << 2;
    return (
      ((entries[at] ^ a) |
        (entries[at | 1] ^ b) |
        (entries[at | 2] ^ c) |
        (entries[at | 3] ^ d)) ===
      0
    );
  }

  locateInteger(key: number, add: boolean): number {
    return this.locateWords(key, 0, 0, INTEGER, add);
  }

  remove(number: number): void {
    const { buckets, mask } = this;
    let bucket = this.hashOfEntry(this.entries, number * 4) & mask;
    while ((buckets[bucket] & mask) !== number + 1) bucket = (bucket + 1) & mask;
    buckets[bucket] = VACATED;
    this.version = this.slabs.newVersion();
    this.entries[number * 4 + 3] = REMOVED;
  }

  /** Whether emptying it costs less than making a new one. */
  get isSmall(): boolean {
    return this.mask < 256 && this.longKeys?.isSmall !== false;
  }

  clear(): void {
    const { buckets } = this;
    for (let bucket = 0; bucket < buckets.length; bucket++) buckets[bucket] = FREE;
    this.count = 0;
    this.longKeys?.clear();
    this.version = this.slabs.newVersion();
  }

  /** Gives an empty table the first `count` keys. */
  copyTo(table: KeyTable, count: number): void {
    const { entries } = this;
    for (let at = 0; at < count * 4; at += 4) {
      const isLong = entries[at + 3] === LONG;
      const second = isLong
        ? table.ownLongKeys().addFrom(this.ownLongKeys(), entries[at + 1], entries[at + 2])
        : entries[at + 1];
      table.addEntry(
        table.hashOfEntry(entries, at),
        entries[at],
        second,
        entries[at + 2],
        entries[at + 3],
      );
    }
  }

  /** The words that `pack` will write. */
  packedSize(firstNumber: number, endNumber: number): number {
    let size = 0;
    for (let at = firstNumber * 4; at < endNumber * 4; at += 4)
      if (this.entries[at + 3] !== REMOVED) size += packedSize(this.packedLength(at));
    return size;
  }

  /** Writes the keys with a range of numbers, in their order. */
  pack(packed: Int32Array, to: number, firstNumber: number, endNumber: number): void {
    const { entries } = this;
    for (let at = firstNumber * 4; at < endNumber * 4; at += 4) {
      if (entries[at + 3] === REMOVED) continue;
      const length = (packed[to] = this.packedLength(at)),
        size = packedSize(length);
      if (entries[at + 3] === LONG)
        this.ownLongKeys().copyTo(packed, to + 1, entries[at + 1], length);
      else for (let word = 1; word < size; word++) packed[to + word] = entries[at + word - 1];
      to += size;
    }
  }

  private packedLength(at: number): number {
    const kind = this.entries[at + 3];
    return kind === INTEGER ? PACKED_INTEGER : kind === LONG ? this.entries[at + 2] : kind >> 24;
  }

  private locateWords(a: number, b: number, c: number, d: number, add: boolean): number {
    const { buckets, entries, mask } = this;
    const hash = this.hash(a, b, c, d);
    for (let bucket = hash & mask; ; bucket = (bucket + 1) & mask) {
      const found = buckets[bucket];
      if (found === FREE) return add ? this.addEntry(hash, a, b, c, d) : -1;
      if (((found ^ hash) & ~mask) !== 0 || found === VACATED) continue;
      const at = ((found & mask) - 1) << 2;
      if (
        ((entries[at] ^ a) |
          (entries[at | 1] ^ b) |
          (entries[at | 2] ^ c) |
          (entries[at | 3] ^ d)) ===
        0
      )
        return at >> 2;
    }
  }

  private locateLongText(start: number, end: number, add: boolean): number {
    const { buckets, entries, mask } = this;
    const last = this.heap.bytes[end - 1];
    const digest = (this.heap.kernel.hash(start, end - 1, this.seed) & ~15) ^ last;
    const hash = this.hashOfDigest(digest);
    for (let bucket = hash & mask; ; bucket = (bucket + 1) & mask) {
      const found = buckets[bucket];
      if (found === FREE)
        return add
          ? this.addEntry(hash, digest, this.ownLongKeys().add(start, end), end - start, LONG)
          : -1;
      if (((found ^ hash) & ~mask) !== 0 || found === VACATED) continue;
      const at = ((found & mask) - 1) << 2;
      if (
        entries[at | 3] === LONG &&
        entries[at | 2] === end - start &&
        this.longKeys?.holds(entries[at | 1], start, end)
      )
        return at >> 2;
    }
  }

  private ownLongKeys(): LongKeys {
    return (this.longKeys ??= new LongKeys(this.heap.view, this.slabs));
  }

  private addEntry(hash: number, a: number, b: number, c: number, d: number): number {
    const number = this.count;
    const at = number * 4;
    if (at === this.entries.length) this.growEntries();
    const { entries } = this;
    entries[at] = a;
    entries[at + 1] = b;
    entries[at + 2] = c;
    entries[at + 3] = d;
    if (++this.count * 2 > this.mask + 1) this.growBuckets();
    else this.enter(hash, number);
    return number;
  }

  private growEntries(): void {
    this.entries = this.slabs.lengthened(this.entries, grownLength(this.entries.length));
  }

  private enter(hash: number, number: number): void {
    const { buckets, mask } = this;
    let bucket = hash & mask;
    while (buckets[bucket] !== FREE && buckets[bucket] !== VACATED) bucket = (bucket + 1) & mask;
    buckets[bucket] = (hash & ~mask) | (number + 1);
  }

  /** The oldest keys, which tend to be the commonest, get the first choice of buckets. */
  private growBuckets(): void {
    this.buckets = this.slabs.integers(this.buckets.length * 2);
    this.mask = this.buckets.length - 1;
    for (let number = 0; number < this.count; number++) {
      if (this.entries[number * 4 + 3] !== REMOVED)
        this.enter(this.hashOfEntry(this.entries, number * 4), number);
    }
  }

  private hashOfEntry(entries: Int32Array, at: number): number {
    const kind = entries[at + 3];
    return kind === LONG
      ? this.hashOfDigest(entries[at])
      : this.hash(entries[at], entries[at + 1], entries[at + 2], kind);
  }

  private hashOfDigest(digest: number): number {
    return this.hash(digest, 0, 0, LONG);
  }

  private hash(a: number, b: number, c: number, d: number): number {
    return this.mask < CACHED_BUCKETS
      ? hashWords(a ^ this.seed, b, c, d)
      : hashNearby(a, b, c, d, this.seed);
  }
}
