import { Byte } from '../../bytes';
import type { Heap } from '../../memory/heap';
import type { InputWindow, RecordSeparator } from '../../records/separators';
import type { RowSplitter } from '../rows';
import type { RecordFinder } from './finders';
import type { JsonRow } from './row';
import { Fault, isOpener } from './scanner';

/** A value of more bytes is parsed anew only when twice as many are in. */
const LONG_VALUE = 1 << 20;

/** Cuts one file into JSON values. One that is broken is a record too. */
export class JsonSeparator implements RecordSeparator {
  /** Whether the last record was JSON. */
  isValid = false;

  constructor(
    private readonly heap: Heap,
    private readonly rows: RowSplitter<JsonRow>,
    private readonly finder: RecordFinder,
  ) {}

  scan(window: InputWindow): boolean {
    const { finder } = this;
    if (!finder.skipToRecord(window)) return false;
    const { position, filled, atEnd } = window;
    // A pipe brings a huge value in small pieces, and parsing it anew for each would be quadratic.
    const tried = window.scanned - position;
    if (!atEnd && tried > LONG_VALUE && filled - position < 2 * tried) return false;
    window.scanned = position;
    const end = this.rows.ahead.parseValue(position, filled);
    const next = end < 0 ? end : this.afterValue(end, window);
    this.isValid = next >= 0;
    if (this.isValid) return (finder.hasSeenValue = window.found(position, end, next));
    this.rows.forgetAhead();
    const brokenEnd =
      next === Fault.Incomplete && !atEnd
        ? next
        : endOfBrokenValue(this.heap, window, finder.isInside);
    if (brokenEnd < 0) {
      window.scanned = filled;
      return false;
    }
    const endsLine = brokenEnd < filled && this.heap.bytes[brokenEnd] === Byte.Newline;
    finder.noteBrokenValue(endsLine);
    return window.found(position, brokenEnd, brokenEnd + Number(endsLine));
  }

  /**
   * Where the next record may start, if the value is followed by nothing else than may follow one.
   */
  private afterValue(end: number, { filled, atEnd }: InputWindow): number {
    const { bytes } = this.heap;
    let at = end;
    while (at < filled && bytes[at] <= Byte.Space && bytes[at] !== Byte.Newline) at++;
    if (at === filled) return atEnd ? at : Fault.Incomplete;
    const byte = bytes[at];
    if (byte === Byte.Newline) return at + 1;
    if (this.finder.isInside)
      return byte === Byte.Comma || byte === Byte.CloseBracket ? at : Fault.Invalid;
    return byte === Byte.OpenBrace && bytes[end - 1] === Byte.CloseBrace ? at : Fault.Invalid;
  }
}

/**
 * Guesses where a record starts in text from the middle of a file. Of the objects that start a line
 * right after another has ended, the least indented is most likely one.
 */
export function cutBeforeObject(text: string): number | undefined {
  let best: RegExpExecArray | undefined;
  for (const found of text.matchAll(/(\},?[ \t\r]*\n)([ \t]*)\{/g))
    if (!best || found[2].length < best[2].length) best = found;
  return best && best.index + best[1].length;
}

// Where a value that is not JSON ends, so that it stays one record and the values behind it are
// still read.

const LONGEST_BLOCK = 1 << 20;

const isCloser = (byte: number): boolean => byte === Byte.CloseBrace || byte === Byte.CloseBracket;

/** The end of the value at the window's position, or `Fault.Incomplete`. */
function endOfBrokenValue(heap: Heap, window: InputWindow, isElement: boolean): number {
  const { bytes, kernel } = heap;
  const { position, filled, atEnd } = window;
  const elementEnd = isElement ? endOfElement(bytes, position, filled) : Fault.Invalid;
  if (elementEnd >= 0) return elementEnd;
  const lineEnd = kernel.findByte(position, filled, Byte.Newline);
  if (lineEnd < 0) return atEnd ? filled : Fault.Incomplete;
  const opensBlock =
    isOpener(bytes[position]) && indentEnd(bytes, position + 1, lineEnd) === lineEnd;
  return opensBlock ? endOfBlock(heap, lineEnd, window) : lineEnd;
}

/** The comma or bracket behind an element, if it is on the same line. */
function endOfElement(bytes: Uint8Array, start: number, limit: number): number {
  let depth = 0;
  let isInString = false;
  for (let at = start; at < limit && bytes[at] !== Byte.Newline; at++) {
    const byte = bytes[at];
    if (byte === Byte.Quote) isInString = !isInString;
    if (isInString) at += Number(byte === Byte.Backslash && bytes[at + 1] !== Byte.Newline);
    else if (depth === 0 && (byte === Byte.Comma || byte === Byte.CloseBracket)) return at;
    else if (isOpener(byte)) depth++;
    else if (isCloser(byte) && depth > 0) depth--;
  }
  return Fault.Invalid;
}

/** Brackets may be what is broken, so a pretty-printed value is told by its indentation. */
function endOfBlock(
  { bytes, kernel }: Heap,
  firstLineEnd: number,
  { filled, atEnd }: InputWindow,
): number {
  let least = 0;
  for (let end = firstLineEnd; end - firstLineEnd < LONGEST_BLOCK;) {
    const text = indentEnd(bytes, end + 1, filled);
    if (text >= filled) return atEnd ? end : Fault.Incomplete;
    const indent = text - end - 1;
    least ||= indent;
    if (indent === 0 || indent < least) return isCloser(bytes[text]) ? text + 1 : end;
    end = kernel.findByte(text, filled, Byte.Newline);
    if (end < 0) return atEnd ? filled : Fault.Incomplete;
  }
  return firstLineEnd;
}

function indentEnd(bytes: Uint8Array, at: number, limit: number): number {
  while (at < limit && bytes[at] <= Byte.Space && bytes[at] !== Byte.Newline) at++;
  return at;
}
