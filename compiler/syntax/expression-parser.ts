import { type BuiltinName, builtinNamed } from '../bytecode/routines';
import type { Dialect } from '../options';
import {
  type ArithmeticOperator,
  type ArrayReference,
  type Call,
  type ComparisonOperator,
  type Expression,
  type IndirectCall,
  isTarget,
  type Name,
  type Redirection,
  type Target,
} from './ast';
import { scanLiteral } from './lexer';
import type { Names } from './names';
import type { Tokens } from './tokens';

const enum Precedence {
  Lowest,
  Or,
  And,
  In,
  Match,
  Comparison,
  Pipe,
  Concatenation,
  Additive,
  Multiplicative,
  Unary,
  Power,
}

const INFIX = new Map<string, Precedence>([
  ['?', Precedence.Lowest],
  ['||', Precedence.Or],
  ['&&', Precedence.And],
  ['in', Precedence.In],
  ['~', Precedence.Match],
  ['!~', Precedence.Match],
  ...['<', '<=', '>', '>=', '==', '!='].map(
    (operator) => [operator, Precedence.Comparison] as const,
  ),
  ['|', Precedence.Pipe],
  ['|&', Precedence.Pipe],
  // Two operands side by side are concatenated,
  // so whatever can only start an operand acts as that operator.
  ...['number', 'string', 'name', '$', '(', '!', '++', '--', '@', 'getline'].map(
    (start) => [start, Precedence.Concatenation] as const,
  ),
  ['+', Precedence.Additive],
  ['-', Precedence.Additive],
  ['*', Precedence.Multiplicative],
  ['/', Precedence.Multiplicative],
  ['%', Precedence.Multiplicative],
  ['^', Precedence.Power],
]);
const ASSIGNMENTS = new Set(['=', '+=', '-=', '*=', '/=', '%=', '^=']);
const REDIRECTIONS = new Set(['>', '>>', '|', '|&']);

export class ExpressionParser {
  /** Outside parentheses in a print statement, `>` and `|` redirect. */
  private inPrint = false;

  constructor(
    private readonly tokens: Tokens,
    private readonly names: Names,
    private readonly dialect: Dialect,
    private readonly calls: (Call | IndirectCall)[],
  ) {}

  expression(weakest = Precedence.Lowest): Expression {
    this.tokens.descend();
    return this.tokens.ascend(this.infixAfter(this.unary(weakest), weakest));
  }

  /** What follows `print` or `printf`. */
  printArguments(): { args: Expression[]; to?: Redirection } {
    const { tokens } = this;
    this.inPrint = true;
    const args = this.endsPrintArguments() ? [] : this.printList();
    const operator =
      REDIRECTIONS.has(tokens.current.kind) && (tokens.advance().kind as Redirection['operator']);
    const to = operator ? { operator, name: this.expression(Precedence.Concatenation) } : undefined;
    this.inPrint = false;
    return { args, to };
  }

  name(): Name {
    if (!this.tokens.is('name') || this.builtinHere()) this.tokens.unexpected('a variable name');
    return this.variable();
  }

  private variable(): Name {
    const token = this.tokens.advance();
    return { type: 'name', name: this.names.qualify(token), at: token.at, end: this.end };
  }

  arrayReference(name = this.name()): ArrayReference {
    let reference: ArrayReference = name;
    while (this.tokens.is('[')) {
      if (reference.type === 'element' && this.dialect !== 'gawk')
        this.tokens.fail('arrays of arrays are a gawk extension');
      const subscripts = this.enclosedList('[', ']');
      reference = {
        type: 'element',
        array: reference,
        subscripts,
        at: reference.at,
        end: this.end,
      };
    }
    return reference;
  }

  namedField(): Target {
    const { tokens } = this;
    if (!tokens.touches('"') && !tokens.touches('('))
      tokens.unexpected('an array or a named field');
    return this.afterAtSign() as Target;
  }

  private endsPrintArguments(): boolean {
    const { kind } = this.tokens.current;
    return REDIRECTIONS.has(kind) || [';', 'newline', '}', ')', 'end'].includes(kind);
  }

  /**
   * In `print (a, b)` the parentheses hold the list; in `print (a) b, c` they start
   * its first member.
   */
  private printList(): Expression[] {
    if (!this.tokens.is('(')) return this.listAfter(this.expression());
    const { at } = this.tokens.current;
    const enclosed = this.enclosedList('(', ')');
    if (this.endsPrintArguments()) return enclosed;
    return this.listAfter(this.infixAfter(this.parenthesized(enclosed, at), Precedence.Lowest));
  }

  private listAfter(first: Expression): Expression[] {
    const list = [first];
    while (this.tokens.accept(',')) {
      this.tokens.skipNewlines();
      list.push(this.expression());
    }
    return list;
  }

  private enclosedList(open: string, close: string, mayBeEmpty = false): Expression[] {
    const { tokens, inPrint } = this;
    tokens.expect(open);
    this.inPrint = false;
    const list = mayBeEmpty && tokens.is(close) ? [] : this.listAfter(this.expression());
    this.inPrint = inPrint;
    tokens.expect(close);
    return list;
  }

  private infixAfter(first: Expression, weakest: Precedence): Expression {
    for (let left = first; ;) {
      const precedence = this.infixPrecedence();
      if (precedence === undefined || precedence < weakest) return left;
      left =
        precedence === Precedence.Concatenation
          ? this.concatenation(left)
          : this.infix(left, precedence);
    }
  }

  private infixPrecedence(): Precedence | undefined {
    const { kind } = this.tokens.current;
    if (this.inPrint && REDIRECTIONS.has(kind)) return undefined;
    // After something that cannot be assigned to, `/=` can only start a regex.
    return kind === '/=' ? Precedence.Concatenation : INFIX.get(kind);
  }

  private concatenation(first: Expression): Expression {
    const parts = [first];
    while (this.infixPrecedence() === Precedence.Concatenation)
      parts.push(this.expression(Precedence.Additive));
    return { type: 'concatenation', parts, at: first.at, end: this.end };
  }

  private infix(left: Expression, precedence: Precedence): Expression {
    const { tokens } = this;
    const operator = tokens.advance().kind;
    switch (operator) {
      case '?':
        return this.conditional(left);
      case 'in':
        return {
          type: 'in',
          subscripts: [left],
          array: this.arrayReference(),
          at: left.at,
          end: this.end,
        };
      case '|':
      case '|&':
        tokens.expect('getline');
        return {
          type: 'getline',
          target: this.getlineTarget(),
          from: { operator, name: left },
          at: left.at,
          end: this.end,
        };
      case '&&':
      case '||':
        tokens.skipNewlines();
        return {
          type: 'logical',
          operator,
          left,
          right: this.expression(precedence + 1),
          at: left.at,
          end: this.end,
        };
      case '~':
      case '!~':
        return {
          type: 'match',
          operator,
          left,
          right: this.expression(precedence + 1),
          at: left.at,
          end: this.end,
        };
    }
    const right = this.expression(operator === '^' ? precedence : precedence + 1);
    if (precedence !== Precedence.Comparison) {
      return {
        type: 'arithmetic',
        operator: operator as ArithmeticOperator,
        left,
        right,
        at: left.at,
        end: this.end,
      };
    }
    if (this.infixPrecedence() === Precedence.Comparison)
      tokens.fail('syntax error: comparisons cannot be chained without parentheses');
    return {
      type: 'comparison',
      operator: operator as ComparisonOperator,
      left,
      right,
      at: left.at,
      end: this.end,
    };
  }

  private conditional(test: Expression): Expression {
    const branch = (): Expression => {
      if (this.dialect !== 'posix') this.tokens.skipNewlines();
      return this.expression();
    };
    const then = branch();
    this.tokens.expect(':');
    return { type: 'conditional', test, then, otherwise: branch(), at: test.at, end: this.end };
  }

  private unary(weakest: Precedence): Expression {
    const { tokens } = this;
    const { kind, at } = tokens.current;
    if (kind === '-' || kind === '+' || kind === '!') {
      tokens.advance();
      return {
        type: 'unary',
        operator: kind,
        operand: this.expression(Precedence.Unary),
        at,
        end: this.end,
      };
    }
    const operand = this.primary();
    if (kind === '(' || !isTarget(operand)) return operand;
    if (!ASSIGNMENTS.has(tokens.current.kind)) return this.postfix(operand);
    // In an operand of arithmetic or concatenation, gawk takes `/=` for the start of a
    // regex: `"n" $1 /=/`.
    const isOperand = weakest > Precedence.Concatenation;
    if (isOperand && tokens.is('/=') && tokens.lexer.hasSlashAfter(tokens.current)) return operand;
    // An assignment may stand wherever its target can: `found && last = $1`.
    const operator = tokens.advance().kind.slice(0, -1) as ArithmeticOperator | '';
    return {
      type: 'assignment',
      operator: operator || undefined,
      target: operand,
      value: this.expression(),
      at,
      end: this.end,
    };
  }

  private postfix(target: Target): Expression {
    const { tokens } = this;
    if (!tokens.is('++') && !tokens.is('--')) return target;
    return {
      type: 'increment',
      delta: tokens.advance().kind === '++' ? 1 : -1,
      prefix: false,
      target,
      at: target.at,
      end: this.end,
    };
  }

  private primary(): Expression {
    const { tokens } = this;
    const { kind, text, at } = tokens.current;
    switch (kind) {
      case 'number':
        tokens.advance();
        return {
          type: 'number',
          value: scanLiteral(text, this.dialect).value,
          text,
          at,
          end: this.end,
        };
      case 'string':
        return { type: 'string', value: tokens.advance().text, at, end: this.end };
      case '/':
      case '/=':
        return { type: 'regex', source: tokens.takeRegex().text, typed: false, at, end: this.end };
      case '(':
        return this.parenthesized(this.enclosedList('(', ')'), at);
      case '$':
        return this.field();
      case '@':
        return this.afterAtSign();
      case 'name':
        return this.startingWithName();
      case 'getline':
        return this.getline();
      case '++':
      case '--': {
        tokens.advance();
        const target = tokens.nested(() => this.primary());
        if (!isTarget(target))
          return tokens.fail(`\`${kind}' needs a variable, an array element or a field`, at);
        return {
          type: 'increment',
          delta: kind === '++' ? 1 : -1,
          prefix: true,
          target,
          at,
          end: this.end,
        };
      }
      default:
        return tokens.unexpected('an expression');
    }
  }

  private parenthesized(list: Expression[], at: number): Expression {
    if (list.length === 1) return list[0];
    this.tokens.expect('in', "`in' after a list in parentheses");
    return { type: 'in', subscripts: list, array: this.arrayReference(), at, end: this.end };
  }

  private field(): Target {
    const { at } = this.tokens.advance();
    return { type: 'field', index: this.tokens.nested(() => this.fieldIndex()), at, end: this.end };
  }

  private fieldIndex(): Expression {
    const { tokens } = this;
    const { kind, at } = tokens.current;
    if (kind === '-' || kind === '+' || kind === '!') {
      tokens.advance();
      const operand = tokens.nested(() => this.fieldIndex());
      const base = isTarget(operand) ? this.postfix(operand) : operand;
      return {
        type: 'unary',
        operator: kind,
        operand: this.infixAfter(base, Precedence.Power),
        at,
        end: this.end,
      };
    }
    // `$_"text"` is a field and then a string, not a string marked for translation.
    if (kind === 'name' && tokens.touches('"')) return this.name();
    return kind === '$' ? this.postfix(this.field()) : this.primary();
  }

  private afterAtSign(): Expression {
    const { tokens } = this;
    const { at } = tokens.advance();
    if (tokens.is('/') || tokens.is('/='))
      return { type: 'regex', source: tokens.takeRegex().text, typed: true, at, end: this.end };
    if (tokens.is('string') || tokens.is('(')) {
      const name = this.primary();
      return {
        type: 'field',
        index: { type: 'column', name, at, end: this.end },
        at,
        end: this.end,
      };
    }
    if (!tokens.is('name') || !tokens.touches('('))
      tokens.unexpected("a call, a regex or a field name after `@'");
    const callee = this.name();
    return this.listed({
      type: 'indirect',
      callee,
      args: this.enclosedList('(', ')', true),
      at,
      end: this.end,
    });
  }

  private startingWithName(): Expression {
    const { tokens, names } = this;
    const token = tokens.current;
    const builtin = this.builtinHere();
    if (builtin) return this.builtinCall(builtin);
    if (token.text === '_' && tokens.touches('"') && this.dialect === 'gawk') {
      tokens.advance();
      const text = {
        type: 'string',
        value: tokens.advance().text,
        at: token.at,
        end: this.end,
      } as const;
      return { type: 'builtin', name: 'dcgettext', args: [text], at: token.at, end: this.end };
    }
    if (!tokens.touches('(')) return this.arrayReference(this.variable());
    tokens.advance();
    return this.listed({
      type: 'call',
      name: names.qualify(token),
      args: this.enclosedList('(', ')', true),
      at: token.at,
      end: this.end,
    });
  }

  /** Outside the `awk` namespace, the names of gawk's own functions are free for variables. */
  private builtinHere(): BuiltinName | undefined {
    const { tokens, names } = this;
    const builtin = names.builtin(tokens.current);
    const mayBeVariable = builtin && names.namespace !== 'awk' && builtinNamed(builtin).isGawkOnly;
    return mayBeVariable && !tokens.lookAhead(() => tokens.advance() && tokens.is('('))
      ? undefined
      : builtin;
  }

  private builtinCall(name: BuiltinName): Expression {
    const { at } = this.tokens.advance();
    const args = name === 'length' && !this.tokens.is('(') ? [] : this.enclosedList('(', ')', true);
    return { type: 'builtin', name, args, at, end: this.end };
  }

  private getline(): Expression {
    const { at } = this.tokens.advance();
    const target = this.getlineTarget();
    const from = this.tokens.accept('<')
      ? { operator: '<' as const, name: this.expression(Precedence.Additive) }
      : undefined;
    return { type: 'getline', target, from, at, end: this.end };
  }

  private getlineTarget(): Target | undefined {
    const { tokens } = this;
    if (tokens.is('$')) return this.field();
    if (tokens.is('@') && (tokens.touches('"') || tokens.touches('(')))
      return this.afterAtSign() as Target;
    return tokens.is('name') && !tokens.touches('(') && !this.builtinHere()
      ? this.arrayReference()
      : undefined;
  }

  private listed(call: Call | IndirectCall): Expression {
    this.calls.push(call);
    return call;
  }

  /** Where a node ends whose last token was just consumed. */
  private get end(): number {
    return this.tokens.previousEnd;
  }
}
