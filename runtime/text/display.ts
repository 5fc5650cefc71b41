// Text from the data, made fit for a terminal.
import type StringWidth from 'string-width';
import { fromByteString, fromByteStringLossless, isStrayByte, toByteString } from './utf8';

const PRINTABLE_ASCII = /^[ -~]*$/;
/**
 * Controls, line separators, the marks that turn the direction of what follows, and stray bytes.
 */
const UNSAFE = /[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\udc80-\udcff]/gu;
/**
 * Letters that never join their neighbours.
 * They spare `string-width`, which takes 20 µs for a word.
 */
const NARROW = /^[ -~\xc0-\u02af\u0386-\u0482]*$/;
const WIDE = /[\u3041-\u3096\u30a1-\u30fc\u4e00-\u9fff\uac00-\ud7a3]/g;
const SPELLED: Readonly<Record<string, string>> = { '\t': '\\t', '\n': '\\n', '\r': '\\r' };

function spell(character: string): string {
  const code = character.charCodeAt(0);
  if (code >= 0x80 && !isStrayByte(code)) return `\\u${code.toString(16).padStart(4, '0')}`;
  return SPELLED[character] ?? `\\x${(code & 0xff).toString(16).padStart(2, '0')}`;
}

/** Spells out whatever a terminal would act on, or could not show. */
export function visible(text: string): string {
  if (PRINTABLE_ASCII.test(text)) return text;
  return toByteString(fromByteStringLossless(text).replace(UNSAFE, spell));
}

/** The columns that a visible text takes. */
export function displayWidth(text: string): number {
  if (PRINTABLE_ASCII.test(text)) return text.length;
  const characters = fromByteString(text);
  const doubled = characters.replace(WIDE, '..');
  if (NARROW.test(doubled)) return doubled.length;
  if (typeof Intl !== 'object' || !Intl.Segmenter) return [...characters].length;
  return (require('string-width') as { default: typeof StringWidth }).default(characters);
}

/** Cuts a visible text to a width, and ends it with `...` if anything is left out. */
export function shortened(text: string, width: number): string {
  // No character that a person would write has more bytes for each of its columns.
  const longest = 32 * width;
  if (text.length <= longest && displayWidth(text) <= width) return text;
  let kept = '';
  for (const character of fromByteString(text.slice(0, longest))) {
    const longer = kept + toByteString(character);
    if (displayWidth(longer) > width - 3) break;
    kept = longer;
  }
  return `${kept}...`;
}
