import type { Cell } from '../values/cell';
import type { Key } from './key-table';

/** The progress of one `for (key in array)` loop. */
export class KeyCursor {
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
