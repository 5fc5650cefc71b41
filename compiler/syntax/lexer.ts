import { Byte } from '../../runtime/bytes';
import { expandEscapes } from '../../runtime/text/escapes';
import { NumberSyntax, scanNumber } from '../../runtime/values/parse-number';
import type { CompileOptions, Dialect } from '../options';
import type { Diagnostics, PlacedSource } from '../source';
import type { Comment } from './ast';

export interface Token {
  /**
   * "number", "string", "regex", "name", "newline" or "end"; for an operator or a
   * keyword, its text.
   */
  readonly kind: string;
  /** A string's value, a regex's source, or else the text as it is written. */
  readonly text: string;
  readonly at: number;
  readonly end: number;
}

const POSIX_KEYWORDS = new Set([
  'BEGIN',
  'END',
  'break',
  'continue',
  'delete',
  'do',
  'else',
  'exit',
  'for',
  'function',
  'getline',
  'if',
  'in',
  'next',
  'nextfile',
  'print',
  'printf',
  'return',
  'while',
]);
export const GAWK_KEYWORDS: ReadonlySet<string> = new Set([
  'BEGINFILE',
  'ENDFILE',
  'case',
  'default',
  'switch',
]);
const SYNONYMS = new Map([
  ['func', 'function'],
  ['**', '^'],
  ['**=', '^='],
]);

const SPACE = /(?:[ \t\r]|\\\r?\n)*/y;
const NAME = /[A-Za-z_]\w*(?:::[A-Za-z_]\w*)?/y;
const NUMBER =
  /0[xX][\da-fA-F]+(?:(?:\.[\da-fA-F]*)?[pP][-+]?\d+)?|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?/y;
const OPERATOR = /\*\*=?|[-+*/%^!<>=]=|\+\+|--|&&|\|\||\|&|>>|!~|[-+*/%^!<>=~?:;,$@|(){}[\]]/y;
const PLAIN_INTEGER = /^(?:0|[1-9]\d*)$/;
const PLAIN_STRING = /"[^"\\\n]*"/y;
const PLAIN_REGEX = /[^/\\[\n]*\//y;
const BRACKET_CLASS = /\[([:.=])[^\n\]]*\1\]/y;

/** What the first character tells of a token. */
const enum Lead {
  Other,
  Blank,
  Letter,
  Digit,
  Punctuation,
}

const LEADS = new Uint8Array(256);
for (const [lead, characters] of [
  [Lead.Blank, '\t\r\\#'],
  [Lead.Letter, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz'],
  [Lead.Digit, '0123456789.'],
  [Lead.Punctuation, '(){}[];,$?:~'],
] as const)
  for (let at = 0; at < characters.length; at++) LEADS[characters.charCodeAt(at)] = lead;

export function isKeyword(word: string): boolean {
  return POSIX_KEYWORDS.has(word) || GAWK_KEYWORDS.has(word) || word === 'func';
}

export function scanLiteral(text: string, dialect: Dialect): ReturnType<typeof scanNumber> {
  if (PLAIN_INTEGER.test(text)) return { value: Number(text), length: text.length };
  return scanNumber(text, dialect === 'gawk' ? NumberSyntax.Source : NumberSyntax.Decimal);
}

/**
 * Cuts one source into tokens.
 * Only the parser knows where a slash starts a regex, and then calls `rescanAsRegex`.
 */
export class Lexer {
  /**
   * The parameters of the function that is being read.
   * They hide the keywords that POSIX does not reserve.
   */
  parameters: readonly string[] = [];
  private offset = 0;

  constructor(
    private readonly source: PlacedSource,
    private readonly options: CompileOptions,
    private readonly diagnostics: Diagnostics,
    private readonly comments: Comment[],
  ) {}

  next(): Token {
    const { text } = this.source;
    while (text.charCodeAt(this.offset) === Byte.Space) this.offset++;
    let lead = LEADS[text.charCodeAt(this.offset) & 255];
    if (lead === Lead.Blank) {
      this.skipSpaceAndComment();
      lead = LEADS[text.charCodeAt(this.offset) & 255];
    }
    const start = this.offset;
    const character = text[start];
    if (lead === Lead.Letter) return this.word(this.take(NAME) as string, start);
    if (lead === Lead.Punctuation) return this.token(character, character, this.offset++);
    if (character === undefined) return this.token('end', '', start);
    if (character === '"') return this.string();
    if (character === '\n') return this.token('newline', '\n', this.offset++);
    const number = lead === Lead.Digit ? this.take(NUMBER) : undefined;
    if (number) return this.number(number, start);
    const operator = this.take(OPERATOR);
    if (operator) return this.operator(operator, start);
    if (character === '\\')
      return this.fail(
        'a backslash outside a string must be the last character of its line',
        start,
      );
    return this.fail(
      `invalid character '${/[\xc0-\xff][\x80-\xbf]*|[^]/.exec(this.source.text.slice(start, start + 4))?.[0]}'`,
      start,
    );
  }

  /** The character right after a token: a call has no space before its parenthesis. */
  characterAfter(token: Token): string | undefined {
    return this.source.text[token.end - this.source.base];
  }

  /** Goes back, so that `next` returns what follows this token. */
  resumeAfter(token: Token): void {
    this.offset = token.end - this.source.base;
  }

  /** Whether a slash follows this token on its line. */
  hasSlashAfter({ end }: Token): boolean {
    const restOfLine = /[^\n/]*\//y;
    restOfLine.lastIndex = end - this.source.base;
    return restOfLine.test(this.source.text);
  }

  rescanAsRegex(slash: Token): Token {
    const { text } = this.source;
    const start = slash.at - this.source.base;
    let inBrackets = false;
    let source = '';
    this.offset = start + 1;
    const plain = this.take(PLAIN_REGEX);
    if (plain) return this.token('regex', plain.slice(0, -1), start);
    while (text[this.offset] !== '/' || inBrackets) {
      const character = text[this.offset];
      if (character === undefined || character === '\n') this.fail('unterminated regex', start);
      if (this.take(/\\\r?\n/y)) continue;
      const piece =
        this.take(/\\[^]/y) ??
        this.take(inBrackets ? BRACKET_CLASS : /\[\^?\]?/y) ??
        text[this.offset++];
      if (inBrackets ? piece === ']' : character === '[') inBrackets = !inBrackets;
      source += piece;
    }
    this.offset++;
    return this.token('regex', source, start);
  }

  private skipSpaceAndComment(): void {
    this.take(SPACE);
    if (this.source.text[this.offset] !== '#') return;
    const at = this.source.base + this.offset;
    this.take(/[^\n]*/y);
    // The parser's look-ahead may pass a comment twice.
    if (this.comments.at(-1)?.at !== at)
      this.comments.push({ type: 'comment', at, end: this.source.base + this.offset });
  }

  private word(word: string, start: number): Token {
    const { dialect } = this.options;
    if (dialect !== 'gawk' && word.includes('::'))
      this.fail(`namespaces are a gawk extension: \`${word}'`, start);
    const isKeywordHere =
      POSIX_KEYWORDS.has(word) ||
      (word === 'func'
        ? dialect !== 'posix'
        : dialect === 'gawk' && GAWK_KEYWORDS.has(word) && !this.parameters.includes(word));
    return this.token(isKeywordHere ? (SYNONYMS.get(word) ?? word) : 'name', word, start);
  }

  private number(text: string, start: number): Token {
    const { length } = scanLiteral(text, this.options.dialect);
    this.offset = start + length;
    return this.token('number', text.slice(0, length), start);
  }

  private operator(text: string, start: number): Token {
    if (SYNONYMS.has(text) && this.options.dialect === 'posix')
      this.fail(`POSIX does not allow the operator \`${text}'`, start);
    if ((text === '@' || text === '|&') && this.options.dialect !== 'gawk')
      this.fail(`\`${text}' is a gawk extension`, start);
    return this.token(SYNONYMS.get(text) ?? text, text, start);
  }

  private string(): Token {
    const { text, base } = this.source;
    const start = this.offset;
    const plain = this.take(PLAIN_STRING);
    if (plain) return this.token('string', plain.slice(1, -1), start);
    this.offset++;
    for (; text[this.offset] !== '"'; this.offset++) {
      if (this.offset >= text.length || text[this.offset] === '\n')
        this.fail('unterminated string', start);
      if (text[this.offset] === '\\')
        this.offset += text.startsWith('\r\n', this.offset + 1) ? 2 : 1;
    }
    const raw = text.slice(start + 1, this.offset++);
    const posix = this.options.dialect === 'posix';
    if (posix && raw.includes('\n'))
      this.fail('POSIX does not allow a line break in a string', start);
    const warn = (message: string): void => this.diagnostics.warn(message, base + start);
    return this.token(
      'string',
      expandEscapes(raw, { utf8: this.options.utf8, posix, warn }),
      start,
    );
  }

  private take(pattern: RegExp): string | undefined {
    const {
      offset,
      source: { text },
    } = this;
    pattern.lastIndex = offset;
    return pattern.test(text) ? text.slice(offset, (this.offset = pattern.lastIndex)) : undefined;
  }

  private token(kind: string, text: string, start: number): Token {
    return { kind, text, at: this.source.base + start, end: this.source.base + this.offset };
  }

  private fail(message: string, offset: number): never {
    return this.diagnostics.fail(message, this.source.base + offset);
  }
}
