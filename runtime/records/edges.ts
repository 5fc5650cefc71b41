import { AwkError } from '../errors';
import type { Heap } from '../memory/heap';
import type { Splitter } from './splitters';

export const MAX_FIELDS = 2 ** 24;
/** The pairs that a kernel may write past its limit. */
const SPARE = 72;

const bytesFor = (capacity: number): number => (capacity + SPARE) * 8;

/** A growing table on the heap with the start and the end of each field. */
export class Edges {
  /**
   * The word before the first field.
   * The fields lie in a table of their own, unless a batch has lent them a row.
   */
  origin: number;
  private table: number;
  capacity = 128;
  private readonly words: Int32Array;

  constructor(private readonly heap: Heap) {
    this.table = heap.allocate(bytesFor(this.capacity));
    this.words = heap.words;
    this.origin = (this.table >> 2) - 1;
  }

  get address(): number {
    return (this.origin + 1) << 2;
  }

  /** Goes back to the own table, and takes so many fields along. */
  leaveRow(count: number): void {
    const { address } = this;
    this.origin = (this.table >> 2) - 1;
    if (count === 0 || address === this.table) return;
    this.reserve(count);
    this.heap.kernel.copy(this.table, address, count * 8);
  }

  /** Fields count from 1. These two are so short that V8 inlines them whatever its budget. */
  startOf(field: number): number {
    return this.words[this.origin + field * 2 - 1];
  }

  endOf(field: number): number {
    return this.words[this.origin + field * 2];
  }

  set(field: number, start: number, end: number): void {
    const last = this.origin + field * 2;
    this.words[last - 1] = start;
    this.words[last] = end;
  }

  /** Moves those of the first `count` fields that lie in a range. */
  shift(count: number, start: number, end: number, distance: number): void {
    for (let field = 1; field <= count; field++) {
      const fieldStart = this.startOf(field);
      if (fieldStart >= start && fieldStart <= end)
        this.set(field, fieldStart + distance, this.endOf(field) + distance);
    }
  }

  /** Cuts a text into all its fields, and returns their count. */
  splitAll(splitter: Splitter, start: number, end: number): number {
    if (start === end) return 0;
    for (;;) {
      const count = splitter.split(start, end, this.address, this.capacity);
      if (count < this.capacity) return count;
      this.reserve(count);
    }
  }

  /** Makes room for more than `count` fields. */
  reserve(count: number): void {
    if (count < this.capacity) return;
    if (count > MAX_FIELDS) throw new AwkError(`too many fields: the limit is ${MAX_FIELDS}`);
    const { heap } = this;
    const capacity = Math.min(count * 4, MAX_FIELDS + 1);
    const address = heap.allocate(bytesFor(capacity));
    heap.kernel.copy(address, this.table, this.capacity * 8);
    heap.release(this.table, bytesFor(this.capacity));
    this.table = address;
    this.origin = (address >> 2) - 1;
    this.capacity = capacity;
  }
}
