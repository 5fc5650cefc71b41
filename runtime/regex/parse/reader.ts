// The lexical level of a regex: its escapes, its characters and its bracket expressions.
import { AwkError } from '../../errors';
import { characterWidth, encodeCharacter, wideCharacter } from '../../text/utf8';
import { CharSet, type NamedClass, namedClass, type RegexOptions } from './char-set';

const MOST_BYTES_QUOTED = 200;

/** A position in the text of a regex whose escapes are expanded. */
export class PatternReader {
  readonly text: string;
  at = 0;
  private bytes: Uint8Array | undefined;

  constructor(
    private readonly source: string,
    readonly options: RegexOptions,
  ) {
    this.text = expandEscapes(source, options);
  }

  /** The empty string past the end. */
  peek(ahead = 0): string {
    return this.text.charAt(this.at + ahead);
  }

  accept(expected: string): boolean {
    if (!this.text.startsWith(expected, this.at)) return false;
    this.at += expected.length;
    return true;
  }

  readCharacter(): number {
    const { text, at } = this;
    if (text.charCodeAt(at) < 128 || !this.options.utf8) return text.charCodeAt(this.at++);
    this.bytes ??= Buffer.from(text, 'latin1');
    const width = characterWidth(this.bytes, at, text.length);
    this.at += width;
    return wideCharacter(this.bytes, at, width);
  }

  fail(cause: string): never {
    const { source } = this;
    const quoted =
      source.length > MOST_BYTES_QUOTED ? `${source.slice(0, MOST_BYTES_QUOTED)}...` : source;
    throw new AwkError(`invalid regexp: ${cause}: /${quoted}/`);
  }
}

/** So much of a regex is searched for an open bracket. */
const NEIGHBOURHOOD = 64;
const CONTROL_LETTERS = 'abfnrtv';
const CONTROL_CHARACTERS = '\x07\b\f\n\r\t\v';
const METACHARACTERS = '\\^$.[]|()*+?{}-';
const GAWK_OPERATORS = "<>`'ByswSW";

/**
 * Replaces awk's escapes by the bytes they stand for, which is the first step in reading a regex.
 * Each backslash that remains either quotes the next character or begins one of gawk's operators.
 */
function expandEscapes(source: string, options: RegexOptions): string {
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
    if (source[at + 1] === 'b' && options.dialect === 'gawk' && touchesWord(source, at))
      warn("regexp escape sequence `\\b' is a backspace");
    expanded += source.slice(done, at) + expand(source.slice(at + 1, end), options, warn);
    done = end;
  }
  for (const message of warnings) options.warn?.(message);
  return expanded + source.slice(done);
}

/**
 * Whether the `\b` at this place looks meant as the edge of a word,
 * unlike those of `.\b` and `[\b]`.
 */
function touchesWord(source: string, at: number): boolean {
  const before = source.slice(Math.max(0, at - NEIGHBOURHOOD), at);
  const after = source.slice(at + 2);
  const isInBrackets = /\[\^?(?:\[:\w+:\]|[^\]])*$/.test(before.replace(/\\./g, '_'));
  const besideWord =
    /(?:(?<!\\)[a-zA-Z\d]|\\w|[)}]|(?:\]|\\[wdS])[+*]?)$/.test(before) ||
    /^(?:[a-zA-Z\d([]|\\[wdS])/.test(after);
  return besideWord && !isInBrackets && !/[._]$/.test(before);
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

/** Reads a bracket expression from behind its `[`. */
export function readBracket(reader: PatternReader): CharSet {
  const set = new CharSet(reader.options);
  const negated = reader.accept('^');
  do readMember(reader, set);
  while (!reader.accept(']'));
  return negated ? set.negate() : set;
}

function readMember(reader: PatternReader, set: CharSet): void {
  if (reader.accept('[:')) {
    set.addClass(readClass(reader));
  } else if (reader.accept('[=')) {
    set.addEquivalents(readElement(reader, '=]'));
  } else {
    const first = readRangeEnd(reader);
    const isRange = reader.peek(1) !== ']' && reader.accept('-');
    const last = isRange ? readRangeEnd(reader) : first;
    if (last < first) reader.fail('a range ends before it starts');
    set.addRange(first, last);
  }
}

function readClass(reader: PatternReader): NamedClass {
  const close = reader.text.indexOf(':]', reader.at);
  if (close < 0) reader.fail('unmatched [:');
  const name = reader.text.slice(reader.at, close);
  reader.at = close + 2;
  return namedClass(name) ?? reader.fail(`unknown character class [:${name}:]`);
}

function readRangeEnd(reader: PatternReader): number {
  if (reader.accept('[.')) return readElement(reader, '.]');
  if (reader.accept('[:') || reader.accept('[=')) reader.fail('a range ends in a class');
  reader.accept('\\');
  return readCharacter(reader);
}

function readElement(reader: PatternReader, close: string): number {
  const character = readCharacter(reader);
  if (!reader.accept(close))
    reader.fail(`[${close[0]} must be followed by one character and ${close}`);
  return character;
}

function readCharacter(reader: PatternReader): number {
  if (reader.peek() === '') reader.fail('unmatched [');
  return reader.readCharacter();
}
