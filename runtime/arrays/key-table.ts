import { AwkError } from '../errors';
import type { Heap } from '../memory/heap';
import type { Slabs } from './slabs';

/** Keys that are 32-bit integers stay numbers. Any other is its text. */
export type Key = string | number;

// An entry is its slot, its length in bytes and then the bytes, padded with zeros to whole words.
const SLOT = 0, LENGTH = 1, CONTENT = 2;
/** In place of the length: the one word of content is an integer. */
const INTEGER = -1;
const REMOVED = -1;
const MAX_ENTRY_WORDS = 2 ** 29;

const hashInteger = (key: number): number => Math.imul(key ^ (key >>> 15), 0x2c1b3c6d) >> 7 ^ key;
const wordsOf = (length: number): number => length === INTEGER ? 1 : (length + 3) >> 2;

/**
 * Maps keys to the slots of an array, and remembers their order. It is probed straight from heap bytes and holds
 * no object for the collector to trace.
 */
export class KeyTable {
  /** Pairs of a hash and the place of its entry, with linear probing. Place 0 marks a free pair. */
  private buckets: Int32Array;
  private mask = 14;
  private entries: Int32Array;
  private entriesEnd = 1;
  private count = 0;
  /** Where the last search ended: at its key, or where that key would go. */
  private bucket = 0;

  constructor(private readonly heap: Heap, private readonly slabs: Slabs) {
    this.buckets = slabs.integers(16);
    this.entries = slabs.integers(24);
  }

  /** The slot of a key, or -1. */
  findText(start: number, end: number, hash: number): number {
    const { buckets, entries, mask } = this;
    for (let bucket = (hash << 1) & mask; ; bucket = (bucket + 2) & mask) {
      const entry = buckets[bucket + 1];
      if (entry === 0 || (buckets[bucket] === hash && this.holdsText(entry, start, end))) {
        this.bucket = bucket;
        return entry === 0 ? -1 : entries[entry + SLOT];
      }
    }
  }

  findInteger(key: number): number {
    const { buckets, entries, mask } = this;
    const hash = hashInteger(key);
    for (let bucket = (hash << 1) & mask; ; bucket = (bucket + 2) & mask) {
      const entry = buckets[bucket + 1];
      if (entry === 0 || (buckets[bucket] === hash && entries[entry + LENGTH] === INTEGER && entries[entry + CONTENT] === key)) {
        this.bucket = bucket;
        return entry === 0 ? -1 : entries[entry + SLOT];
      }
    }
  }

  /** Adds the key that the last search did not find. */
  addText(start: number, end: number, hash: number, slot: number): void {
    let word = this.addEntry(end - start, hash, slot) + CONTENT;
    const { entries } = this;
    for (let at = start; at < end; at += 4) entries[word++] = this.wordAt(at, end);
  }

  addInteger(key: number, slot: number): void {
    const entry = this.addEntry(INTEGER, hashInteger(key), slot);
    this.entries[entry + CONTENT] = key;
  }

  /** Removes the key that the last search found, and closes the gap so that no tombstone slows later searches. */
  removeFound(): void {
    const { buckets, mask } = this;
    let gap = this.bucket;
    this.entries[buckets[gap + 1] + SLOT] = REMOVED;
    this.count--;
    for (let next = (gap + 2) & mask; buckets[next + 1] !== 0; next = (next + 2) & mask) {
      const distanceFromHome = (next - (buckets[next] << 1)) & mask;
      if (distanceFromHome < ((next - gap) & mask)) continue;
      buckets[gap] = buckets[next];
      buckets[gap + 1] = buckets[next + 1];
      gap = next;
    }
    buckets[gap + 1] = 0;
  }

  /** Whether emptying it costs less than making a new one. */
  get isSmall(): boolean {
    return this.mask < 256;
  }

  clear(): void {
    const { buckets } = this;
    for (let bucket = 1; bucket < buckets.length; bucket += 2) buckets[bucket] = 0;
    this.entriesEnd = 1;
    this.count = 0;
  }

  /** Appends the keys in the order in which they were added. */
  collectKeys(keys: Key[]): void {
    const { entries, entriesEnd } = this;
    const bytes = Buffer.from(entries.buffer, entries.byteOffset, entries.byteLength);
    for (let entry = 1; entry < entriesEnd; entry += CONTENT + wordsOf(entries[entry + LENGTH])) {
      if (entries[entry + SLOT] === REMOVED) continue;
      const length = entries[entry + LENGTH];
      const start = (entry + CONTENT) * 4;
      keys.push(length === INTEGER ? entries[entry + CONTENT] : bytes.toString('latin1', start, start + length));
    }
  }

  private holdsText(entry: number, start: number, end: number): boolean {
    const { entries } = this;
    if (entries[entry + LENGTH] !== end - start) return false;
    const { view } = this.heap;
    let word = entry + CONTENT;
    let at = start;
    for (; at + 4 < end; at += 4) if (entries[word++] !== view.getInt32(at, true)) return false;
    return at === end || (entries[word] ^ view.getInt32(at, true)) << ((at - end) << 3) === 0;
  }

  private wordAt(at: number, end: number): number {
    const word = this.heap.view.getInt32(at, true);
    return at + 4 <= end ? word : word & ((1 << ((end - at) << 3)) - 1);
  }

  private addEntry(length: number, hash: number, slot: number): number {
    const entry = this.entriesEnd;
    const entriesEnd = entry + CONTENT + wordsOf(length);
    if (entriesEnd > this.entries.length) this.growEntries(entriesEnd);
    this.entriesEnd = entriesEnd;
    this.entries[entry + SLOT] = slot;
    this.entries[entry + LENGTH] = length;
    this.buckets[this.bucket] = hash;
    this.buckets[this.bucket + 1] = entry;
    if (++this.count * 4 > this.mask + 2) this.growBuckets();
    return entry;
  }

  private growEntries(needed: number): void {
    if (needed > MAX_ENTRY_WORDS) throw new AwkError('out of memory: the keys of one array exceed 2 GB');
    const entries = this.slabs.integers(Math.min(needed * 2, MAX_ENTRY_WORDS));
    entries.set(this.entries);
    this.entries = entries;
  }

  private growBuckets(): void {
    const old = this.buckets;
    const buckets = this.slabs.integers(old.length * 2);
    const mask = buckets.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let to = (old[from] << 1) & mask;
      while (buckets[to + 1] !== 0) to = (to + 2) & mask;
      buckets[to] = old[from];
      buckets[to + 1] = old[from + 1];
    }
    this.buckets = buckets;
    this.mask = mask;
  }
}
