import type { Cell } from '../values/cell';
import { characterWidth, decodeCharacter, encodeCharacter } from './utf8';

const CAPITAL_A = 65,
  SMALL_A = 97;

export function toLower(result: Cell, text: Cell): Cell {
  return changeCase(result, text, CAPITAL_A);
}

export function toUpper(result: Cell, text: Cell): Cell {
  return changeCase(result, text, SMALL_A);
}

/** The form in which texts are compared under IGNORECASE. */
export function foldCase(text: Cell): string {
  return toLower(text.context.foldCell, text).toString();
}

function changeCase(result: Cell, text: Cell, firstLetter: number): Cell {
  const { start, end } = text.toText();
  result.clear().reserve(end - start);
  const isBeyondAscii =
    text.heap.kernel.flipCase(result.end, start, end - start, firstLetter) !== 0;
  if (isBeyondAscii && text.context.utf8)
    changeCaseOfCharacters(result, start, end, firstLetter === SMALL_A);
  else result.end += end - start;
  return result;
}

function changeCaseOfCharacters(
  result: Cell,
  start: number,
  end: number,
  toCapitals: boolean,
): void {
  const { bytes } = result.heap;
  const firstLetter = toCapitals ? SMALL_A : CAPITAL_A;
  for (let at = start, width; at < end; at += width) {
    width = characterWidth(bytes, at, end);
    if (width > 1)
      result.putString(encodeCharacter(otherCase(decodeCharacter(bytes, at, width), toCapitals)));
    else result.putByte((bytes[at] - firstLetter) >>> 0 < 26 ? bytes[at] ^ 32 : bytes[at]);
  }
}

/** As in C, one character maps to one: "ß" stays, and "İ" loses its dot. */
function otherCase(codePoint: number, toCapitals: boolean): number {
  const character = String.fromCodePoint(codePoint);
  const mapped = toCapitals ? character.toUpperCase() : character.toLowerCase();
  return toCapitals && mapped.length > character.length
    ? codePoint
    : (mapped.codePointAt(0) ?? codePoint);
}
