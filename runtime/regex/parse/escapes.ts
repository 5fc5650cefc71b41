import { encodeCharacter } from '../../text/utf8';
import type { RegexOptions } from './options';

const CONTROL_LETTERS = 'abfnrtv';
const CONTROL_CHARACTERS = '\x07\b\f\n\r\t\v';
const METACHARACTERS = '\\^$.[]|()*+?{}-';
const GAWK_OPERATORS = "<>`'ByswSW";

/**
 * Replaces awk's escapes by the bytes they stand for, which is the first step in reading a regex.
 * Each backslash that remains either quotes the next character or begins one of gawk's operators.
 */
export function expandEscapes(source: string, options: RegexOptions): string {
  if (!source.includes('\\')) return source;
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  let expanded = '';
  let done = 0;
  for (
    let at = source.indexOf('\\');
    at >= 0 && at + 1 < source.length;
    at = source.indexOf('\\', done)
  ) {
    const end = escapeEnd(source, at + 1, options);
    expanded += source.slice(done, at) + expand(source.slice(at + 1, end), options, warn);
    done = end;
  }
  for (const message of warnings) options.warn?.(message);
  return expanded + source.slice(done);
}

function escapeEnd(source: string, first: number, { dialect }: RegexOptions): number {
  const kind = source[first];
  const isOctal = kind >= '0' && kind <= '7';
  const moreDigits = isOctal
    ? 2
    : dialect === 'posix'
      ? 0
      : kind === 'x'
        ? 2
        : kind === 'u'
          ? 8
          : 0;
  let end = first + 1;
  while (end <= first + moreDigits && !Number.isNaN(parseInt(source.charAt(end), isOctal ? 8 : 16)))
    end++;
  return end;
}

function expand(escape: string, options: RegexOptions, warn: (message: string) => void): string {
  const first = escape[0];
  if (first >= '0' && first <= '7')
    return numbered(String.fromCharCode(parseInt(escape, 8) & 255), options);
  if (escape.length > 1) {
    const value = parseInt(escape.slice(1), 16);
    if (first === 'x') return numbered(String.fromCharCode(value), options);
    if (isCharacter(value, options.utf8)) return numbered(encodeCharacter(value), options);
    warn("invalid `\\u' escape sequence");
    return '\\?';
  }
  if (CONTROL_LETTERS.includes(first)) return CONTROL_CHARACTERS[CONTROL_LETTERS.indexOf(first)];
  if (METACHARACTERS.includes(first) || first === '/') return `\\${first}`;
  if (options.dialect === 'gawk' && GAWK_OPERATORS.includes(first)) return `\\${first}`;
  if (first === '8' || first === '9')
    warn(`regexp escape sequence \`\\${first}' treated as plain \`${first}'`);
  else if (first !== 'x' && first !== 'u')
    warn(`regexp escape sequence \`\\${first}' is not a known regexp operator`);
  else if (options.dialect !== 'posix') warn(`no hex digits in \`\\${first}' escape sequence`);
  return GAWK_OPERATORS.includes(first) ? first : `\\${first}`;
}

/** A metacharacter that is given by its number is still one, except in traditional awk. */
function numbered(character: string, { dialect }: RegexOptions): string {
  return dialect === 'traditional' && METACHARACTERS.includes(character)
    ? `\\${character}`
    : character;
}

function isCharacter(value: number, utf8: boolean): boolean {
  return utf8 ? value <= 0x10ffff && (value < 0xd800 || value > 0xdfff) : value < 128;
}
