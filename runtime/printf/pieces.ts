import { Byte } from '../bytes';
import type { TextBuffer } from '../memory/text-buffer';
import { characterWidth, skipCharacters } from '../text/utf8';
import type { Cell } from '../values/cell';
import { charactersBetween } from '../values/characters';
import { NO_PRECISION, type Specification } from './parse-format';

/**
 * Literal text or one conversion of a format.
 * Each kind has its own small class, so that V8 can inline `write`.
 */
export interface Piece {
  readonly takesArgument: boolean;
  /** Appends to `target`, which must not be `argument`. */
  write(target: Cell, argument: Cell): void;
}

const LONGEST_CHARACTER = 4;

/**
 * Up to four bytes, stored at once. What is written beyond them falls into the slack of the block.
 */
export class ShortLiteralPiece implements Piece {
  readonly takesArgument = false;
  private readonly length: number;
  private readonly word: number;

  constructor(text: string) {
    this.length = text.length;
    this.word = wordAt(text, 0);
  }

  write(target: Cell): void {
    target.reserve(this.length);
    target.heap.view.setInt32(target.end, this.word, true);
    target.end += this.length;
  }
}

/** Text that is stored four bytes at a time. */
export class LiteralPiece implements Piece {
  readonly takesArgument = false;
  private readonly length: number;
  private readonly words: number[] = [];

  constructor(text: string) {
    this.length = text.length;
    for (let at = 0; at < text.length; at += 4) this.words.push(wordAt(text, at));
  }

  write(target: Cell): void {
    const { words, length } = this;
    target.reserve(length);
    const { view } = target.heap;
    const { end } = target;
    for (let i = 0; i < words.length; i++) view.setInt32(end + 4 * i, words[i], true);
    target.end = end + length;
  }
}

/** Text that is long enough to pay for a native copy. */
export class LongLiteralPiece implements Piece {
  readonly takesArgument = false;

  constructor(private readonly text: string) {}

  write(target: Cell): void {
    target.putString(this.text);
  }
}

/** `%s` */
export class StringPiece implements Piece {
  readonly takesArgument = true;

  write(target: Cell, argument: Cell): void {
    target.put(argument);
  }
}

/** `%s` with a width or a precision. */
export class FittedStringPiece implements Piece {
  readonly takesArgument = true;

  constructor(
    private readonly specification: Specification,
    private readonly utf8: boolean,
  ) {}

  write(target: Cell, argument: Cell): void {
    const { width, precision, leftAligned } = this.specification;
    const { bytes } = target.heap;
    const { start } = argument.toText();
    let { end } = argument;
    if (precision !== NO_PRECISION && end - start > precision) {
      end = this.utf8 ? skipCharacters(bytes, start, end, precision) : start + precision;
    }
    const mayFallShort = this.utf8 && end - start < width * LONGEST_CHARACTER;
    const missing = width - (mayFallShort ? charactersBetween(argument, start, end) : end - start);
    if (!leftAligned) target.putRepeated(Byte.Space, missing);
    target.putBytes(start, end);
    if (leftAligned) target.putRepeated(Byte.Space, missing);
  }
}

/** `%c`: the character of a code, or the first one of a string. */
export class CharacterPiece implements Piece {
  readonly takesArgument = true;

  constructor(
    private readonly specification: Specification,
    private readonly utf8: boolean,
  ) {}

  write(target: Cell, argument: Cell): void {
    const { width, leftAligned } = this.specification;
    if (width > 1 && !leftAligned) target.putRepeated(Byte.Space, width - 1);
    if (argument.isNumeric()) this.putCode(target, argument.number | 0);
    else this.putFirst(target, argument.toText());
    if (width > 1 && leftAligned) target.putRepeated(Byte.Space, width - 1);
  }

  private putCode(target: Cell, code: number): void {
    if (code < 0x80 || !this.utf8 || (code >= 0xd800 && code < 0xe000)) target.putByte(code & 0xff);
    else putSequence(target, code);
  }

  private putFirst(target: Cell, { start, end }: Cell): void {
    const { bytes } = target.heap;
    if (start === end) target.putByte(0);
    else if (bytes[start] < 0x80 || !this.utf8) target.putByte(bytes[start]);
    else target.putBytes(start, start + characterWidth(bytes, start, end));
  }
}

/** Like the C library, this encodes all 31-bit codes, not just those of Unicode. */
function putSequence(target: Cell, code: number): void {
  let continuations = 1;
  while (continuations < 5 && code >> (5 * continuations + 6) !== 0) continuations++;
  target.putByte(((0xff80 >> continuations) & 0xff) | (code >> (6 * continuations)));
  for (let shift = 6 * (continuations - 1); shift >= 0; shift -= 6)
    target.putByte(0x80 | ((code >> shift) & 0x3f));
}

/**
 * Pads the number in the last `length` bytes to its width.
 * Zeros go after the first `prefixLength` of them.
 */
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
