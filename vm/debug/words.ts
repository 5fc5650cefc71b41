import { AwkError } from '../../runtime/errors';

/** Cuts text at the separators that stand outside strings and brackets, and drops empty pieces. */
export function splitOutside(text: string, separator: RegExp): string[] {
  const pieces = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/"(?:\\[^]|[^"\\])*"|[^]/g)) {
    if (token === '(' || token === '[') depth++;
    else if (token === ')' || token === ']') depth--;
    if (depth === 0 && token.length === 1 && separator.test(token)) pieces.push('');
    else pieces[pieces.length - 1] += token;
  }
  return pieces.map(trim).filter((piece) => piece !== '');
}

/** JavaScript's own `trim` would take the byte 0xa0 off a UTF-8 character. */
export function trim(text: string): string {
  return text.replace(/^[ \t\r]+|[ \t\r]+$/g, '');
}

/** The first word, and what follows it. */
export function firstWord(text: string): [word: string, rest: string] {
  const [word = ''] = splitOutside(text, /[ \t]/);
  return [word, trim(trim(text).slice(word.length))];
}

/** gawk wants awk code in a command to be in double quotes. Here they may be left out. */
export function unquoted(code: string): string {
  return /^"(?:\\[^]|[^"\\])*"$/.test(code) ? code.slice(1, -1).replace(/\\(["\\])/g, '$1') : code;
}

export function integerIn(
  text: string,
  { least = 1, absent }: { least?: number; absent?: number } = {},
): number {
  if (text === '' && absent !== undefined) return absent;
  if (/^-?\d+$/.test(text) && Number(text) >= least) return Number(text);
  const wanted = least > 0 ? 'a positive number' : least === 0 ? 'a number from 0 on' : 'a number';
  throw new AwkError(text === '' ? `${wanted} is missing` : `expected ${wanted}, not \`${text}'`);
}

/** The names that a word may be short for: only itself, if it is one of them. */
export function expansions(word: string, names: readonly string[]): string[] {
  return names.includes(word) ? [word] : names.filter((name) => name.startsWith(word));
}
