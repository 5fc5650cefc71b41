// Where a value that is not JSON ends, so that it stays one record and the values behind it are still read.
import { Byte } from '../../bytes';
import type { Heap } from '../../memory/heap';
import type { InputWindow } from '../../records/separators';
import { Fault } from './scanner';

const LONGEST_BLOCK = 1 << 20;

const isOpener = (byte: number): boolean => byte === Byte.OpenBrace || byte === Byte.OpenBracket;
const isCloser = (byte: number): boolean => byte === Byte.CloseBrace || byte === Byte.CloseBracket;

/** The end of the value at the window's position, or `Fault.Incomplete`. */
export function endOfBrokenValue(heap: Heap, window: InputWindow, isElement: boolean): number {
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
