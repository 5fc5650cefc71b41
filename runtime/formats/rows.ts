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

  /** The buffer for a value that differs from its text. It gets room for the whole row at once, so that it never moves. */
  protected unquoting(): Cell {
    const { unquoted } = this;
    if (unquoted.end === unquoted.start) unquoted.reserve(this.end - this.start);
    return unquoted;
  }
}

/**
 * The splitter of a format whose reader parses each record anyway, to check it. `getline var` reads a record without
 * making it $0, so the reader works on a row of its own, which changes hands when its record is split.
 */
export class RowSplitter<Kind extends Row> implements Splitter {
  readonly splitsWhole = true;
  /** The row of $0. */
  current: Kind;
  /** The row of the record that was read last, until that is split. */
  ahead: Kind;

  constructor(
    private readonly context: ScalarContext,
    create: () => Kind,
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
