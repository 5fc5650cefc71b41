// What a finding is, and the checks of single statements: conditions, dead code, calls and formats.
import { AwkError } from '../../runtime/errors';
import { type ParsedFormat, parseFormat, quoteFormat } from '../../runtime/printf/parse-format';
import type { Scope, Symbols } from '../analysis/symbols';
import { isWrapperName } from '../bytecode/program';
import type { Compilation } from '../compile';
import { SourceTokens } from '../print/source-tokens';
import type { Expression, Rule, Statement } from '../syntax/ast';
import { type AnyNode, contains, untranslated, walk } from '../syntax/nodes';

export interface Finding {
  readonly message: string;
  readonly at: number;
  /** The code fails if it runs. */
  readonly isInvalid?: boolean;
  /** gawk's `--lint=fatal` refuses this too. No other finding may stop a program that gawk runs. */
  readonly canBeFatal?: boolean;
}

/** The scopes that the user wrote. */
export function writtenScopes({ scopes }: Symbols): Scope[] {
  return scopes.filter(({ name }) => !isWrapperName(name));
}

/** Every expression and statement of these scopes, parents first. */
export function nodesIn(scopes: readonly Scope[]): AnyNode[] {
  const nodes: AnyNode[] = [];
  for (const root of scopes.flatMap((scope) => scope.roots)) walk(root, (node) => nodes.push(node));
  return nodes;
}

/** An element counts, because to mention it creates it. */
const MAY_HAVE_EFFECT = new Set([
  'assignment',
  'increment',
  'call',
  'indirect',
  'builtin',
  'getline',
  'element',
]);

/** Finds assignments that are tested, code that never runs, and code that does nothing. */
export function checkControl(compilation: Compilation): Finding[] {
  const scopes = writtenScopes(compilation.symbols);
  const tokens = SourceTokens.of(compilation);
  const nodes = nodesIn(scopes);
  const conditions = [
    ...scopes.flatMap(({ rules }) => rules.flatMap(({ patterns }) => patterns)),
    ...nodes.flatMap(conditionsOf),
  ];
  const assignments = conditions.filter((test) => test.type === 'assignment' && !test.operator);
  const unreachable = [
    ...nodes.flatMap(sequencesOf).flatMap(firstUnreachable),
    ...scopes.flatMap(({ rules }) => firstUnreachableRule(rules)),
  ];
  const idle = nodes.filter(
    (node) =>
      node.type === 'expression' && !contains(node, ({ type }) => MAY_HAVE_EFFECT.has(type)),
  );
  const bareTests = new Set(nodes.flatMap((node) => bareAssignmentIn(node, tokens) ?? []));
  const listed = new Set<AnyNode>(nodes.flatMap(sequencesOf).flat());
  return [
    ...assignments.map((test) => ({
      message: "assignment used as a condition; `==' compares",
      at: test.at,
      canBeFatal: bareTests.has(test),
    })),
    ...unreachable.map(({ at }) => ({ message: 'unreachable code', at })),
    ...idle.map((statement) => ({
      message: 'statement has no effect',
      at: statement.at,
      canBeFatal: listed.has(statement) && isPlainComputation(statement, tokens),
    })),
  ];
}

/**
 * The test of an `if` or a loop, if it assigns to a variable or a field and has no parentheses of
 * its own.
 */
function bareAssignmentIn(node: AnyNode, tokens: SourceTokens): Expression | undefined {
  if (node.type !== 'if' && node.type !== 'while' && node.type !== 'do' && node.type !== 'for')
    return undefined;
  const { test } = node;
  if (test?.type !== 'assignment' || test.target.type === 'element') return undefined;
  // The token that would be the test's own parenthesis. In a `for` the statement's comes earlier.
  const before = tokens.between(node.at, test.at).at(node.type === 'for' ? -1 : -2);
  return before?.kind === '(' ? undefined : test;
}

/** Whether a statement without effect is so simple that gawk sees that too. */
function isPlainComputation(statement: AnyNode, tokens: SourceTokens): boolean {
  const isSubtle = (node: AnyNode): boolean =>
    node.type === 'conditional' || (node.type === 'unary' && node.operator === '+');
  return (
    !contains(statement, isSubtle) &&
    tokens.between(statement.at, statement.end).every(({ kind }) => kind !== '(')
  );
}

function conditionsOf(node: AnyNode): Expression[] {
  switch (node.type) {
    case 'if':
    case 'while':
    case 'do':
    case 'for':
    case 'conditional':
      return node.test ? [node.test] : [];
    case 'unary':
      return node.operator === '!' ? [node.operand] : [];
    case 'logical':
      return [node.left, node.right];
    default:
      return [];
  }
}

function sequencesOf(node: AnyNode): (readonly Statement[])[] {
  if (node.type === 'block') return [node.body];
  // Many end each case with `break`, even after a `return`.
  return node.type === 'switch'
    ? node.cases.map(({ body }) => (body.at(-1)?.type === 'break' ? body.slice(0, -1) : body))
    : [];
}

function firstUnreachable(statements: readonly Statement[]): Statement[] {
  const last = statements.findIndex(jumpsAway);
  return last < 0 ? [] : statements.slice(last + 1, last + 2);
}

function firstUnreachableRule(rules: readonly Rule[]): Rule[] {
  const last = rules.findIndex(
    ({ patterns, action }) => patterns.length === 0 && action && jumpsAway(action),
  );
  return last < 0 ? [] : rules.slice(last + 1, last + 2);
}

function jumpsAway(statement: Statement): boolean {
  switch (statement.type) {
    case 'return':
    case 'exit':
    case 'next':
    case 'nextfile':
    case 'break':
    case 'continue':
      return true;
    case 'block':
      return statement.body.some(jumpsAway);
    case 'if':
      return (
        statement.otherwise !== undefined &&
        jumpsAway(statement.then) &&
        jumpsAway(statement.otherwise)
      );
    case 'for':
    case 'while': {
      const { test, body } = statement;
      return (
        (!test || (test.type === 'number' && test.value !== 0)) &&
        !contains(body, ({ type }) => type === 'break')
      );
    }
    default:
      return false;
  }
}

/** Finds calls of missing functions, and arguments that do not fit a constant format. */
export function checkCalls({ symbols, program }: Compilation): Finding[] {
  return nodesIn(writtenScopes(symbols)).flatMap((node): Finding[] => {
    if (node.type === 'printf') return checkFormat('printf', node.args);
    if (node.type === 'builtin' && node.name === 'sprintf')
      return checkFormat('sprintf', node.args);
    const isMissing =
      node.type === 'call' && !symbols.functions.has(node.name) && program.extensions.length === 0;
    return isMissing
      ? [
          {
            message: `function \`${node.name}' is not defined`,
            at: node.at,
            isInvalid: true,
            canBeFatal: true,
          },
        ]
      : [];
  });
}

function checkFormat(name: string, [format, ...values]: readonly Expression[]): Finding[] {
  const text = format && constantText(untranslated(format));
  if (text === undefined) return [];
  let parsed: ParsedFormat;
  try {
    parsed = parseFormat(text);
  } catch (error) {
    if (error instanceof AwkError)
      return [{ message: `${name}: ${error.message}`, at: format.at, isInvalid: true }];
    throw error;
  }
  const { argumentCount: needed, parts, stray } = parsed;
  if (stray && needed <= values.length)
    return [
      {
        message: `${name}: ${quoteFormat(stray)} is no conversion; write %% for a percent sign`,
        at: format.at,
      },
    ];
  if (needed !== values.length) {
    const message = `${name}: the format ${quoteFormat(text)} takes ${needed} argument${needed === 1 ? '' : 's'}, but gets ${values.length}`;
    return [{ message, at: format.at, isInvalid: needed > values.length }];
  }
  return parts
    .filter((part) => typeof part !== 'string')
    .flatMap(({ specification: { conversion }, argument }) => {
      const value = constantText(values[argument]);
      if (
        value === undefined ||
        'cs'.includes(conversion) ||
        /^\s*[-+]?(?:\.?\d|inf|nan)/i.test(value)
      )
        return [];
      return {
        message: `${name}: %${conversion} takes a number, but gets the string ${quoteFormat(value)}`,
        at: values[argument].at,
      };
    });
}

function constantText(node: Expression): string | undefined {
  if (node.type !== 'concatenation') return node.type === 'string' ? node.value : undefined;
  const parts = node.parts.map(constantText);
  return parts.includes(undefined) ? undefined : parts.join('');
}
