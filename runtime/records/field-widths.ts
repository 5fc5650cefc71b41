import { AwkError } from '../errors';
import { skipCharacters } from '../text/utf8';
import type { ScalarContext } from '../values/context';
import { SteppingSplitter } from './splitters';

export interface FieldWidth {
  readonly skip: number;
  /** Infinity takes the rest of the record. */
  readonly width: number;
}

export function parseFieldWidths(text: string): FieldWidth[] {
  const words = text.split(/[ \t\n]+/).filter(Boolean);
  return words.map((word, index) => {
    const [, skip = '0', width] = /^(?:\+?(0*[1-9]\d*):)?\+?(0*[1-9]\d*|\*)$/.exec(word) ?? [];
    if (width === undefined)
      throw new AwkError(`invalid FIELDWIDTHS value for field ${index + 1}, near \`${word}'`);
    if (width === '*' && index < words.length - 1)
      throw new AwkError("`*' must be the last width in FIELDWIDTHS");
    return { skip: Number(skip), width: width === '*' ? Infinity : Number(width) };
  });
}

export class WidthSplitter extends SteppingSplitter {
  constructor(
    context: ScalarContext,
    private readonly widths: readonly FieldWidth[],
    private readonly countsCharacters = context.utf8,
  ) {
    super(context);
  }

  split(start: number, end: number, edges: number, limit: number): number {
    const { heap } = this.context;
    const countsBytes = !this.countsCharacters || heap.kernel.skipAscii(start, end) === end;
    const advance = (from: number, by: number): number =>
      countsBytes ? Math.min(from + by, end) : skipCharacters(heap.bytes, from, end, by);
    let count = 0;
    for (let at = start; at < end && count < limit && count < this.widths.length; count++) {
      const fieldStart = advance(at, this.widths[count].skip);
      at = advance(fieldStart, this.widths[count].width);
      this.store(edges, count, fieldStart, at);
    }
    return count;
  }
}
