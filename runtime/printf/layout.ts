import { Byte } from '../bytes';
import type { TextBuffer } from '../memory/text-buffer';
import type { Specification } from './specification';

/** Pads the number in the last `length` bytes to its width. Zeros go after the first `prefixLength` of them. */
export function padNumber(
  target: TextBuffer,
  specification: Specification,
  length: number,
  prefixLength: number,
): void {
  const missing = specification.width - length;
  if (missing <= 0) return;
  if (specification.leftAligned) target.putRepeated(Byte.Space, missing);
  else if (specification.zeroPadded) target.putRepeated(Byte.Zero, missing, length - prefixLength);
  else target.putRepeated(Byte.Space, missing, length);
}

/** Up to four bytes of a string, the first in the low byte. */
export function wordAt(text: string, at: number): number {
  let word = 0;
  for (let i = Math.min(at + 4, text.length) - 1; i >= at; i--)
    word = (word << 8) | text.charCodeAt(i);
  return word;
}
