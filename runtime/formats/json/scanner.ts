import { Byte, CASE_BIT } from '../../bytes';
import type { Heap } from '../../memory/heap';
import type { TextBuffer } from '../../memory/text-buffer';
import { encodeCharacter } from '../../text/utf8';

/** In place of an address. */
export const enum Fault {
  Invalid = -1,
  /** The text ends too soon, so more input may mend it. */
  Incomplete = -2,
}

const isDigit = (byte: number): boolean => (byte - Byte.Zero) >>> 0 < 10;

/** By their first byte. Python writes the last three, though JSON has no such numbers. */
const WORDS = new Map(
  ['true', 'false', 'NaN', 'Infinity', '-Infinity'].map((word) => [word.charCodeAt(0), word]),
);

/** The number that the valid value at an address stands for, if it is a word other than `null`. */
export function valueOfLiteral(bytes: Uint8Array, at: number): number | undefined {
  switch (bytes[at]) {
    case Byte.LetterT:
      return 1;
    case Byte.LetterF:
      return 0;
    case Byte.CapitalN:
      return NaN;
    case Byte.CapitalI:
      return Infinity;
    case Byte.Minus:
      return bytes[at + 1] === Byte.CapitalI ? -Infinity : undefined;
    default:
      return undefined;
  }
}

export const isOpener = (byte: number): boolean =>
  byte === Byte.OpenBrace || byte === Byte.OpenBracket;

/**
 * Steps over JSON and checks it on the way. Each method returns the address after what it read, or
 * a `Fault`.
 */
export class JsonScanner {
  /** Where the text ends. */
  end = 0;
  /** Whether the last string had a backslash. */
  hasEscape = false;
  /**
   * The closing bytes of the containers that are open. A list of its own lets any depth through.
   */
  private readonly closers: number[] = [];

  constructor(private readonly heap: Heap) {}

  space(at: number): number {
    const {
      end,
      heap: { bytes },
    } = this;
    while (at < end && bytes[at] <= Byte.Space) at++;
    return at;
  }

  value(start: number): number {
    const {
      closers,
      heap: { bytes },
    } = this;
    let depth = 0;
    for (let at = start; ;) {
      if (at >= this.end) return Fault.Incomplete;
      const first = bytes[at];
      if (first === Byte.OpenBrace || first === Byte.OpenBracket) {
        // Each closer comes two after its opener in ASCII.
        closers[depth++] = first + 2;
        at = this.space(at + 1);
        if (at < this.end && bytes[at] !== first + 2) {
          if (first === Byte.OpenBrace && (at = this.afterKey(this.key(at))) < 0) return at;
          continue;
        }
      } else if ((at = first === Byte.Quote ? this.string(at) : this.literal(at)) < 0) {
        return at;
      }
      for (; ; at++, depth--) {
        if (depth === 0) return at;
        if ((at = this.space(at)) >= this.end) return Fault.Incomplete;
        if (bytes[at] !== closers[depth - 1]) break;
      }
      if (bytes[at] !== Byte.Comma) return Fault.Invalid;
      at = this.space(at + 1);
      if (closers[depth - 1] === Byte.CloseBrace && (at = this.afterKey(this.key(at))) < 0)
        return at;
    }
  }

  key(at: number): number {
    return at >= this.end
      ? Fault.Incomplete
      : this.heap.bytes[at] === Byte.Quote
        ? this.string(at)
        : Fault.Invalid;
  }

  /** Steps over the colon, to the value. */
  afterKey(keyEnd: number): number {
    if (keyEnd < 0) return keyEnd;
    const at = this.space(keyEnd);
    return at >= this.end
      ? Fault.Incomplete
      : this.heap.bytes[at] === Byte.Colon
        ? this.space(at + 1)
        : Fault.Invalid;
  }

  string(start: number): number {
    const {
      end,
      heap: { bytes },
    } = this;
    this.hasEscape = false;
    for (let at = start + 1; at < end; at++) {
      const byte = bytes[at];
      if (byte > Byte.Quote && byte !== Byte.Backslash) continue;
      if (byte === Byte.Quote) return at + 1;
      if (byte === Byte.Newline) return Fault.Invalid;
      if (byte !== Byte.Backslash) continue;
      this.hasEscape = true;
      if (bytes[at + 1] !== Byte.Newline) at++;
    }
    return Fault.Incomplete;
  }

  private literal(start: number): number {
    const first = this.heap.bytes[start];
    const isNamed = first === Byte.Minus && this.heap.bytes[start + 1] === Byte.CapitalI;
    if (isDigit(first) || (first === Byte.Minus && !isNamed)) return this.number(start);
    const word = WORDS.get(first) ?? 'null';
    for (let index = 0; index < word.length; index++) {
      if (start + index >= this.end) return Fault.Incomplete;
      if (this.heap.bytes[start + index] !== word.charCodeAt(index)) return Fault.Invalid;
    }
    return start + word.length;
  }

  private number(start: number): number {
    const {
      end,
      heap: { bytes },
    } = this;
    const first = bytes[start] === Byte.Minus ? start + 1 : start;
    let at = this.digits(first);
    if (at > first + 1 && bytes[first] === Byte.Zero) return Fault.Invalid;
    if (at >= 0 && at < end && bytes[at] === Byte.Point) at = this.digits(at + 1);
    if (at < 0 || at >= end || (bytes[at] | CASE_BIT) !== Byte.LetterE) return at;
    const isSigned = at + 1 < end && (bytes[at + 1] === Byte.Plus || bytes[at + 1] === Byte.Minus);
    return this.digits(at + (isSigned ? 2 : 1));
  }

  private digits(start: number): number {
    const {
      end,
      heap: { bytes },
    } = this;
    let at = start;
    while (at < end && isDigit(bytes[at])) at++;
    return at > start ? at : at >= end ? Fault.Incomplete : Fault.Invalid;
  }
}

const ESCAPED = new Map(
  Array.from('"\\/bfnrt', (letter, index) => [
    letter.charCodeAt(0),
    '"\\/\b\f\n\r\t'.charCodeAt(index),
  ]),
);
const UNICODE = /^\\u([\da-fA-F]{4})(?:\\u([dD][c-fC-F][\da-fA-F]{2}))?/;
/** Go's loggers write both, and nginx the first. */
const GO_ESCAPE = /^\\(?:x([\da-fA-F]{2})|U00((?:0[\da-fA-F]|10)[\da-fA-F]{4}))/;

/**
 * Appends the value of the text between a string's quotes, which is never longer, and returns where
 * it starts.
 */
export function unescapeJson(target: TextBuffer, start: number, end: number): number {
  const { bytes, kernel } = target.heap;
  const value = target.end;
  for (let at = start; at < end;) {
    const found = kernel.findByte(at, end, Byte.Backslash);
    target.putBytes(at, found < 0 ? end : found);
    if (found < 0) break;
    const escaped = ESCAPED.get(bytes[found + 1]);
    const length = escaped === undefined ? putNumbered(target, found, end) : 0;
    // What is no escape stays as it is.
    if (length === 0) target.putByte(escaped ?? Byte.Backslash);
    at = found + (length || (escaped === undefined ? 1 : 2));
  }
  return value;
}

/** Returns the length of the escape, or 0. Half a surrogate pair becomes U+FFFD. */
function putNumbered(target: TextBuffer, at: number, end: number): number {
  const text = target.heap.read(at, Math.min(at + 12, end));
  const [escape, byte, codePoint] = GO_ESCAPE.exec(text) ?? [];
  if (byte) target.putByte(parseInt(byte, 16));
  if (codePoint) target.putString(encodeCharacter(parseInt(codePoint, 16)));
  if (escape) return escape.length;
  const [, first, second] = UNICODE.exec(text) ?? [];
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
