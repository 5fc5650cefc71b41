// A character is a byte, or in UTF-8 mode a code point. There, those above 127 are called wide.
import { characterWidth, decodeCharacter } from '../../text/utf8';

/** A byte that is no part of a valid sequence stands as a low surrogate, which no valid sequence yields. */
const STRAY_BYTES = 0xdc00;

export function isStrayByte(character: number): boolean {
  return character >> 8 === STRAY_BYTES >> 8;
}

/** The wide character at `at`, whose width is known. */
export function wideCharacter(bytes: Uint8Array, at: number, width: number): number {
  return width === 1 ? STRAY_BYTES + bytes[at] : decodeCharacter(bytes, at, width);
}

/** The length of the character that ends at `at`. */
export function widthBefore(bytes: Uint8Array, start: number, at: number): number {
  let lead = at - 1;
  while (lead > start && at - lead < 4 && (bytes[lead] & 0xc0) === 0x80) lead--;
  return lead + characterWidth(bytes, lead, at) === at ? at - lead : 1;
}

/** Where the text ends if a last character that may still lack bytes is left out. */
export function endOfWholeCharacters(bytes: Uint8Array, start: number, end: number): number {
  for (let lead = end - 1; lead >= start && end - lead < 4 && bytes[lead] >= 0x80; lead--) {
    const byte = bytes[lead];
    if (byte >= 0xc0) return lead + (byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4) > end ? lead : end;
  }
  return end;
}

export function isAsciiLetter(character: number): boolean {
  return (character | 32) >= 97 && (character | 32) <= 122;
}

/** The forms of a wide character in either case, itself included. None is ASCII, so ASCII folds by one bit. */
export function caseVariants(character: number): number[] {
  const upper = mapped(character, String.fromCodePoint(character).toUpperCase());
  const lower = mapped(character, String.fromCodePoint(character).toLowerCase());
  return [character, upper, lower];
}

function mapped(character: number, text: string): number {
  const first = text.codePointAt(0) ?? character;
  return first >= 128 && String.fromCodePoint(first) === text ? first : character;
}

/** The character without its accents. */
export function baseLetter(character: number): number {
  const [base, ...accents] = String.fromCodePoint(character).normalize('NFD');
  const isAccent = (mark: string): boolean => mark >= '\u0300' && mark <= '\u036f';
  return accents.every(isAccent) ? (base.codePointAt(0) ?? character) : character;
}
