import type { Scope, Symbols } from '../analysis/symbols';
import { isWrapperName } from '../bytecode/program';
import { type AnyNode, walk } from '../syntax/walk';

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
