// The text functions that count characters.
// ASCII, and everything in a byte locale, is counted by offsets alone.
import { characterWidth, decodeCharacter, encodeCharacter, skipCharacters } from '../text/utf8';
import { type Cell, Has, Kind, LONG_TEXT, State } from './cell';

export function lengthOf(text: Cell): number {
  const { plainText } = text.context;
  return (text.state & plainText) === plainText ? text.end - text.start : lengthOfAny(text);
}

function lengthOfAny(text: Cell): number {
  if (text.state & Has.String && !text.context.utf8) return text.string.length;
  const holder = holderOf(text);
  return countsBytes(holder) ? holder.end - holder.start : holder.characterCount;
}

/**
 * Where `substr` starts among the bytes of a range.
 * As in gawk, fractions are cut off, and a start below 1 is 1.
 */
export function substringStart(start: number, end: number, first: number): number {
  return first >= 1 ? (first < end - start + 1 ? start + (first | 0) - 1 : end) : start;
}

export function substringEnd(start: number, end: number, count: number): number {
  return count >= 1 ? (count < end - start ? start + (count | 0) : end) : start;
}

export function substring(result: Cell, text: Cell, first: number, count: number): Cell {
  const { plainText } = text.context;
  if ((text.state & plainText) !== plainText) return substringOfAny(result, text, first, count);
  const start = substringStart(text.start, text.end, first);
  return result.setView(start, substringEnd(start, text.end, count), Kind.String | plainText);
}

function substringOfAny(result: Cell, text: Cell, first: number, count: number): Cell {
  const holder = holderOf(text);
  const { start, end } = holder;
  const skipped = substringStart(start, end, first) - start;
  const wanted = substringEnd(start + skipped, end, count) - start - skipped;
  // Only the characters before the cuts need counting,
  // but what is known of a long text must be handed on.
  const counted =
    start + skipped + wanted === end && count >= end - start ? skipped : skipped + wanted;
  if (
    (end - start <= LONG_TEXT && holder.heap.isShortAscii(start, start + counted)) ||
    countsBytes(holder)
  )
    result.setView(
      start + skipped,
      start + skipped + wanted,
      State.StringText | (holder.state & Has.Ascii),
    );
  else viewCharacters(result, holder, skipped, wanted);
  if (holder === text) return result;
  // The bytes of a long string are only lent.
  if (result.end - result.start > LONG_TEXT) return text.context.longStrings.slice(holder, result);
  result.own();
  return result;
}

export function indexOf(text: Cell, part: Cell): number {
  const { context, heap } = text;
  if (context.ignoreCase) return indexIgnoringCase(text, part);
  const { start, end } = text.toText();
  const length = part.toText().end - part.start;
  if (length === 0) return 1;
  const found =
    length === 1
      ? heap.kernel.findByte(start, end, heap.bytes[part.start])
      : heap.kernel.findBytes(start, end, part.start, length);
  return found < 0 ? 0 : charactersBetween(text, start, found) + 1;
}

/** The number of characters in a part of a cell's text. */
export function charactersBetween(text: Cell, start: number, end: number): number {
  const { heap } = text;
  if (text.state & Has.Ascii || text.context.utf8 === false || heap.isShortAscii(start, end))
    return end - start;
  text.context.asciiChecks++;
  let count = 0;
  for (let at = start; at < end;) {
    const wide = heap.kernel.skipAscii(at, end);
    count += wide - at;
    // Wide characters tend to come together, so the kernel is called again only behind some ASCII.
    at = wide;
    for (let calm = 0; at < end && calm < 2; count++) {
      calm = heap.bytes[at] < 0x80 ? calm + 1 : 0;
      at += calm > 0 ? 1 : characterWidth(heap.bytes, at, end);
    }
  }
  return count;
}

function indexIgnoringCase(text: Cell, part: Cell): number {
  const foldedPart = foldCase(part);
  const found = foldCase(text).indexOf(foldedPart);
  const folded = text.context.foldCell;
  return found < 0 ? 0 : charactersBetween(folded, folded.start, folded.start + found) + 1;
}

/** The cell that keeps the bytes of a text, and with them what is known of its characters. */
function holderOf(text: Cell): Cell {
  if (text.state & Has.Text) return text;
  text.toText();
  return text.state & Has.Text || !(text.state & Has.String)
    ? text
    : text.context.longStrings.holderOf(text.string);
}

function countsBytes(text: Cell): boolean {
  return (
    (text.state & Has.Ascii) !== 0 ||
    !text.context.utf8 ||
    (!(text.state & Has.Mark) && (text.isAscii() || setMark(text)))
  );
}

function setMark(text: Cell): false {
  text.characterCount = charactersBetween(text, text.start, text.end);
  text.markCharacters = text.markBytes = 0;
  text.state |= Has.Mark;
  return false;
}

/**
 * Walks from the last place asked for,
 * so that a loop over the characters stays linear in either direction.
 */
function viewCharacters(result: Cell, text: Cell, skipped: number, wanted: number): void {
  const { bytes } = text.heap;
  const { start, end } = text;
  const goal = Math.min(skipped, text.characterCount);
  const fromMark = goal >= text.markCharacters >> 1;
  let characters = fromMark ? text.markCharacters : 0;
  let at = fromMark ? start + text.markBytes : start;
  for (; characters > goal; characters--) at = previousCharacter(bytes, start, at);
  at = skipCharacters(bytes, at, end, goal - characters);
  text.markCharacters = goal;
  text.markBytes = at - start;
  result.setView(
    at,
    goal + wanted >= text.characterCount ? end : skipCharacters(bytes, at, end, wanted),
    State.StringText | Has.Mark,
  );
  result.characterCount = Math.min(wanted, text.characterCount - goal);
  result.markCharacters = result.markBytes = 0;
}

function previousCharacter(bytes: Uint8Array, start: number, at: number): number {
  for (let width = 2; width <= 4 && at - width >= start; width++) {
    if (characterWidth(bytes, at - width, at) === width) return at - width;
  }
  return at - 1;
}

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
  if (!isBeyondAscii) result.state |= Has.Ascii;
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
