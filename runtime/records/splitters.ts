import { Byte } from '../bytes';
import { AwkError } from '../errors';
import type { Heap } from '../memory/heap';
import type { RegexCache } from '../regex/cache';
import type { Regex } from '../regex/regex';
import { characterWidth, skipCharacters } from '../text/utf8';
import { type Cell, Has, Kind, State } from '../values/cell';
import type { ScalarContext } from '../values/context';

/** A way to cut a text into fields. Together the fields are never longer than the text. */
export interface Splitter {
  /** Asking it for the first fields only would save nothing. */
  readonly splitsWhole?: boolean;
  /** It keeps nothing about a record, so that later ones may be split ahead. */
  readonly isStateless?: boolean;
  /**
   * Stores start and end of up to `limit` fields at `edges`, and returns their count.
   * The text is not empty.
   */
  split(start: number, end: number, edges: number, limit: number): number;
  /**
   * Copies the text behind some field, if it would stay as it is,
   * were it split and joined with this byte. Returns whether it would.
   */
  copyTail?(to: number, start: number, end: number, joint: number): boolean;
  /** Is called once a record is split whole, for fields that are more than their text says. */
  typeFields?(record: { fieldAt(field: number): Cell }): void;
}

export class BlankSplitter implements Splitter {
  readonly isStateless = true;

  constructor(private readonly heap: Heap) {}

  split(start: number, end: number, edges: number, limit: number): number {
    return this.heap.kernel.splitAtBlanks(start, end, edges, limit);
  }

  copyTail(to: number, start: number, end: number, joint: number): boolean {
    return joint === Byte.Space && this.heap.kernel.copySingleSpaced(to, start, end) !== 0;
  }
}

export class ByteSplitter implements Splitter {
  readonly isStateless = true;

  constructor(
    private readonly heap: Heap,
    readonly separator: number,
  ) {}

  split(start: number, end: number, edges: number, limit: number): number {
    return this.heap.kernel.splitAtByte(start, end, this.separator, edges, limit);
  }

  copyTail(to: number, start: number, end: number, joint: number): boolean {
    if (joint === this.separator) this.heap.kernel.copy(to, start, end - start);
    return joint === this.separator;
  }
}

/** The base of the splitters that find their fields one by one. */
export abstract class SteppingSplitter implements Splitter {
  constructor(protected readonly context: ScalarContext) {}

  abstract split(start: number, end: number, edges: number, limit: number): number;

  protected store(edges: number, index: number, start: number, end: number): void {
    const { words } = this.context.heap;
    words[(edges >> 2) + 2 * index] = start;
    words[(edges >> 2) + 2 * index + 1] = end;
  }

  protected afterCharacter(at: number, end: number): number {
    return at + (this.context.utf8 ? characterWidth(this.context.heap.bytes, at, end) : 1);
  }
}

/** An empty FS. */
export class CharacterSplitter extends SteppingSplitter {
  readonly isStateless = true;

  split(start: number, end: number, edges: number, limit: number): number {
    let count = 0;
    for (let at = start, next; at < end && count < limit; at = next) {
      next = this.afterCharacter(at, end);
      this.store(edges, count++, at, next);
    }
    return count;
  }
}

export class RegexSplitter extends SteppingSplitter {
  readonly isStateless = true;

  constructor(
    context: ScalarContext,
    private readonly regex: Regex,
  ) {
    super(context);
  }

  split(start: number, end: number, edges: number, limit: number): number {
    const { regex } = this;
    let count = regex.split(start, end, edges, limit);
    if (count >= 0) return count;
    count = 0;
    let fieldStart = start;
    for (let from = start; from < end && regex.search(start, end, from);) {
      if (regex.matchEnd === regex.matchStart) {
        from = this.afterCharacter(regex.matchStart, end);
        continue;
      }
      this.store(edges, count++, fieldStart, regex.matchStart);
      if (count === limit) return count;
      fieldStart = from = regex.matchEnd;
    }
    this.store(edges, count, fieldStart, end);
    return count + 1;
  }
}

/** FPAT and `patsplit`: the regex describes the fields themselves. */
export class PatternSplitter extends SteppingSplitter {
  readonly isStateless = true;

  constructor(
    context: ScalarContext,
    private readonly regex: Regex,
  ) {
    super(context);
  }

  split(start: number, end: number, edges: number, limit: number): number {
    const { regex } = this;
    let count = 0;
    for (
      let from = start;
      from < end && count < limit && regex.search(start, end, from);
      from = regex.matchEnd
    ) {
      // An empty field needs at least one character between it and the field before.
      if (
        count > 0 &&
        regex.matchEnd === from &&
        !regex.search(start, end, this.afterCharacter(from, end))
      )
        break;
      this.store(edges, count++, regex.matchStart, regex.matchEnd);
    }
    return count;
  }
}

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
  readonly isStateless = true;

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

/** What a field separator means, be it FS or the third argument of `split`. */
export class SplitterChoice {
  readonly blanks: Splitter;
  private readonly characters: Splitter;
  private readonly bytes: (Splitter | undefined)[] = Array.from({ length: 256 });
  private readonly regexes = new WeakMap<Regex, Splitter>();

  constructor(
    private readonly context: ScalarContext,
    private readonly cache: RegexCache,
  ) {
    this.blanks = new BlankSplitter(context.heap);
    this.bytes[Byte.Space] = this.blanks;
    this.characters = new CharacterSplitter(context);
  }

  /** In paragraph mode a newline separates fields too, if the separator is one character. */
  forSeparator(separator: Cell, inParagraphs = false): Splitter {
    const { start, end, state, heap } = separator;
    const isOneByte =
      end - start === 1 &&
      (state & (Has.KindMask | Has.Text)) === State.StringText &&
      !inParagraphs;
    return (
      (isOneByte ? this.bytes[heap.bytes[start]] : undefined) ??
      this.choose(separator, inParagraphs)
    );
  }

  private choose(separator: Cell, inParagraphs: boolean): Splitter {
    const { start, end } = separator.toText();
    const { context } = this;
    if (end === start) return this.characters;
    if (end - start > 1 || (separator.state & Has.KindMask) === Kind.Regex) {
      return this.forRegex(this.cache.get(separator.toString(), context.ignoreCase));
    }
    const byte = context.heap.bytes[start];
    if (byte === Byte.Space) return this.blanks;
    if (inParagraphs && byte !== Byte.Newline)
      return this.forRegex(
        this.cache.get(`[\n${separator.toString().replace(/[\\\]-]/, '\\$&')}]`, false),
      );
    return (this.bytes[byte] ??= new ByteSplitter(context.heap, byte));
  }

  forRegex(regex: Regex): Splitter {
    if (regex.source === '') return this.characters;
    let splitter = this.regexes.get(regex);
    if (!splitter) this.regexes.set(regex, (splitter = new RegexSplitter(this.context, regex)));
    return splitter;
  }
}
