import type { Block, Case, Expression, Statement } from './ast';
import type { ExpressionParser } from './expression-parser';
import { untranslated } from './nodes';
import type { Tokens } from './tokens';

export class StatementParser {
  constructor(
    private readonly tokens: Tokens,
    private readonly expressions: ExpressionParser,
  ) {}

  block(): Block {
    const { at } = this.tokens.expect('{');
    const body = this.statementsUntil('}');
    return { type: 'block', body, at, end: this.tokens.advance().end };
  }

  private statementsUntil(...closers: string[]): Statement[] {
    const { tokens } = this;
    const body: Statement[] = [];
    for (;;) {
      while (tokens.accept('newline') || tokens.accept(';'));
      if (closers.includes(tokens.current.kind)) return body;
      if (tokens.is('end')) tokens.unexpected("`}'");
      body.push(this.statement());
    }
  }

  private statement(): Statement {
    this.tokens.descend();
    return this.tokens.ascend(this.compound() ?? this.terminated(this.jump() ?? this.simple()));
  }

  private compound(): Statement | undefined {
    const { tokens } = this;
    const { kind, at } = tokens.current;
    switch (kind) {
      case '{':
        return this.block();
      case ';':
        return { type: 'block', body: [], at, end: tokens.advance().end };
      case 'if':
        return this.ifStatement();
      case 'for':
        return this.forStatement();
      case 'switch':
        return this.switchStatement();
      case 'while': {
        const test = this.keywordAndTest();
        const body = this.body();
        return { type: 'while', test, body, at, end: body.end };
      }
      case 'do': {
        tokens.advance();
        const body = this.body();
        tokens.skipNewlines();
        if (!tokens.is('while')) tokens.unexpected("`while'");
        return { type: 'do', body, test: this.keywordAndTest(), at, end: this.endOfDo() };
      }
      default:
        return undefined;
    }
  }

  private endOfDo(): number {
    const end = this.tokens.previousEnd;
    this.tokens.accept(';');
    return end;
  }

  private terminated(statement: Statement): Statement {
    const { tokens } = this;
    if (!tokens.accept(';') && !tokens.accept('newline') && !tokens.is('}'))
      tokens.unexpected("`;', `}' or a new line");
    return statement;
  }

  private jump(): Statement | undefined {
    const { tokens } = this;
    const { kind, at } = tokens.current;
    if (kind === 'break' || kind === 'continue' || kind === 'next' || kind === 'nextfile') {
      return { type: kind, at, end: tokens.advance().end };
    }
    if (kind !== 'exit' && kind !== 'return') return undefined;
    tokens.advance();
    const value =
      tokens.is(';') || tokens.is('newline') || tokens.is('}')
        ? undefined
        : this.expressions.expression();
    return { type: kind, value, at, end: tokens.previousEnd };
  }

  /** The statements that may also stand in the head of a `for` loop. */
  private simple(): Statement {
    const { tokens, expressions } = this;
    const { kind, at } = tokens.current;
    if (kind === 'print' || kind === 'printf') {
      tokens.advance();
      return { type: kind, ...expressions.printArguments(), at, end: tokens.previousEnd };
    }
    if (tokens.accept('delete')) {
      const isEnclosed = tokens.accept('(');
      const target = tokens.is('@') ? expressions.namedField() : expressions.arrayReference();
      if (isEnclosed) tokens.expect(')');
      return { type: 'delete', target, at, end: tokens.previousEnd };
    }
    return {
      type: 'expression',
      expression: expressions.expression(),
      at,
      end: tokens.previousEnd,
    };
  }

  private keywordAndTest(): Expression {
    this.tokens.advance();
    this.tokens.expect('(');
    const test = this.expressions.expression();
    this.tokens.expect(')');
    return test;
  }

  private body(): Statement {
    this.tokens.skipNewlines();
    return this.statement();
  }

  private ifStatement(): Statement {
    const { tokens } = this;
    const { at } = tokens.current;
    const test = this.keywordAndTest();
    const then = this.body();
    tokens.skipNewlines();
    const otherwise = tokens.accept('else') ? this.body() : undefined;
    return { type: 'if', test, then, otherwise, at, end: (otherwise ?? then).end };
  }

  private forStatement(): Statement {
    const { tokens, expressions } = this;
    const { at } = tokens.advance();
    tokens.expect('(');
    const init = tokens.is(';') ? undefined : this.simple();
    if (init?.type === 'expression' && init.expression.type === 'in' && tokens.is(')')) {
      const {
        subscripts: [key, ...more],
        array,
      } = init.expression;
      if (key.type !== 'name' || more.length > 0)
        return tokens.fail("a `for ... in' loop needs a plain variable", key.at);
      tokens.advance();
      const body = this.body();
      return { type: 'for-in', key, array, body, at, end: body.end };
    }
    tokens.expect(';');
    tokens.skipNewlines();
    const test = tokens.is(';') ? undefined : expressions.expression();
    tokens.expect(';');
    tokens.skipNewlines();
    const step = tokens.is(')') ? undefined : this.simple();
    tokens.expect(')');
    const body = this.body();
    return { type: 'for', init, test, step, body, at, end: body.end };
  }

  private switchStatement(): Statement {
    const { tokens } = this;
    const { at } = tokens.current;
    const subject = this.keywordAndTest();
    tokens.skipNewlines();
    tokens.expect('{');
    tokens.skipNewlines();
    const cases: Case[] = [];
    const seen = new Set<string>();
    while (!tokens.is('}')) cases.push(this.switchCase(seen));
    return { type: 'switch', subject, cases, at, end: tokens.advance().end };
  }

  private switchCase(seen: Set<string>): Case {
    const { tokens } = this;
    const { at } = tokens.current;
    const label = tokens.accept('default')
      ? undefined
      : (tokens.expect('case'), untranslated(this.expressions.expression()));
    const identity = label ? this.identityOf(label) : 'default';
    if (seen.has(identity) && label?.type !== 'regex')
      tokens.fail(`duplicate ${identity} in a switch`, at);
    seen.add(identity);
    const { end } = tokens.expect(':');
    const body = this.statementsUntil('case', 'default', '}');
    return { type: 'case', label, body, at, end: body.at(-1)?.end ?? end };
  }

  private identityOf(label: Expression): string {
    // Under --bignum, long numbers differ even where their doubles do not.
    const number = label.type === 'unary' && label.operator !== '!' ? label.operand : label;
    if (number.type === 'number' && (number.text?.length ?? 0) > 15)
      return `case ${label.type === 'unary' ? label.operator : ''}${number.text}`;
    if (label.type === 'number' || label.type === 'string') return `case ${label.value}`;
    if (label.type === 'regex') return `case /${label.source}/`;
    if (label.type === 'unary' && label.operator !== '!' && label.operand.type === 'number') {
      return `case ${label.operator === '-' ? -label.operand.value : label.operand.value}`;
    }
    return this.tokens.fail('a case needs a constant number, string or regex', label.at);
  }
}
