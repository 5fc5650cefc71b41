import { withoutDefaultNamespace } from '../../runtime/variables/names';
import type { Scope, Symbols, Variable } from '../analysis/symbols';
import type { Compilation } from '../compile';
import type { Name, Target } from '../syntax/ast';
import type { AnyNode } from '../syntax/walk';
import type { Finding } from './finding';
import { nodesIn, writtenScopes } from './nodes';

/** Finds functions that are never called, parameters that are never mentioned, and variables that are only assigned. */
export function findUnused({ symbols, map }: Compilation): Finding[] {
  const scopes = writtenScopes(symbols);
  const findings = [...unusedInFunctions(scopes), ...unreadVariables(scopes, symbols)];
  // A library offers more than one program needs.
  return findings.filter(({ at }) => !map.sourceAt(at).included);
}

function unusedInFunctions(scopes: readonly Scope[]): Finding[] {
  const nodes = nodesIn(scopes);
  const called = new Set(nodes.flatMap((node) => (node.type === 'call' ? node.name : [])));
  const strings = new Set(
    nodes.flatMap((node) => (node.type === 'string' ? withoutDefaultNamespace(node.value) : [])),
  );
  const callsIndirectly = nodes.some(({ type }) => type === 'indirect');
  return scopes.flatMap((scope) => {
    const { definition, name } = scope;
    // One that is called by name, as a sort order is, has its parameters prescribed.
    if (!definition || strings.has(name)) return [];
    if (!called.has(name))
      return callsIndirectly
        ? []
        : [{ message: `function \`${name}' is never called`, at: definition.at, canBeFatal: true }];
    const mentioned = new Set(
      nodesIn([scope]).flatMap((node) => (node.type === 'name' ? node.name : [])),
    );
    return definition.parameters
      .filter((parameter) => !mentioned.has(parameter.name))
      .map((parameter) => ({
        message: `parameter \`${parameter.name}' of function \`${name}' is never used`,
        at: parameter.at,
      }));
  });
}

function unreadVariables(scopes: readonly Scope[], symbols: Symbols): Finding[] {
  const firstStores = new Map<Variable, Name>();
  const read = new Set<Variable>();
  for (const scope of scopes) {
    const nodes = nodesIn([scope]);
    const stores = new Set(nodes.flatMap((node) => nameOnlyStoredBy(node) ?? []));
    for (const name of nodes.filter((node) => node.type === 'name')) {
      const variable = symbols.lookUp(name.name, scope);
      if (!stores.has(name)) read.add(variable);
      else if (!firstStores.has(variable)) firstStores.set(variable, name);
    }
  }
  const isSeenElsewhere = ({ special, slot, usedAsArray }: Variable): boolean =>
    special !== undefined || (slot === undefined ? symbols.globals.has('SYMTAB') : usedAsArray);
  return [...firstStores]
    .filter(([variable]) => !read.has(variable) && !isSeenElsewhere(variable))
    .map(([, { name, at }]) => ({ message: `variable \`${name}' is assigned but never used`, at }));
}

/** The variable that a statement such as `x = 1` or `a[k]++` changes without anything seeing its value. */
function nameOnlyStoredBy(node: AnyNode): Name | undefined {
  if (node.type !== 'expression') return undefined;
  const { expression } = node;
  return expression.type === 'assignment' || expression.type === 'increment'
    ? nameOf(expression.target)
    : undefined;
}

function nameOf(target: Target): Name | undefined {
  return target.type === 'name'
    ? target
    : target.type === 'element'
      ? nameOf(target.array)
      : undefined;
}
