// A record that a format has cut into fields, which may each bring a key.
import type { Heap } from '../memory/heap';
import { Edges } from '../records/edges';
import type { Splitter } from '../records/splitters';
import { Cell } from '../values/cell';
import type { ScalarContext } from '../values/context';

export function textsOf(heap: Heap, edges: Edges, count: number): string[] {
  return Array.from({ length: count }, (_, index) =>
    heap.read(edges.startOf(index + 1), edges.endOf(index + 1)),
  );
}

/** The fields of one record of some format. */
export abstract class Row {
  count = 0;
  /** The text that was parsed last. */
  start = 0;
  end = 0;
  readonly edges: Edges;
  /** Holds the values that had to be unquoted. */
  protected readonly unquoted: Cell;

  constructor(protected readonly context: ScalarContext) {
    this.edges = new Edges(context.heap);
    this.unquoted = new Cell(context);
  }

  /** Returns whether the text is well-formed. */
  abstract parse(start: number, end: number): boolean;

  protected begin(start: number, end: number): void {
    this.count = 0;
    this.start = start;
    this.end = end;
    this.unquoted.rewind();
  }

  protected add(start: number, end: number): void {
    this.edges.reserve(++this.count);
    this.edges.set(this.count, start, end);
  }

  /**
   * The buffer for a value that differs from its text. It gets room for the whole row at once, so
   * that it never moves.
   */
  protected unquoting(): Cell {
    const { unquoted } = this;
    if (unquoted.end === unquoted.start) unquoted.reserve(this.end - this.start);
    return unquoted;
  }
}

/**
 * The splitter of a format whose reader parses each record anyway, to check it. `getline var` reads
 * a record without making it $0, so the reader works on a row of its own, which changes hands when
 * its record is split.
 */
export class RowSplitter<RowType extends Row> implements Splitter {
  readonly splitsWhole = true;
  /** The row of $0. */
  current: RowType;
  /** The row of the record that was read last, until that is split. */
  ahead: RowType;

  constructor(
    private readonly context: ScalarContext,
    create: () => RowType,
  ) {
    this.current = create();
    this.ahead = create();
  }

  split(start: number, end: number, edges: number, limit: number): number {
    const { ahead } = this;
    if (ahead.start === start && ahead.end === end) {
      this.ahead = this.current;
      this.current = ahead;
      this.forgetAhead();
    } else {
      this.current.parse(start, end);
    }
    const count = Math.min(this.current.count, limit);
    this.context.heap.kernel.copy(edges, this.current.edges.address, count * 8);
    return count;
  }

  forgetAhead(): void {
    this.ahead.end = -1;
  }
}

/** A row in which each value comes with its key. */
export abstract class KeyedRow extends Row {
  readonly keys: Edges;

  constructor(context: ScalarContext) {
    super(context);
    this.keys = new Edges(context.heap);
  }

  /** The last field with this key, or 0. */
  fieldNamed(start: number, end: number): number {
    const { keys } = this;
    const { bytes, kernel } = this.context.heap;
    for (let field = this.count; field > 0; field--) {
      const key = keys.startOf(field);
      if (keys.endOf(field) - key !== end - start || (start < end && bytes[key] !== bytes[start]))
        continue;
      if (kernel.compare(key, key + end - start, start, end) === 0) return field;
    }
    return 0;
  }

  keyOf(field: number): string | undefined {
    return this.context.heap.read(this.keys.startOf(field), this.keys.endOf(field));
  }

  /** The text has been copied to another place. */
  moveTo(start: number): void {
    const shift = start - this.start;
    for (const table of [this.keys, this.edges])
      table.shift(this.count, this.start, this.end, shift);
    this.start += shift;
    this.end += shift;
  }

  /** Names the field that was added last. */
  protected addKey(start: number, end: number): void {
    this.keys.reserve(this.count);
    this.keys.set(this.count, start, end);
  }
}
