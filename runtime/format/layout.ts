import type { TextBuffer } from '../memory/text-buffer';
import type { Specification } from './specification';

const SPACE = 32, ZERO = 48;

/** Inserts `count` copies of a byte in front of the last `tail` bytes. */
export function insertRepeated(target: TextBuffer, tail: number, byte: number, count: number): void {
  target.reserve(count);
  const { bytes } = target.heap;
  const { end } = target;
  const gap = end - tail;
  for (let at = end - 1; at >= gap; at--) bytes[at + count] = bytes[at];
  for (let i = 0; i < count; i++) bytes[gap + i] = byte;
  target.end = end + count;
}

/** Pads the number in the last `length` bytes to its width. Zeros go after the first `prefixLength` of them. */
export function padNumber(target: TextBuffer, specification: Specification, length: number, prefixLength: number): void {
  const missing = specification.width - length;
  if (missing <= 0) return;
  if (specification.leftAligned) target.putRepeated(SPACE, missing);
  else if (specification.zeroPadded) insertRepeated(target, length - prefixLength, ZERO, missing);
  else insertRepeated(target, length, SPACE, missing);
}

/** Up to four bytes of a string, the first in the low byte. */
export function wordAt(text: string, at: number): number {
  let word = 0;
  for (let i = Math.min(at + 4, text.length) - 1; i >= at; i--) word = (word << 8) | text.charCodeAt(i);
  return word;
}
