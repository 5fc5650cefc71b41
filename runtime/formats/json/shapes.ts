// The lines of a JSON log have few shapes: the same keys in the same order, around other values.
//
//     {"level":"  warn  ","req":{"ms":  12  },"tags":  ["a"]  }
//     literal     String  literal     Scalar literal  Container  literal
//
// A line whose literals are those of an earlier one has each wanted value at the same step.
// So the kernel can check and split it in one pass, at any depth, and no key is looked up.
import { Byte } from '../../bytes';
import { Shape, ShapeStep, ShapeValue } from '../../kernel/layouts';
import type { Heap } from '../../memory/heap';
import type { ShortCut } from '../../records/preview';
import type { Cell } from '../../values/cell';
import { JsonScanner } from './scanner';

const LONGEST_LITERAL = ShapeStep.Mask - ShapeStep.Literal;
/** Input whose lines all differ then pays little for the attempt. */
const LESSONS_PER_BATCH = 2;

interface Step {
  /** The literal. */
  readonly start: number;
  readonly end: number;
  readonly value: ShapeValue;
  /** The one that gets the value, or 0. */
  readonly pair: number;
}

export class Shapes implements ShortCut {
  private readonly table: number;
  private readonly scanner: JsonScanner;
  /** How many were learnt. Once the table is full, the oldest gives way. */
  private count = 0;
  private lessonsLeft = 0;
  private gap = 0;
  private pairs: readonly number[] = [];
  private hasPaths = false;

  constructor(private readonly heap: Heap) {
    this.table = heap.allocate(Shape.First + Shape.MostShapes * Shape.Bytes);
    this.scanner = new JsonScanner(heap);
  }

  prepare(pairs: readonly number[], names: readonly Cell[]): void {
    if (pairs.join() !== this.pairs.join()) this.count = 0;
    this.pairs = pairs;
    this.hasPaths = names.some((name) => name.toString().includes('.'));
    this.lessonsLeft = LESSONS_PER_BATCH;
  }

  fill(
    start: number,
    limit: number,
    word: number,
    stride: number,
    most: number,
    gap: number,
  ): number {
    const shapes = gap === this.gap ? Math.min(this.count, Shape.MostShapes) : 0;
    return (
      shapes &&
      this.heap.kernel.splitByShapes(
        start,
        limit,
        this.table,
        shapes,
        4 * word,
        8 * stride,
        most,
        gap,
      )
    );
  }

  learn(word: number, gap: number): void {
    if (this.lessonsLeft-- <= 0) return;
    const steps = this.stepsOf(word, gap);
    if (!steps || steps.length * ShapeStep.Bytes > Shape.Bytes) return;
    if (gap !== this.gap) this.count = 0;
    this.gap = gap;
    const { bytes, view } = this.heap;
    const shape = (this.count++ % Shape.MostShapes) * Shape.Bytes;
    view.setInt32(this.table + Shape.Recent, shape, true);
    steps.forEach(({ start, end, value, pair }, index) => {
      const step = this.table + Shape.First + shape + index * ShapeStep.Bytes;
      bytes.copyWithin(step + ShapeStep.Literal, start, end);
      view.setInt32(step + ShapeStep.Mask, (1 << (end - start)) - 1, true);
      view.setInt32(step + ShapeStep.Length, end - start, true);
      view.setInt32(step + ShapeStep.Value, value, true);
      view.setInt32(step + ShapeStep.Pair, 8 * pair, true);
    });
  }

  /** Returns nothing if the literals alone do not tell where the wanted values are. */
  private stepsOf(word: number, gap: number): Step[] | undefined {
    const { scanner } = this;
    const { bytes, words } = this.heap;
    const [line, lineEnd] = [words[word], words[word + 1]];
    const missing = this.pairs.filter((pair) => words[word + 2 * pair] === line);
    const wanted = new Map(this.pairs.map((pair) => [words[word + 2 * pair], pair]));
    const steps = missing.map((pair): Step => ({
      start: line,
      end: line,
      value: ShapeValue.Missing,
      pair,
    }));
    let literal = line;
    const add = (start: number, end: number, value: ShapeValue): void => {
      for (; start - literal > LONGEST_LITERAL; literal += LONGEST_LITERAL)
        steps.push({
          start: literal,
          end: literal + LONGEST_LITERAL,
          value: ShapeValue.None,
          pair: 0,
        });
      steps.push({ start: literal, end: start, value, pair: wanted.get(start) ?? 0 });
      literal = end;
    };
    scanner.end = lineEnd;
    for (let at = line + 1; (at = scanner.space(at)) < lineEnd;) {
      const byte = bytes[at];
      const isEntered = byte === Byte.OpenBrace && !wanted.has(at);
      const isPunctuation = byte === Byte.Comma || byte === Byte.Colon || byte === Byte.CloseBrace;
      const end = isEntered || isPunctuation ? at + 1 : scanner.value(at);
      if (end < 0) return undefined;
      if (byte === Byte.Quote && bytes[scanner.space(end)] !== Byte.Colon)
        add(at + 1, end - 1, ShapeValue.String);
      else if (byte !== Byte.Quote && !isEntered && !isPunctuation)
        add(
          at,
          end,
          byte === Byte.OpenBrace || byte === Byte.OpenBracket
            ? ShapeValue.Container
            : ShapeValue.Scalar,
        );
      at = end;
    }
    add(lineEnd + gap, 0, ShapeValue.End);
    // In the next line, a container may have what this one lacks.
    const isUnsure =
      missing.length > 0 &&
      this.hasPaths &&
      steps.some(({ value }) => value === ShapeValue.Container);
    return !isUnsure && steps.filter(({ pair }) => pair > 0).length === this.pairs.length
      ? steps
      : undefined;
  }
}
