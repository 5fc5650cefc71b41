import type { Expression, Field, NumberLiteral } from '../syntax/ast';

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
