import { Byte } from '../../bytes';
import type { Heap } from '../../memory/heap';
import type { InputWindow, RecordSeparator } from '../../records/separators';
import { BYTE_ORDER_MARK } from '../input-file';
import type { RowSplitter } from '../rows';
import type { JsonRow } from './fields';
import { Fault, JsonScanner } from './scanner';

/** An array that is still open after so many bytes is taken to hold the records. */
const LONGEST_LOOK_AHEAD = 1 << 20;
/** `[INFO] ready`, `[2026-03-01 10:00] ready` and `[17] ready` are lines of a log. */
const STARTS_LIKE_ARRAY =
  /^\[\s*(?:[[{"]|$|\]\s*(?:$|[[{])|(?:true|false|null|-?\d[\d.]*(?:[eE][-+]?\d+)?)\s*(?:,|$|\]\s*(?:$|[[{])))/;
const ARRAY_SAMPLE_BYTES = 256;

/** Whether the values of a file follow one another, or are the elements of a top-level array. */
const enum Layout {
  Unknown,
  Values,
  Array,
}

/** Cuts one file into JSON values. One that is broken is a record too. */
export class JsonSeparator implements RecordSeparator {
  private layout = Layout.Unknown;
  /** Text before the first value, such as a comment, does not settle the layout. */
  private hasSeenValue: boolean;
  /** Whether the last record was JSON. */
  isValid = false;
  /** The bracket of the top-level array while that is in the chunk, or 0. */
  arrayStart = 0;
  private readonly scanner: JsonScanner;

  constructor(
    private readonly heap: Heap,
    private readonly rows: RowSplitter<JsonRow>,
    isResumed: boolean,
  ) {
    this.scanner = new JsonScanner(heap);
    this.hasSeenValue = isResumed;
    if (isResumed) this.layout = Layout.Values;
  }

  get isInArray(): boolean {
    return this.layout === Layout.Array;
  }

  /** A top-level array may end anywhere, and a reader further on would not know. */
  get canBeResumed(): boolean {
    return this.layout === Layout.Values && this.hasSeenValue;
  }

  scan(window: InputWindow): boolean {
    if (!this.skipToValue(window)) return false;
    const { position, filled, atEnd } = window;
    // A pipe brings a huge value in small pieces, and parsing it anew for each would be quadratic.
    const tried = window.scanned - position;
    if (!atEnd && tried > LONGEST_LOOK_AHEAD && filled - position < 2 * tried) return false;
    window.scanned = position;
    const end = this.rows.ahead.parseValue(position, filled);
    const next = end < 0 ? end : this.afterValue(end, window);
    this.isValid = next >= 0;
    if (this.isValid) return (this.hasSeenValue = window.found(position, end, next));
    this.rows.forgetAhead();
    const brokenEnd =
      next === Fault.Incomplete && !atEnd
        ? next
        : endOfBrokenValue(this.heap, window, this.isInArray);
    if (brokenEnd < 0) {
      window.scanned = filled;
      return false;
    }
    if (!this.hasSeenValue && !this.isInArray) this.layout = Layout.Unknown;
    return window.found(
      position,
      brokenEnd,
      brokenEnd + Number(brokenEnd < filled && this.heap.bytes[brokenEnd] === Byte.Newline),
    );
  }

  /** Returns false if it takes more input to reach one. */
  private skipToValue(window: InputWindow): boolean {
    const {
      scanner,
      heap: { bytes },
    } = this;
    scanner.end = window.filled;
    for (; (window.position = scanner.space(window.position)) < window.filled; window.position++) {
      const byte = bytes[window.position];
      const mark =
        byte === 0xef
          ? this.heap.read(
              window.position,
              Math.min(window.position + BYTE_ORDER_MARK.length, window.filled),
            )
          : undefined;
      if (mark && mark.length < BYTE_ORDER_MARK.length && !window.atEnd) return false;
      if (mark === BYTE_ORDER_MARK) {
        // Files that were joined bring theirs along.
        window.position += BYTE_ORDER_MARK.length - 1;
      } else if (this.layout === Layout.Unknown) {
        this.layout = byte === Byte.OpenBracket ? this.layoutOfArray(window) : Layout.Values;
        if (this.layout !== Layout.Array) return this.layout === Layout.Values;
        this.arrayStart = window.position;
      } else if (this.layout === Layout.Array && byte === Byte.CloseBracket) {
        this.layout = Layout.Unknown;
      } else if (this.layout !== Layout.Array || byte !== Byte.Comma) {
        return true;
      }
    }
    return false;
  }

  /**
   * An array on one line, with more values behind it, is a record like them. Any other holds the
   * records.
   */
  private layoutOfArray({ position, filled, atEnd }: InputWindow): Layout {
    const { scanner, heap } = this;
    const lineEnd = heap.kernel.findByte(position, filled, Byte.Newline);
    if (lineEnd < 0 && !atEnd && filled - position <= LONGEST_LOOK_AHEAD) return Layout.Unknown;
    if (
      !STARTS_LIKE_ARRAY.test(
        heap.read(
          position,
          Math.min(lineEnd < 0 ? filled : lineEnd, position + ARRAY_SAMPLE_BYTES),
        ),
      )
    )
      return Layout.Values;
    if (lineEnd < 0) return Layout.Array;
    scanner.end = lineEnd;
    const isWhole = lineEnd - position <= LONGEST_LOOK_AHEAD && scanner.value(position) >= 0;
    scanner.end = filled;
    if (!isWhole) return Layout.Array;
    return scanner.space(lineEnd) < filled ? Layout.Values : atEnd ? Layout.Array : Layout.Unknown;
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
    if (this.layout === Layout.Array)
      return byte === Byte.Comma || byte === Byte.CloseBracket ? at : Fault.Invalid;
    return byte === Byte.OpenBrace && bytes[end - 1] === Byte.CloseBrace ? at : Fault.Invalid;
  }
}

// Where a value that is not JSON ends, so that it stays one record and the values behind it are
// still read.

const LONGEST_BLOCK = 1 << 20;

const isOpener = (byte: number): boolean => byte === Byte.OpenBrace || byte === Byte.OpenBracket;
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
