// A list of keys that needs no string for each:
// a key is its length in one word, and then its bytes in whole words.
import type { MemoryBudget } from '../../memory/budget';
import { type Cell, State } from '../cell';

/** Keys that are 32-bit integers stay numbers. Any other is its text. */
export type Key = string | number;

/** In place of a length: the next word is the key. */
export const PACKED_INTEGER = -1;

/** A guess at the bytes of an unpacked key besides its text. */
const KEY_OVERHEAD = 32;

/** The words that a key of this length takes, the length included. */
export function packedSize(length: number): number {
  return length === PACKED_INTEGER ? 2 : (length + 7) >> 2;
}

/** Makes a cell the key at `at`, as text. */
export function loadPackedKey(target: Cell, packed: Int32Array, at: number): Cell {
  const length = packed[at];
  target.clear();
  if (length === PACKED_INTEGER) {
    target.putInteger(packed[at + 1]);
    return target;
  }
  target.reserve(length);
  const {
    start,
    heap: { view },
  } = target;
  for (let done = 0; done < length; done += 4) view.setInt32(start + done, packed[++at], true);
  return target.setView(start, start + length, State.StringText);
}

export function bytesOf(packed: Int32Array): Buffer {
  return Buffer.from(packed.buffer, packed.byteOffset, packed.byteLength);
}

export function packKeys(keys: readonly Key[]): Int32Array {
  const lengthOf = (key: Key): number => (typeof key === 'number' ? PACKED_INTEGER : key.length);
  const packed = new Int32Array(
    keys.reduce((size: number, key) => size + packedSize(lengthOf(key)), 0),
  );
  const bytes = bytesOf(packed);
  let at = 0;
  for (const key of keys) {
    packed[at] = lengthOf(key);
    if (typeof key === 'number') packed[at + 1] = key;
    else bytes.write(key, 4 * at + 4, 'latin1');
    at += packedSize(packed[at]);
  }
  return packed;
}

export function unpackKeys(packed: Int32Array, budget?: MemoryBudget): Key[] {
  const keys: Key[] = [];
  let bytes: Buffer | undefined;
  for (let at = 0; at < packed.length; at += packedSize(packed[at])) {
    const length = packed[at];
    budget?.charge(KEY_OVERHEAD + length);
    if (length === PACKED_INTEGER) keys.push(packed[at + 1]);
    else keys.push((bytes ??= bytesOf(packed)).toString('latin1', 4 * at + 4, 4 * at + 4 + length));
  }
  return keys;
}

/** The progress of one `for (key in array)` loop. */
export interface KeyCursor {
  hasNext(): boolean;
  moveNextInto(variable: Cell): void;
}

/** For the order of insertion. */
export class PackedCursor implements KeyCursor {
  private at = 0;

  constructor(private readonly packed: Int32Array) {}

  hasNext(): boolean {
    return this.at < this.packed.length;
  }

  moveNextInto(variable: Cell): void {
    const { packed, at } = this;
    this.at += packedSize(packed[at]);
    loadPackedKey(variable, packed, at);
  }
}

/** For a sorted order. */
export class ListCursor implements KeyCursor {
  private index = 0;

  constructor(private readonly keys: readonly Key[]) {}

  hasNext(): boolean {
    return this.index < this.keys.length;
  }

  moveNextInto(variable: Cell): void {
    loadKey(variable, this.keys[this.index++]);
  }
}

/** A key is always a string to the program, even if it is stored as a number. */
export function loadKey(target: Cell, key: Key): Cell {
  if (typeof key === 'string') return target.setString(key);
  target.clear().putInteger(key);
  return target;
}
