import { Byte } from '../../bytes';
import type { TextBuffer } from '../../memory/text-buffer';
import { encodeCharacter } from '../../text/utf8';

const ESCAPED = new Map(
  Array.from('"\\/bfnrt', (letter, index) => [
    letter.charCodeAt(0),
    '"\\/\b\f\n\r\t'.charCodeAt(index),
  ]),
);
const UNICODE = /^\\u([\da-f]{4})(?:\\u(d[c-f][\da-f]{2}))?/i;

/** Appends the value of the text between a string's quotes, which is never longer, and returns where it starts. */
export function unescapeJson(target: TextBuffer, start: number, end: number): number {
  const { bytes, kernel } = target.heap;
  const value = target.end;
  for (let at = start; at < end;) {
    const found = kernel.findByte(at, end, Byte.Backslash);
    target.putBytes(at, found < 0 ? end : found);
    if (found < 0) break;
    const escaped = ESCAPED.get(bytes[found + 1]);
    const length = bytes[found + 1] === Byte.LetterU ? putUnicode(target, found, end) : 0;
    // What is no escape stays as it is.
    if (length === 0) target.putByte(escaped ?? Byte.Backslash);
    at = found + (length || (escaped === undefined ? 1 : 2));
  }
  return value;
}

/** Returns the length of the escape. Half a surrogate pair becomes U+FFFD. */
function putUnicode(target: TextBuffer, at: number, end: number): number {
  const [, first, second] = UNICODE.exec(target.heap.read(at, Math.min(at + 12, end))) ?? [];
  if (first === undefined) return 0;
  const unit = parseInt(first, 16);
  const isPair = second !== undefined && unit >= 0xd800 && unit < 0xdc00;
  target.putString(
    encodeCharacter(
      isPair ? 0x10000 + ((unit - 0xd800) << 10) + parseInt(second, 16) - 0xdc00 : unit,
    ),
  );
  return isPair ? 12 : 6;
}
