import type { Block, Expression, Field, NumberLiteral, Statement } from './ast';

export type AnyNode = Expression | Statement;

export type ChildVisitor = (child: AnyNode, parent: AnyNode, index: number) => void;

/**
 * Visits the expressions and statements directly inside a node.
 * Every pass does this, so it allocates nothing.
 */
export function forEachChild(node: AnyNode, visit: ChildVisitor): void {
  switch (node.type) {
    case 'name':
    case 'number':
    case 'string':
    case 'regex':
    case 'break':
    case 'continue':
    case 'next':
    case 'nextfile':
      return;
    case 'expression':
      return visit(node.expression, node, 0);
    case 'assignment':
      visit(node.value, node, 0);
      return visit(node.target, node, 1);
    case 'element':
    case 'in':
      visit(node.array, node, 0);
      return visitAll(node.subscripts, node, 1, visit);
    case 'arithmetic':
    case 'comparison':
    case 'logical':
    case 'match':
      visit(node.left, node, 0);
      return visit(node.right, node, 1);
    case 'call':
    case 'builtin':
      return visitAll(node.args, node, 0, visit);
    case 'block':
      return visitAll(node.body, node, 0, visit);
    case 'concatenation':
      return visitAll(node.parts, node, 0, visit);
    case 'conditional':
    case 'if':
      visit(node.test, node, 0);
      visit(node.then, node, 1);
      return node.otherwise && visit(node.otherwise, node, 2);
    case 'increment':
    case 'delete':
      return visit(node.target, node, 0);
    case 'field':
      return visit(node.index, node, 0);
    case 'column':
      return visit(node.name, node, 0);
    case 'unary':
      return visit(node.operand, node, 0);
    case 'exit':
    case 'return':
      return node.value && visit(node.value, node, 0);
    case 'indirect':
      return visitAll([node.callee, ...node.args], node, 0, visit);
    case 'getline':
      return visitAll([node.from?.name, node.target], node, 0, visit);
    case 'print':
    case 'printf':
      return visitAll(node.to ? [node.to.name, ...node.args] : node.args, node, 0, visit);
    case 'while':
      return visitAll([node.test, node.body], node, 0, visit);
    case 'do':
      return visitAll([node.body, node.test], node, 0, visit);
    case 'for':
      return visitAll([node.init, node.test, node.body, node.step], node, 0, visit);
    case 'for-in':
      return visitAll([node.array, node.key, node.body], node, 0, visit);
    case 'switch':
      return visitAll(
        [node.subject, ...node.cases.flatMap(({ label, body }) => [label, ...body])],
        node,
        0,
        visit,
      );
    default:
      return node satisfies never;
  }
}

function visitAll(
  children: readonly (AnyNode | undefined)[],
  parent: AnyNode,
  index: number,
  visit: ChildVisitor,
): void {
  for (let at = 0; at < children.length; at++) {
    const child = children[at];
    if (child !== undefined) visit(child, parent, index++);
  }
}

export function childrenOf(node: AnyNode): readonly AnyNode[] {
  const children: AnyNode[] = [];
  forEachChild(node, (child) => children.push(child));
  return children;
}

/** Visits a node and everything inside it, parents first. */
export function walk(root: AnyNode, visit: (node: AnyNode) => void): void {
  const descend = (node: AnyNode): void => {
    visit(node);
    forEachChild(node, descend);
  };
  descend(root);
}

export function contains(root: AnyNode, isWanted: (node: AnyNode) => boolean): boolean {
  let isFound = false;
  const descend = (node: AnyNode): void => {
    if (!(isFound ||= isWanted(node))) forEachChild(node, descend);
  };
  descend(root);
  return isFound;
}

export function constantIndex({ index }: Field): number | undefined {
  return index.type === 'number' && (index.value | 0) === index.value ? index.value : undefined;
}

/** Several subscripts are one key, joined by SUBSEP. */
export function keyOf(subscripts: readonly Expression[]): Expression {
  if (subscripts.length === 1) return subscripts[0];
  const { at, end } = subscripts[0];
  const parts = subscripts
    .flatMap((subscript): Expression[] => [{ type: 'name', name: 'SUBSEP', at, end }, subscript])
    .slice(1);
  return { type: 'concatenation', parts, at, end };
}

export function numberAt({ at }: { readonly at: number }, value: number): NumberLiteral {
  return { type: 'number', value, at, end: at };
}

/** `$0`, where it goes without saying. */
export function recordAt(place: { readonly at: number }): Field {
  return { type: 'field', index: numberAt(place, 0), at: place.at, end: place.at };
}

export function isRecord(node: Expression): boolean {
  return node.type === 'field' && constantIndex(node) === 0;
}

/** The string of `_"text"`, or else the expression itself. */
export function untranslated(node: Expression): Expression {
  return node.type === 'builtin' && node.args[0]?.at === node.at && node.name === 'dcgettext'
    ? node.args[0]
    : node;
}

/** Whether two parts of a program are spelled alike. */
export function same(left: unknown, right: unknown): boolean {
  const withoutPlaces = (key: string, value: unknown): unknown =>
    key === 'at' || key === 'end' ? undefined : value;
  return JSON.stringify(left, withoutPlaces) === JSON.stringify(right, withoutPlaces);
}

export function statementsOf(statement: Statement | undefined): readonly Statement[] {
  return statement?.type === 'block' ? statement.body : statement ? [statement] : [];
}

export function statementOf(expression: Expression): Statement {
  return { type: 'expression', expression, at: expression.at, end: expression.end };
}

export function not(operand: Expression): Expression {
  return { type: 'unary', operator: '!', operand, at: operand.at, end: operand.end };
}

export function blockOf(
  body: readonly Statement[],
  { at, end }: { at: number; end: number },
): Block {
  return { type: 'block', body, at, end };
}
