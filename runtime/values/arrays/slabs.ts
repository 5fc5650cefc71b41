import type { MemoryBudget } from '../../memory/budget';

const SLAB_BYTES = 16384;
const LARGEST_SHARED = 1024;
export const FEWEST_DOUBLES = 4;
const MOST_SPARE = 1000;
const FEWEST_SEARCHES_PER_TABLE = 500;

/**
 * Makes typed arrays. Small ones share a buffer,
 * because a buffer of its own would cost each more than a microsecond.
 */
export class Slabs {
  /** The searches that earn an array a `directTable`. */
  searchesPerTable = FEWEST_SEARCHES_PER_TABLE;
  private slab = new ArrayBuffer(0);
  private used = 0;
  private readonly spare: Float64Array[] = [];
  /** A fraction, so that V8 keeps versions as raw doubles, which do not run out. */
  private version = 0.5;

  constructor(private readonly budget: MemoryBudget) {}

  /**
   * Takes back the numbers of an array that was deleted,
   * since making a typed array costs more than filling a small one.
   */
  recycle(doubles: Float64Array): void {
    if (doubles.length === FEWEST_DOUBLES && this.spare.length < MOST_SPARE)
      this.spare.push(doubles);
  }

  /** They may hold anything. */
  doubles(length: number): Float64Array {
    const spare = length === FEWEST_DOUBLES ? this.spare.pop() : undefined;
    if (spare !== undefined) return spare;
    this.budget.charge(length * 8);
    if (length * 8 > LARGEST_SHARED) return new Float64Array(length);
    const offset = this.take(length * 8);
    return new Float64Array(this.slab, offset, length);
  }

  integers(length: number): Int32Array {
    this.budget.charge(length * 4);
    if (length * 4 > LARGEST_SHARED) return new Int32Array(length);
    const offset = this.take((length * 4 + 7) & ~7);
    return new Int32Array(this.slab, offset, length);
  }

  /** Each makes the next harder to earn, or thousands of small subarrays would all get one. */
  directTable(length: number): Int32Array {
    this.searchesPerTable += FEWEST_SEARCHES_PER_TABLE / 50;
    return this.integers(length);
  }

  /** A copy with zeros after it. */
  lengthened(words: Int32Array, length: number): Int32Array {
    const longer = this.integers(length);
    longer.set(words);
    return longer;
  }

  /** A number that no other call returns. */
  newVersion(): number {
    return ++this.version;
  }

  private take(bytes: number): number {
    if (this.used + bytes > this.slab.byteLength) {
      this.slab = new ArrayBuffer(SLAB_BYTES);
      this.used = 0;
    }
    this.used += bytes;
    return this.used - bytes;
  }
}

/**
 * Copying into fresh pages is slow and unused ones are free,
 * so the middle sizes grow in larger steps.
 */
export function grownLength(length: number): number {
  return length * (length >= 4096 && length < 2 ** 22 ? 4 : 2);
}
