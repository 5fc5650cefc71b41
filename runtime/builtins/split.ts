import { AwkError } from '../errors';
import { Edges } from '../records/edges';
import { PatternSplitter, type Splitter, type SplitterChoice } from '../records/splitters';
import type { Regex } from '../regex/regex';
import type { AwkArray, Pieces } from '../values/arrays/array';
import { containsArray } from '../values/arrays/untyped';
import { Cell, Has, State } from '../values/cell';
import type { ScalarContext } from '../values/context';

/** So many arrays can hold the result of a split without having copied its pieces. */
const SPLIT_BUFFERS = 8;

/**
 * A text, which is a copy unless it lies in the input, and the offsets of its pieces,
 * lent to one array at a time.
 */
class SplitBuffer implements Pieces {
  readonly text: Cell;
  readonly offsets: Edges;
  borrower: AwkArray | null = null;
  count = 0;
  state: number = State.InputText;

  constructor(context: ScalarContext) {
    this.text = new Cell(context);
    this.offsets = new Edges(context.heap);
  }

  get edges(): number {
    return this.offsets.address;
  }
}

/**
 * `split` and `patsplit`. They create no strings:
 * an element becomes one only if the program stores it somewhere.
 */
export class Splitting {
  private readonly buffers: SplitBuffer[] = [];
  private nextBuffer = 0;

  constructor(
    private readonly context: ScalarContext,
    private readonly splitters: SplitterChoice,
  ) {
    context.loans.beforeRecall.push(() => this.copyBorrowedTexts());
  }

  split(
    text: Cell,
    pieces: AwkArray,
    splitter: Splitter,
    separators: AwkArray | undefined,
  ): number {
    if (separators !== undefined) checkApart('split', pieces, separators);
    const buffer = this.cut(text, pieces, splitter);
    if (separators !== undefined)
      this.collectSeparators(
        buffer,
        pieces.size,
        separators,
        splitter === this.splitters.blanks ? 'nonempty' : 'never',
      );
    return pieces.size;
  }

  patsplit(text: Cell, pieces: AwkArray, regex: Regex, separators: AwkArray | undefined): number {
    if (regex.source === '') throw new AwkError('patsplit: the regex must not be empty');
    if (separators !== undefined) checkApart('patsplit', pieces, separators);
    const buffer = this.cut(text, pieces, new PatternSplitter(this.context, regex));
    if (separators !== undefined) this.collectSeparators(buffer, pieces.size, separators, 'always');
    return pieces.size;
  }

  /** For a splitter that unquotes, and so makes pieces that lie in a buffer of its own. */
  splitNow(text: Cell, pieces: AwkArray, splitter: Splitter): number {
    this.cut(text, pieces, splitter);
    pieces.returnPieces();
    return pieces.size;
  }

  private cut(text: Cell, pieces: AwkArray, splitter: Splitter): SplitBuffer {
    const buffer = (pieces.pieces as SplitBuffer | null) ?? this.freeBuffer();
    const copy = buffer.text;
    const { start, end } = text.toText();
    if (this.context.loans.holds(text)) copy.setView(start, end, State.StringText);
    else copy.setBytes(start, end, State.StringText);
    buffer.state = State.InputText | (text.state & Has.Ascii);
    buffer.borrower = pieces;
    const { offsets } = buffer;
    buffer.count =
      pieces.wantedPieces > 0 && start < end && splitter.splitsWhole !== true
        ? splitter.split(copy.start, copy.end, offsets.address, pieces.wantedPieces)
        : offsets.splitAll(splitter, copy.start, copy.end);
    pieces.borrow(buffer, buffer.count);
    return buffer;
  }

  private copyBorrowedTexts(): void {
    for (const { text, offsets, count } of this.buffers) {
      if (!this.context.loans.holds(text)) continue;
      const { start, end } = text;
      text.own();
      offsets.shift(count, start, end, text.start - start);
    }
  }

  private freeBuffer(): SplitBuffer {
    const { buffers } = this;
    for (const buffer of buffers) if (buffer.borrower?.pieces !== buffer) return buffer;
    if (buffers.length < SPLIT_BUFFERS)
      return buffers[buffers.push(new SplitBuffer(this.context)) - 1];
    const buffer = buffers[this.nextBuffer++ % SPLIT_BUFFERS];
    buffer.borrower?.returnPieces();
    return buffer;
  }

  /** `outer` says when the text before the first piece and after the last is stored too. */
  private collectSeparators(
    { text, offsets }: SplitBuffer,
    count: number,
    separators: AwkArray,
    outer: 'never' | 'nonempty' | 'always',
  ): void {
    const gap = this.context.foldCell;
    separators.clear();
    if (text.start === text.end) return;
    for (let index = 0; index <= count; index++) {
      const start = index === 0 ? text.start : offsets.endOf(index);
      const end = index === count ? text.end : offsets.startOf(index + 1);
      const isOuter = index === 0 || index === count;
      if (isOuter && (outer === 'never' || (outer === 'nonempty' && start === end))) continue;
      separators.store(separators.slotOfNumber(index), gap.setView(start, end, State.InputText));
    }
  }
}

function checkApart(name: string, pieces: AwkArray, separators: AwkArray): void {
  if (
    pieces === separators ||
    containsArray(pieces, separators) ||
    containsArray(separators, pieces)
  ) {
    throw new AwkError(
      `${name}: the arrays for the pieces and for the separators must not be the same or contain each other`,
    );
  }
}
