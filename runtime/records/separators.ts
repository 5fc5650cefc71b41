import { Byte } from '../bytes';
import { BatchSize } from '../kernel/layouts';
import type { Heap } from '../memory/heap';
import type { Regex } from '../regex/regex';

export const INDEX_ENTRIES: number = BatchSize.Lines;

/** The part of a reader that a separator works on. All are heap addresses. */
export interface InputWindow {
  /** The unread input. */
  position: number;
  readonly filled: number;
  /** A separator may note here how far it has looked in vain. */
  scanned: number;
  readonly atStart: boolean;
  readonly atEnd: boolean;
  /** Room for `indexLimit` addresses, and the kernel's excess. */
  readonly index: number;
  readonly indexLimit: number;
  /** Reports one record. Its terminator runs from `end` to `next`. */
  found(start: number, end: number, next: number): true;
  /** Reports records that each end with one byte, whose addresses are in `index`. */
  foundIndexed(count: number): true;
}

/**
 * A way to cut input into records.
 * Text that is left over at the end of the input is the last record.
 */
export interface RecordSeparator {
  /**
   * Reports the next record or records, or returns false if it takes more input to be sure of one.
   */
  scan(window: InputWindow): boolean;
}

export class ByteSeparator implements RecordSeparator {
  constructor(
    private readonly heap: Heap,
    readonly byte: number,
  ) {}

  scan(window: InputWindow): boolean {
    const from = Math.max(window.position, window.scanned);
    const count = this.heap.kernel.indexByte(
      from,
      window.filled,
      this.byte,
      window.index,
      window.indexLimit,
    );
    if (count > 0) return window.foundIndexed(count);
    window.scanned = window.filled;
    return false;
  }
}

/** An empty RS: records are separated by empty lines. */
export class ParagraphSeparator implements RecordSeparator {
  constructor(private readonly heap: Heap) {}

  scan(window: InputWindow): boolean {
    const { bytes, kernel } = this.heap;
    const { filled, atEnd } = window;
    while (window.position < filled && bytes[window.position] === Byte.Newline) window.position++;
    for (let from = Math.max(window.position, window.scanned); ;) {
      const end = kernel.findByte(from, filled, Byte.Newline);
      window.scanned = end < 0 ? filled : end;
      if (end < 0) return false;
      for (from = end + 1; from < filled && bytes[from] === Byte.Newline;) from++;
      if (from === filled ? atEnd : from - end > 1) return window.found(window.position, end, from);
      if (from === filled) return false;
    }
  }
}

export class RegexSeparator implements RecordSeparator {
  /**
   * Beyond this length, a record is searched again only when it has doubled,
   * or a pipe would make that quadratic.
   */
  private static readonly LONG_RECORD = 1 << 20;

  constructor(private readonly regex: Regex) {}

  scan(window: InputWindow): boolean {
    const { regex } = this;
    const { position, filled, atStart, atEnd } = window;
    const searched = window.scanned - position;
    if (!atEnd && searched > RegexSeparator.LONG_RECORD && filled - position < 2 * searched)
      return false;
    const isFound = atEnd
      ? regex.searchFinal(position, filled, position, atStart)
      : regex.searchPartial(position, filled, position, atStart);
    if (isFound) return window.found(position, regex.matchStart, regex.matchEnd);
    window.scanned = filled;
    return false;
  }
}
