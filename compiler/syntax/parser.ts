import { AwkError } from '../../runtime/errors';
import { builtinNamed } from '../bytecode/routines';
import type { CompileOptions } from '../options';
import type { Diagnostics, Source, SourceMap } from '../source';
import type {
  Call,
  Comment,
  Directive,
  FunctionDefinition,
  IndirectCall,
  Item,
  Name,
  Rule,
  SyntaxTree,
} from './ast';
import { ExpressionParser } from './expression-parser';
import { GAWK_KEYWORDS, isKeyword, Lexer } from './lexer';
import { Names } from './names';
import { StatementParser } from './statement-parser';
import { Tokens } from './tokens';

const DIRECTIVES: readonly string[] = ['include', 'nsinclude', 'load', 'namespace'];

/** What the parsers of all sources of one program share. */
interface ProgramState {
  readonly items: Item[];
  readonly comments: Comment[];
  readonly calls: (Call | IndirectCall)[];
  readonly functionNames: Set<string>;
  readonly map: SourceMap;
  readonly options: CompileOptions;
  readonly diagnostics: Diagnostics;
}

export function parse(
  sources: readonly Source[],
  map: SourceMap,
  options: CompileOptions,
  diagnostics: Diagnostics,
): SyntaxTree {
  const state: ProgramState = {
    items: [],
    comments: [],
    calls: [],
    functionNames: new Set(),
    map,
    options,
    diagnostics,
  };
  for (const source of sources) new SourceParser(source, 'awk', state).parse();
  return { items: state.items, comments: state.comments, calls: state.calls };
}

/** Parses the rules, functions and directives of one source. */
class SourceParser {
  private readonly tokens: Tokens;
  private readonly names: Names;
  private readonly expressions: ExpressionParser;
  private readonly statements: StatementParser;

  constructor(
    source: Source,
    namespace: string,
    private readonly program: ProgramState,
  ) {
    const { map, options, diagnostics, comments, functionNames } = program;
    this.tokens = new Tokens(
      new Lexer(map.add(source), options, diagnostics, comments),
      diagnostics,
    );
    this.names = new Names(namespace, options.dialect, functionNames, diagnostics);
    this.expressions = new ExpressionParser(
      this.tokens,
      this.names,
      options.dialect,
      program.calls,
    );
    this.statements = new StatementParser(this.tokens, this.expressions);
  }

  parse(): void {
    const { tokens } = this;
    for (tokens.skipNewlines(); !tokens.is('end'); tokens.skipNewlines()) {
      if (this.atDirective()) this.directive();
      else this.program.items.push(tokens.is('function') ? this.functionDefinition() : this.rule());
      tokens.skipNewlines();
      tokens.accept(';');
    }
  }

  private rule(): Rule {
    const { tokens } = this;
    const { kind, at } = tokens.current;
    if (kind === 'BEGIN' || kind === 'END' || kind === 'BEGINFILE' || kind === 'ENDFILE') {
      tokens.advance();
      if (!tokens.is('{')) tokens.fail(`${kind} needs an action in braces on the same line`);
      return {
        type: 'rule',
        phase: kind,
        patterns: [],
        action: this.statements.block(),
        at,
        end: tokens.previousEnd,
      };
    }
    const patterns = tokens.is('{') ? [] : [this.expressions.expression()];
    if (tokens.accept(',')) {
      tokens.skipNewlines();
      patterns.push(this.expressions.expression());
    }
    const action = tokens.is('{') ? this.statements.block() : undefined;
    if (!action) this.expectEndOfItem("`{', `;' or a new line");
    return { type: 'rule', phase: 'main', patterns, action, at, end: tokens.previousEnd };
  }

  private functionDefinition(): FunctionDefinition {
    const { tokens, names } = this;
    const { at } = tokens.advance();
    const token = tokens.expect('name', 'a function name');
    const name = names.qualify(token);
    const builtin = names.builtin(token);
    if (builtin && (builtin === name || !builtinNamed(builtin)?.isGawkOnly)) {
      tokens.fail(`\`${builtin}' is a built-in function and cannot be redefined`, token.at);
    }
    if (this.program.functionNames.has(name))
      tokens.fail(`function \`${name}' is defined twice`, token.at);
    this.program.functionNames.add(name);
    const parameters = this.parameters();
    tokens.skipNewlines();
    tokens.lexer.parameters = names.parameters = parameters.map((parameter) => parameter.name);
    const body = this.statements.block();
    tokens.lexer.parameters = names.parameters = [];
    return { type: 'function', name, parameters, body, at, end: body.end };
  }

  private parameters(): Name[] {
    const { tokens } = this;
    const parameters: Name[] = [];
    tokens.expect('(');
    while (!tokens.accept(')')) {
      if (parameters.length > 0) tokens.expect(',', "`,' or `)'");
      tokens.skipNewlines();
      const {
        text: name,
        at,
        end,
      } = GAWK_KEYWORDS.has(tokens.current.kind)
        ? tokens.advance()
        : tokens.expect('name', 'a parameter name');
      if (name.includes('::')) tokens.fail(`the parameter \`${name}' cannot have a namespace`, at);
      if (builtinNamed(name)?.isGawkOnly === false)
        tokens.fail(`the built-in function \`${name}' cannot be a parameter`, at);
      if (parameters.some((parameter) => parameter.name === name))
        tokens.fail(`duplicate parameter \`${name}'`, at);
      parameters.push({ type: 'name', name, at, end });
    }
    return parameters;
  }

  private atDirective(): boolean {
    const { tokens } = this;
    return (
      tokens.is('@') &&
      tokens.lookAhead(() => {
        tokens.advance();
        return (
          tokens.is('name') && DIRECTIVES.includes(tokens.current.text) && !tokens.touches('(')
        );
      })
    );
  }

  private directive(): void {
    const { tokens, names } = this;
    const { at } = tokens.advance();
    const keyword = tokens.advance().text as Directive['keyword'];
    const { text: argument, end } = tokens.expect('string', `a string after @${keyword}`);
    this.expectEndOfItem("`;' or a new line");
    if (argument === '') tokens.fail(`@${keyword} needs a name`, at);
    this.program.items.push({ type: 'directive', keyword, argument, at, end });
    if (keyword === 'namespace') {
      if (!/^[A-Za-z_]\w*$/.test(argument))
        tokens.fail(`the namespace name \`${argument}' is not an identifier`, at);
      const builtin = builtinNamed(argument);
      if (isKeyword(argument) || (builtin && !builtin.yields))
        tokens.fail(`the reserved word \`${argument}' cannot name a namespace`, at);
      names.namespace = argument;
    } else if (keyword !== 'load') {
      this.include(argument, keyword === 'nsinclude' ? names.namespace : 'awk', at);
    }
  }

  private include(name: string, namespace: string, at: number): void {
    const { include } = this.program.options;
    if (!include) return this.tokens.fail('@include is not allowed here', at);
    let source: Source | undefined;
    try {
      source = include(name, namespace);
    } catch (error) {
      if (!(error instanceof AwkError)) throw error;
      this.tokens.fail(error.message, at);
    }
    if (source) new SourceParser(source, namespace, this.program).parse();
  }

  private expectEndOfItem(wanted: string): void {
    const { tokens } = this;
    if (!tokens.is('newline') && !tokens.is(';') && !tokens.is('end')) tokens.unexpected(wanted);
  }
}
