import type { Heap } from '../memory/heap';
import type { Regex } from '../regex/regex';
import { characterWidth } from '../text/utf8';
import type { ScalarContext } from '../values/context';

/** A way to cut a text into fields. Together the fields are never longer than the text. */
export interface Splitter {
  /** Asking it for the first fields only would save nothing. */
  readonly splitsWhole?: boolean;
  /** Stores start and end of up to `limit` fields at `edges`, and returns their count. The text is not empty. */
  split(start: number, end: number, edges: number, limit: number): number;
  /** Whether the text behind some field would stay as it is, were it split and joined with this byte. */
  rejoinsAlike?(start: number, end: number, joint: number): boolean;
}

export class BlankSplitter implements Splitter {
  constructor(private readonly heap: Heap) {}

  split(start: number, end: number, edges: number, limit: number): number {
    return this.heap.kernel.splitAtBlanks(start, end, edges, limit);
  }

  rejoinsAlike(start: number, end: number, joint: number): boolean {
    return joint === 32 && this.heap.kernel.isSingleSpaced(start, end) !== 0;
  }
}

export class ByteSplitter implements Splitter {
  constructor(
    private readonly heap: Heap,
    readonly separator: number,
  ) {}

  split(start: number, end: number, edges: number, limit: number): number {
    return this.heap.kernel.splitAtByte(start, end, this.separator, edges, limit);
  }

  rejoinsAlike(_start: number, _end: number, joint: number): boolean {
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
  constructor(
    context: ScalarContext,
    public regex: Regex,
  ) {
    super(context);
  }

  split(start: number, end: number, edges: number, limit: number): number {
    const { regex } = this;
    let count = 0;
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
