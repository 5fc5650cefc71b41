// How a batch gets its rows under an input format. The format parses ordinary records ahead, and
// the first one that needs its attention ends the batch. Behind a row's fields come those that
// generated code reads by a constant name:
//
//     | -, last pair | $0 | $1 ... the highest constant index | first name | second name ...
import { Byte } from '../bytes';
import type { Cell } from '../values/cell';
import type { Edges } from './edges';
import { type CurrentRecord, MOST_WANTED } from './record';

/** What a format offers to a batch. None of it may warn, or change what the format goes on from. */
export interface Preview {
  /**
   * Parses the record that starts here into `row`, and returns its end.
   * -1 if it is not ordinary, or not whole.
   */
  parse(start: number, limit: number): number;
  readonly row: { readonly count: number; readonly edges: Edges };
  /**
   * Returns a function that stores at a word where a name's value lies in `row`,
   * and tells whether it could.
   */
  locator(name: Cell): Locator | undefined;
  /** Fills the rows of records that are built as earlier ones were, without `parse`. */
  readonly shortCut?: ShortCut;
  /** Gives a value the type that its text does not tell. */
  type?(value: Cell): void;
  /** Hears of the last record of a batch. */
  noteLast?(start: number, end: number): void;
}

export interface ShortCut {
  /** Is called before each batch, with the pairs that a row needs besides that of its line. */
  prepare(pairs: readonly number[], names: readonly Cell[]): void;
  /**
   * Fills up to `most` rows from a word on, of lines that end with `gap` bytes. Returns how many.
   */
  fill(
    start: number,
    limit: number,
    word: number,
    stride: number,
    most: number,
    gap: number,
  ): number;
  /** Hears of a row that was filled the long way. */
  learn(word: number, gap: number): void;
}

export type Locator = (word: number) => boolean;

/** A constant name that has a pair in each row. */
export class NamedField {
  /**
   * The record's epoch when rows with this name were made.
   * They point into input that lasts no longer.
   */
  private epoch = -1;
  /** Where its pair would be in row 0. */
  private word = 0;
  private preview: Preview | undefined = undefined;
  private readonly value: Cell;

  /** `pair` counts as the index of a field does. `readSlowly` serves a record that has no row. */
  constructor(
    readonly name: Cell,
    readonly pair: number,
    private readonly record: CurrentRecord,
    private readonly readSlowly: () => Cell,
  ) {
    this.value = name.context.newCell();
  }

  expectRows(preview: Preview, base: number): void {
    this.word = base + 2 * this.pair;
    this.preview = preview;
    this.epoch = this.record.epoch;
    this.value.stamp = 0;
  }

  read(): Cell {
    const { record, value } = this;
    if (record.row === 0 || record.epoch !== this.epoch) return this.readSlowly();
    if (value.stamp !== record.serial) {
      value.stamp = record.serial;
      const word = this.word + 2 * record.row;
      value.setView(value.heap.words[word], value.heap.words[word + 1], record.fieldState);
      this.preview?.type?.(value);
    }
    return value;
  }
}

export class Previewer {
  readonly fields: NamedField[] = [];
  /** The length of the line ends in the last batch. */
  gap = 1;
  /** Rows have room for this many names from the start, so that a new one moves nothing. */
  readonly pairs: number;

  /** `wanted` is the highest constant index of a field. */
  constructor(
    private readonly record: CurrentRecord,
    private readonly wanted: number,
    nameCount: number,
  ) {
    this.pairs = Math.min(nameCount, MOST_WANTED - wanted);
  }

  /** Returns nothing if the rows have no room for it. */
  add(name: Cell, readSlowly: () => Cell): NamedField | undefined {
    const { fields } = this;
    if (fields.length < this.pairs)
      return fields[
        fields.push(
          new NamedField(name, this.wanted + 1 + fields.length, this.record, readSlowly),
        ) - 1
      ];
    return undefined;
  }

  /**
   * Fills up to `most` rows from a `word` on, with `width` fields by index, and returns how many.
   * `base` is the word of row 0.
   */
  fill(
    preview: Preview,
    start: number,
    limit: number,
    {
      base,
      word,
      stride,
      width,
      most,
    }: Record<'base' | 'word' | 'stride' | 'width' | 'most', number>,
  ): number {
    const { fields, record, wanted } = this;
    const { bytes, words } = record.source.heap;
    const locators: Locator[] = [];
    for (const field of fields) {
      const locator = preview.locator(field.name);
      if (!locator) return 0;
      locators.push(locator);
      field.expectRows(preview, base);
    }
    const { shortCut } = preview;
    shortCut?.prepare(
      [
        ...Array.from({ length: width }, (_, index) => index + 1),
        ...fields.map(({ pair }) => pair),
      ],
      fields.map(({ name }) => name),
    );
    let count = 0;
    rows: for (; count < most; count++, word += 2 * stride) {
      const filled = shortCut?.fill(start, limit, word, stride, most - count, this.gap) ?? 0;
      for (let left = filled; left > 0; left--, word += 2 * stride) {
        words[word - 1] = wanted + this.pairs;
        start = words[word + 1] + this.gap;
      }
      if ((count += filled) === most) break;
      const end = preview.parse(start, limit);
      const gap =
        end <= start
          ? 0
          : bytes[end] === Byte.Newline
            ? 1
            : bytes[end] === Byte.Return && bytes[end + 1] === Byte.Newline
              ? 2
              : 0;
      if (gap === 0 || end + gap > limit || (count > 0 && gap !== this.gap)) break;
      const { row } = preview;
      if (row.count < width) break;
      // A value that had to be unquoted lies elsewhere, and not for long.
      for (let field = 1; field <= width; field++) {
        const at = (words[word + 2 * field] = row.edges.startOf(field));
        words[word + 2 * field + 1] = row.edges.endOf(field);
        if (at < start || at > end) break rows;
      }
      for (let index = 0; index < locators.length; index++) {
        const pair = word + 2 * (wanted + 1 + index);
        if (!locators[index](pair) || words[pair] < start || words[pair] > end) break rows;
      }
      words[word - 1] = wanted + this.pairs;
      words[word] = start;
      words[word + 1] = end;
      this.gap = gap;
      start = end + gap;
      shortCut?.learn(word, gap);
    }
    if (count > 0) preview.noteLast?.(words[word - 2 * stride], words[word - 2 * stride + 1]);
    return count;
  }
}
