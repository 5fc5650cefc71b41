import type { Warn } from '../errors';
import { encodeCharacter } from './utf8';

export interface EscapeOptions {
  readonly utf8: boolean;
  /** POSIX has neither `\x` nor `\u`. */
  readonly posix: boolean;
  readonly warn: Warn;
}

const NAMED: Readonly<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
  '"': '"',
  '\n': '',
};
const ESCAPE = /\\(?:([0-7]{1,3})|x([\da-fA-F]{1,2})|u([\da-fA-F]{1,8})|\r?(\n)|([^]))/g;

/**
 * Expands the escapes of a string constant or a command-line assignment. A final backslash stays.
 */
export function expandEscapes(text: string, options: EscapeOptions): string {
  if (!text.includes('\\')) return text;
  return text.replace(
    ESCAPE,
    (escape, octal?: string, hex?: string, unicode?: string, newline?: string, other?: string) => {
      if (octal !== undefined) return String.fromCharCode(parseInt(octal, 8) & 255);
      if (options.posix && (hex ?? unicode) !== undefined) return escape.slice(1);
      if (hex !== undefined) return String.fromCharCode(parseInt(hex, 16));
      if (unicode !== undefined) return unicodeCharacter(parseInt(unicode, 16), options);
      const letter = newline ?? other ?? '';
      if (Object.hasOwn(NAMED, letter)) return NAMED[letter];
      options.warn(`escape sequence \`\\${letter}' treated as plain \`${letter}'`);
      return letter;
    },
  );
}

function unicodeCharacter(codePoint: number, { utf8, warn }: EscapeOptions): string {
  const isSurrogate = codePoint >= 0xd800 && codePoint <= 0xdfff;
  if (codePoint < 128 || (utf8 && codePoint <= 0x10ffff && !isSurrogate))
    return encodeCharacter(codePoint);
  warn(`\\u${codePoint.toString(16)} is not a character of this locale, and becomes "?"`);
  return '?';
}

const SPELLED: Readonly<Record<string, string>> = {
  '\x07': '\\a',
  '\b': '\\b',
  '\f': '\\f',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
  '\v': '\\v',
  '\\': '\\\\',
  '"': '\\"',
};

/** The string constant that has this value. */
export function quoteString(text: string): string {
  const spell = (character: string): string =>
    SPELLED[character] ?? `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return `"${text.replace(/[^ !#-[\]-~\x80-\xff]/g, spell)}"`;
}
