import { AwkError } from '../errors';
import { SMALL_OBJECT } from '../memory/budget';
import { checkTextLength } from '../memory/text-buffer';
import { Cell, Has } from './cell';
import type { ScalarContext } from './context';

/** More than any operation reads at once, so that none loses an operand to the next. */
const HOLDERS = 8;
/** Beyond this, a string is too costly to copy for the sake of its links. */
const LONGEST_FLATTENED = 2 ** 24;
/** A gigabyte of links. */
const LONGEST_CHAIN = 2 ** 25;

/**
 * Joins long strings as ropes, and keeps the bytes of those used last,
 * so that a loop over one does not copy it in each round.
 */
export class LongStrings {
  /** The most recently used comes first. */
  private readonly holders: Cell[] = [];
  /** For the holder of a slice, the cell in whose block its bytes lie. */
  private readonly lenders = new Map<Cell, Cell>();
  /**
   * How many joins in a row have extended the result of the one before,
   * which is known by its length.
   */
  private chain = 0;
  private lastLength = 0;
  /** The room that links of short pieces have taken, less the bytes that were copied to free it. */
  private linkBytes = 0;

  constructor(private readonly context: ScalarContext) {}

  join(head: string, tail: string): string {
    const length = head.length + tail.length,
      body = Math.max(head.length, tail.length);
    checkTextLength(length);
    this.context.heap.budget.charge(SMALL_OBJECT);
    this.chain = body === this.lastLength && length > body ? this.chain + 1 : 0;
    this.lastLength = length;
    if (this.chain > LONGEST_CHAIN)
      throw new AwkError(`string too long: the limit is ${LONGEST_CHAIN} pieces`);
    const rope = head + tail;
    if (length - body < SMALL_OBJECT) this.limitLinks(rope, body);
    return rope;
  }

  holderOf(text: string): Cell {
    const { holders } = this;
    let index = 0;
    while (index < holders.length && holders[index].string !== text) index++;
    if (index < holders.length) return this.promote(index, text);
    const holder = this.promote(this.oldest(), text);
    holder.clear().putString(text);
    holder.state |= Has.String;
    return holder;
  }

  /**
   * Turns a long part of a holder's text into a string.
   * Neither V8 nor its own holder copies the bytes.
   */
  slice(whole: Cell, part: Cell): Cell {
    const text = whole.string.slice(part.start - whole.start, part.end - whole.start);
    const lender = this.lenders.get(whole) ?? whole;
    const holder = this.promote(this.oldest(lender), text);
    this.lenders.set(holder, lender);
    holder.setView(part.start, part.end, part.state | Has.String);
    holder.characterCount = part.characterCount;
    holder.markCharacters = holder.markBytes = 0;
    return part.setString(text);
  }

  /**
   * The index of a holder that is free for another text.
   * One whose bytes others still use gets a new cell in its place.
   */
  private oldest(inUse?: Cell): number {
    const { holders, lenders } = this;
    if (holders.length < HOLDERS) return holders.push(new Cell(this.context)) - 1;
    const last = holders[HOLDERS - 1];
    const lender = lenders.get(last);
    lenders.delete(last);
    const isUsed = (cell: Cell): boolean => cell === inUse || [...lenders.values()].includes(cell);
    if (lender && !isUsed(lender) && !holders.includes(lender)) lender.release();
    if (isUsed(last)) holders[HOLDERS - 1] = new Cell(this.context);
    return HOLDERS - 1;
  }

  private promote(index: number, text: string): Cell {
    const { holders } = this;
    const holder = holders[index];
    // An equal string may be another object; remembering this one makes the next
    // comparison instant.
    holder.string = text;
    for (; index > 0; index--) holders[index] = holders[index - 1];
    return (holders[0] = holder);
  }

  /**
   * A link takes more room than a short piece,
   * so a rope of them is flattened each time it has grown by an eighth or so.
   */
  private limitLinks(rope: string, oldLength: number): void {
    this.linkBytes += SMALL_OBJECT;
    if (
      rope.length > Math.min(this.linkBytes, LONGEST_FLATTENED) ||
      sizeClass(rope.length) === sizeClass(oldLength)
    )
      return;
    this.linkBytes -= rope.length;
    this.chain = 0;
    // V8 flattens a rope when its bytes are read.
    this.holderOf(rope);
  }
}

/** A length with all but its three highest bits cleared. */
function sizeClass(length: number): number {
  return length & (-(2 ** 29) >>> Math.clz32(length));
}
