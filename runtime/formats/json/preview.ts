import { Byte } from '../../bytes';
import type { Locator, Preview } from '../../records/preview';
import type { Cell } from '../../values/cell';
import type { ScalarContext } from '../../values/context';
import { JsonRow } from './row';
import { valueOfLiteral } from './scanner';
import { Shapes } from './shapes';

/** Parses JSON Lines ahead for a batch, and follows names and paths as `JsonFields` does. */
export class JsonPreview implements Preview {
  readonly row: JsonRow;
  readonly shortCut: Shapes;
  /** For the objects on a path. */
  private readonly inner: JsonRow;

  constructor(private readonly context: ScalarContext) {
    this.row = new JsonRow(context);
    this.inner = new JsonRow(context);
    this.shortCut = new Shapes(context.heap);
  }

  parse(start: number, limit: number): number {
    this.inner.start = 0;
    return this.context.heap.bytes[start] === Byte.OpenBrace
      ? this.row.parseValue(start, limit)
      : -1;
  }

  locator(name: Cell): Locator {
    const { bytes, words } = this.context.heap;
    const { start, end } = name.toText();
    // A name may hold points itself, so the longest is tried first.
    const stops = [end];
    for (let at = end - 1; at >= start; at--) if (bytes[at] === Byte.Point) stops.push(at);
    return (word) => {
      let { row } = this;
      for (let path = start, index = 0; index < stops.length && stops[index] >= path; index++) {
        const field = row.fieldNamed(path, stops[index]);
        if (field === 0) continue;
        if (index === 0) {
          words[word] = row.edges.startOf(field);
          words[word + 1] = row.edges.endOf(field);
          return true;
        }
        if (!this.enter(row.literals.startOf(field), row.literals.endOf(field))) return false;
        row = this.inner;
        path = stops[index] + 1;
        index = -1;
      }
      words[word] = words[word + 1] = this.row.start;
      return true;
    };
  }

  type(value: Cell): void {
    const { bytes } = this.context.heap;
    const { start, end } = value;
    const number =
      start < end && bytes[start - 1] !== Byte.Quote ? valueOfLiteral(bytes, start) : undefined;
    if (number !== undefined) JsonRow.giveValue(value, number);
  }

  private enter(start: number, end: number): boolean {
    const { inner } = this;
    if (inner.start === start) return inner.isValid;
    const first = this.context.heap.bytes[start];
    return (
      (first === Byte.OpenBrace || first === Byte.OpenBracket) && inner.parseValue(start, end) >= 0
    );
  }
}
