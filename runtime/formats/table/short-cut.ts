import { RowPlan } from '../../kernel/layouts';
import type { Heap } from '../../memory/heap';
import type { ShortCut } from '../../records/preview';
import type { CellFilter } from '../header';
import type { Row } from '../rows';

/** With padded values or empty columns in most rows, trying costs more than it saves. */
const MOST_FAILURES = 4;

/**
 * Has the kernel fill the rows of a batch that have as many fields as its first one,
 * and nothing unusual in them.
 */
export class TableShortCut implements ShortCut {
  private readonly plan: number;
  private row: Row | undefined = undefined;
  private suspects: CellFilter | undefined = undefined;
  private pairs: readonly number[] = [];
  private hasLearnt = false;
  /** In a row. */
  private failures = 0;

  constructor(private readonly heap: Heap) {
    this.plan = heap.allocate(RowPlan.Suspects + RowPlan.Slots);
    heap.bytes.fill(0, this.plan + RowPlan.Suspects, this.plan + RowPlan.Suspects + RowPlan.Slots);
  }

  /** `row` is the one into which the preview parses. */
  of(row: Row, separator: number, suspects?: CellFilter): this {
    this.row = row;
    this.store(RowPlan.Separator, separator);
    if (suspects && suspects !== this.suspects)
      this.heap.bytes.set(suspects.slots, this.plan + RowPlan.Suspects);
    this.suspects = suspects;
    return this;
  }

  prepare(pairs: readonly number[]): void {
    this.pairs = pairs;
    this.hasLearnt = false;
    this.failures = 0;
  }

  fill(
    start: number,
    limit: number,
    word: number,
    stride: number,
    most: number,
    gap: number,
  ): number {
    if (!this.hasLearnt || this.failures >= MOST_FAILURES) return 0;
    const count = this.heap.kernel.splitRows(
      start,
      limit,
      this.plan,
      4 * word,
      8 * stride,
      most,
      gap,
    );
    this.failures = count > 0 ? 0 : this.failures + 1;
    return count;
  }

  learn(word: number): void {
    const { row, pairs } = this;
    if (this.hasLearnt || !row || row.count > RowPlan.MostColumns) return;
    this.hasLearnt = true;
    this.store(RowPlan.Columns, row.count);
    this.store(RowPlan.Count, pairs.length);
    pairs.forEach((pair, index) => {
      let field = 1;
      // No two fields start at the same place.
      while (row.edges.startOf(field) !== this.heap.words[word + 2 * pair]) field++;
      this.store(RowPlan.Wanted + 8 * index, 8 * (field - 1));
      this.store(RowPlan.Wanted + 8 * index + 4, 8 * pair);
    });
  }

  private store(offset: number, value: number): void {
    this.heap.words[(this.plan + offset) >> 2] = value;
  }
}
