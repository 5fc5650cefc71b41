import { expandEscapes } from '../../runtime/text/escapes';
import { NumberSyntax, scanNumber } from '../../runtime/values/parse-number';
import type { CompileOptions, Dialect } from '../options';
import type { Diagnostics, PlacedSource } from '../source';
import type { Comment } from './ast';

export interface Token {
  /** "number", "string", "regex", "name", "newline" or "end"; for an operator or a keyword, its text. */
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
const BRACKET_CLASS = /\[([:.=])[^\n\]]*\1\]/y;

export function isKeyword(word: string): boolean {
  return POSIX_KEYWORDS.has(word) || GAWK_KEYWORDS.has(word) || word === 'func';
}

export function scanLiteral(text: string, dialect: Dialect): ReturnType<typeof scanNumber> {
  return scanNumber(text, dialect === 'gawk' ? NumberSyntax.Source : NumberSyntax.Decimal);
}

/** Cuts one source into tokens. Only the parser knows where a slash starts a regex, and then calls `rescanAsRegex`. */
export class Lexer {
  /** The parameters of the function that is being read. They hide the keywords that POSIX does not reserve. */
  parameters: readonly string[] = [];
  private offset = 0;

  constructor(
    private readonly source: PlacedSource,
    private readonly options: CompileOptions,
    private readonly diagnostics: Diagnostics,
    private readonly comments: Comment[],
  ) {}

  next(): Token {
    this.skipSpaceAndComment();
    const start = this.offset;
    const character = this.source.text[start];
    if (character === undefined) return this.token('end', '', start);
    if (character === '"') return this.string();
    if (character === '\n') return this.token('newline', '\n', this.offset++);
    const word = this.take(NAME);
    if (word) return this.word(word, start);
    const number = this.take(NUMBER);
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

  rescanAsRegex(slash: Token): Token {
    const { text } = this.source;
    const start = slash.at - this.source.base;
    let inBrackets = false;
    let source = '';
    this.offset = start + 1;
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
    const start = this.offset++;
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
    pattern.lastIndex = this.offset;
    const text = pattern.exec(this.source.text)?.[0];
    if (text !== undefined) this.offset += text.length;
    return text;
  }

  private token(kind: string, text: string, start: number): Token {
    return { kind, text, at: this.source.base + start, end: this.source.base + this.offset };
  }

  private fail(message: string, offset: number): never {
    return this.diagnostics.fail(message, this.source.base + offset);
  }
}
