import type { Side } from './alphabet';

/** The places at which the matches from one position end, in the order of reading, and what each costs. */
export class Ends {
  count = 0;
  private entries = new Int32Array(16);

  position(index: number): number {
    return this.entries[2 * index];
  }

  /** The characters that shortest-match repetitions must read to get there. */
  cost(index: number): number {
    return this.entries[2 * index + 1];
  }

  add(position: number, cost: number): void {
    if (2 * this.count === this.entries.length) {
      const larger = new Int32Array(4 * this.count);
      larger.set(this.entries);
      this.entries = larger;
    }
    this.entries[2 * this.count] = position;
    this.entries[2 * this.count++ + 1] = cost;
  }

  /** The index of a position in a list that was read backwards, or -1. */
  indexOfDescending(position: number): number {
    for (let low = 0, high = this.count; low < high;) {
      const middle = (low + high) >> 1;
      const found = this.position(middle);
      if (found === position) return middle;
      if (found > position) low = middle + 1;
      else high = middle;
    }
    return -1;
  }
}

export interface EndLister {
  /** Reads from `from` towards `limit`; `behind` and `beyond` are the sides outside those two. */
  listEnds(from: number, limit: number, behind: Side, beyond: Side, ends: Ends): void;
}
