import type { Expression, Field, NumberLiteral, Statement } from './ast';

export type AnyNode = Expression | Statement;

/** The expressions and statements directly inside a node. */
export function childrenOf(node: AnyNode): readonly AnyNode[] {
  return slotsOf(node).filter((child) => child !== undefined);
}

/** Visits a node and everything inside it, parents first. */
export function walk(node: AnyNode, visit: (node: AnyNode) => void): void {
  visit(node);
  for (const child of slotsOf(node)) if (child) walk(child, visit);
}

export function contains(node: AnyNode, isWanted: (node: AnyNode) => boolean): boolean {
  return (
    isWanted(node) ||
    slotsOf(node).some((child) => child !== undefined && contains(child, isWanted))
  );
}

function slotsOf(node: AnyNode): readonly (AnyNode | undefined)[] {
  switch (node.type) {
    case 'number':
    case 'string':
    case 'regex':
    case 'name':
    case 'break':
    case 'continue':
    case 'next':
    case 'nextfile':
      return [];
    case 'field':
      return [node.index];
    case 'column':
      return [node.name];
    case 'element':
    case 'in':
      return [node.array, ...node.subscripts];
    case 'unary':
      return [node.operand];
    case 'arithmetic':
    case 'comparison':
    case 'logical':
    case 'match':
      return [node.left, node.right];
    case 'concatenation':
      return node.parts;
    case 'conditional':
    case 'if':
      return [node.test, node.then, node.otherwise];
    case 'assignment':
      return [node.value, node.target];
    case 'increment':
    case 'delete':
      return [node.target];
    case 'call':
    case 'builtin':
      return node.args;
    case 'indirect':
      return [node.callee, ...node.args];
    case 'getline':
      return [node.from?.name, node.target];
    case 'block':
      return node.body;
    case 'expression':
      return [node.expression];
    case 'print':
    case 'printf':
      return [node.to?.name, ...node.args];
    case 'while':
      return [node.test, node.body];
    case 'do':
      return [node.body, node.test];
    case 'for':
      return [node.init, node.test, node.body, node.step];
    case 'for-in':
      return [node.array, node.key, node.body];
    case 'switch':
      return [node.subject, ...node.cases.flatMap(({ label, body }) => [label, ...body])];
    case 'exit':
    case 'return':
      return [node.value];
  }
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
