import type { Diagnostics } from '../source';
import type { Lexer, Token } from './lexer';

const MAX_NESTING = 1000;

/** The parser's view of the lexer: one current token, and the ways to step over it. */
export class Tokens {
  current: Token;
  /** Where the last consumed token ends. */
  previousEnd = 0;
  private nesting = 0;

  constructor(
    readonly lexer: Lexer,
    readonly diagnostics: Diagnostics,
  ) {
    this.current = lexer.next();
  }

  is(kind: string): boolean {
    return this.current.kind === kind;
  }

  advance(): Token {
    const token = this.current;
    this.previousEnd = token.end;
    this.current = this.lexer.next();
    return token;
  }

  accept(kind: string): boolean {
    if (!this.is(kind)) return false;
    this.advance();
    return true;
  }

  expect(kind: string, wanted = `\`${kind}'`): Token {
    return this.is(kind) ? this.advance() : this.unexpected(wanted);
  }

  skipNewlines(): void {
    const { previousEnd } = this;
    while (this.accept('newline'));
    this.previousEnd = previousEnd;
  }

  /** Whether the current token has this character right behind it, with no space between. */
  touches(character: string): boolean {
    return this.lexer.characterAfter(this.current) === character;
  }

  /** Runs `probe`, which may consume tokens, and then returns to the current one. */
  lookAhead(probe: () => boolean): boolean {
    const { current, previousEnd } = this;
    const answer = probe();
    this.lexer.resumeAfter(current);
    this.current = current;
    this.previousEnd = previousEnd;
    return answer;
  }

  /** Reads the current token, a slash, as the start of a regex. */
  takeRegex(): Token {
    this.current = this.lexer.rescanAsRegex(this.current);
    return this.advance();
  }

  /** Guards the recursion of the parser, and of every later stage with it. */
  descend(): void {
    if (++this.nesting > MAX_NESTING)
      this.fail(`the program nests more than ${MAX_NESTING} levels deep`);
  }

  ascend<Result>(parsed: Result): Result {
    this.nesting--;
    return parsed;
  }

  nested<Result>(parse: () => Result): Result {
    this.descend();
    return this.ascend(parse());
  }

  unexpected(wanted: string): never {
    const { kind, text } = this.current;
    const found =
      kind === 'end'
        ? 'end of program'
        : kind === 'newline'
          ? 'end of line'
          : kind === 'string'
            ? 'string'
            : `\`${text}'`;
    return this.fail(`syntax error: unexpected ${found}, expected ${wanted}`);
  }

  fail(message: string, position = this.current.at): never {
    return this.diagnostics.fail(message, position);
  }
}
