import { AwkError } from '../errors';
import type { Heap } from '../memory/heap';
import type { Slabs } from './slabs';

/** Keys that are 32-bit integers stay numbers. Any other is its text. */
export type Key = string | number;

// An entry is its slot, its length in bytes and then the bytes, in whole words.
const SLOT = 0, LENGTH = 1, CONTENT = 2;
/** In place of the length: the one word of content is an integer. */
const INTEGER = -1;
/** In place of the slot. */
const REMOVED = -1;
const MAX_ENTRY_WORDS = 2 ** 29;

const SHORT_KEY = 16;
/** Entry n keeps the bytes of a word that are within a key, if the key ends n - 12 bytes after the word's start. */
const WORD_MASKS = Int32Array.from({ length: 29 }, (_, index) => index >= 16 ? -1 : index <= 12 ? 0 : (1 << 8 * (index - 12)) - 1);

function hashWords(a: number, b: number, c: number, d: number): number {
  const low = Math.imul(a, 0x9e3779b1), high = Math.imul(c, 0x85ebca6b);
  const mixed = Math.imul(low ^ (low >>> 15) ^ b, 0xc2b2ae35) ^ Math.imul(high ^ (high >>> 15) ^ d, 0x27d4eb2f);
  const hash = Math.imul(mixed ^ (mixed >>> 16), 0x7feb352d);
  return hash ^ (hash >>> 15);
}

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
  private hash = 0;

  constructor(private readonly heap: Heap, private readonly slabs: Slabs, private readonly seed: number) {
    this.buckets = slabs.integers(16);
    this.entries = slabs.integers(24);
  }

  /** The slot of a key, or -1. */
  findText(start: number, end: number): number {
    return end - start <= SHORT_KEY ? this.findShortText(start, end - start) : this.findLongText(start, end);
  }

  findInteger(key: number): number {
    const { buckets, entries, mask } = this;
    const hash = hashInteger(key);
    for (let bucket = (hash << 1) & mask; ; bucket = (bucket + 2) & mask) {
      const entry = buckets[bucket + 1];
      if (entry === 0 || (buckets[bucket] === hash && entries[entry + LENGTH] === INTEGER && entries[entry + CONTENT] === key)) {
        return this.endSearch(bucket, hash, entry);
      }
    }
  }

  /** Adds the key that the last search did not find. */
  addText(start: number, end: number, slot: number): void {
    let word = this.addEntry(end - start, slot) + CONTENT;
    const { entries, heap: { view } } = this;
    for (let at = start; at < end; at += 4) entries[word++] = view.getInt32(at, true);
  }

  addInteger(key: number, slot: number): void {
    const entry = this.addEntry(INTEGER, slot);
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

  /** Appends the keys from a slot on, in the order in which they were added. */
  collectKeys(keys: Key[], firstSlot: number): void {
    const { entries, entriesEnd } = this;
    const bytes = Buffer.from(entries.buffer, entries.byteOffset, entries.byteLength);
    for (let entry = 1; entry < entriesEnd; entry += CONTENT + wordsOf(entries[entry + LENGTH])) {
      if (entries[entry + SLOT] < firstSlot) continue;
      const length = entries[entry + LENGTH];
      const start = (entry + CONTENT) * 4;
      keys.push(length === INTEGER ? entries[entry + CONTENT] : bytes.toString('latin1', start, start + length));
    }
  }

  /** Takes no branch on the length, which would be mispredicted for most keys. */
  private findShortText(start: number, length: number): number {
    const { buckets, entries, mask, heap: { view } } = this;
    const maskA = WORD_MASKS[length + 12], maskB = WORD_MASKS[length + 8], maskC = WORD_MASKS[length + 4], maskD = WORD_MASKS[length];
    const a = view.getInt32(start, true) & maskA, b = view.getInt32(start + 4, true) & maskB;
    const c = view.getInt32(start + 8, true) & maskC, d = view.getInt32(start + 12, true) & maskD;
    const hash = hashWords(a ^ this.seed, b, c, d + length);
    for (let bucket = (hash << 1) & mask; ; bucket = (bucket + 2) & mask) {
      const entry = buckets[bucket + 1];
      if (entry === 0) return this.endSearch(bucket, hash, entry);
      if (buckets[bucket] !== hash) continue;
      const word = (entry + CONTENT) | 0;
      const difference = (entries[entry + LENGTH] ^ length) | (entries[word] & maskA ^ a) | (entries[word + 1] & maskB ^ b) |
        (entries[word + 2] & maskC ^ c) | (entries[word + 3] & maskD ^ d);
      if (difference === 0) return this.endSearch(bucket, hash, entry);
    }
  }

  private findLongText(start: number, end: number): number {
    const { buckets, mask } = this;
    const hash = this.heap.kernel.hash(start, end, this.seed);
    for (let bucket = (hash << 1) & mask; ; bucket = (bucket + 2) & mask) {
      const entry = buckets[bucket + 1];
      if (entry === 0 || (buckets[bucket] === hash && this.holdsText(entry, start, end))) return this.endSearch(bucket, hash, entry);
    }
  }

  private endSearch(bucket: number, hash: number, entry: number): number {
    this.bucket = bucket;
    this.hash = hash;
    return entry === 0 ? -1 : this.entries[entry + SLOT];
  }

  private holdsText(entry: number, start: number, end: number): boolean {
    const { entries } = this;
    if (entries[entry + LENGTH] !== end - start) return false;
    const { view } = this.heap;
    let word = entry + CONTENT;
    let at = start;
    for (; at + 4 < end; at += 4) if (entries[word++] !== view.getInt32(at, true)) return false;
    return (entries[word] ^ view.getInt32(at, true)) << ((at - end) << 3) === 0;
  }

  private addEntry(length: number, slot: number): number {
    const entry = this.entriesEnd;
    const entriesEnd = entry + CONTENT + wordsOf(length);
    if (entriesEnd + SHORT_KEY / 4 > this.entries.length) this.growEntries(entriesEnd + SHORT_KEY / 4);
    this.entriesEnd = entriesEnd;
    this.entries[entry + SLOT] = slot;
    this.entries[entry + LENGTH] = length;
    this.buckets[this.bucket] = this.hash;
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
