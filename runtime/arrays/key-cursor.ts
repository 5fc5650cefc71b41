import type { Cell } from '../values/cell';
import { type Key, loadPackedKey, packedSize } from './packed-keys';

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
