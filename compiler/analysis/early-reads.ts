import { type AnyNode, contains } from '../syntax/walk';
import { type Assigned, Flow } from './flow';
import type { Scope, Symbols } from './symbols';

/** Finds the reads that may see a variable before anything was assigned to it. When in doubt, a read is early. */
export function findEarlyReads(symbols: Symbols): void {
  const flowOf = (scope: Scope): Flow =>
    new Flow(symbols, scope, (name) => symbols.earlyReads.add(name));
  const begin = symbols.phases.get('BEGIN');
  let afterBegin: Assigned = new Set();
  // What is assigned before BEGIN first leaves its straight path holds everywhere.
  let always: Assigned | undefined;
  if (begin) {
    const flow = flowOf(begin);
    for (const statement of begin.rules.flatMap((rule) => rule.action?.body ?? [])) {
      if (contains(statement, mayRunOtherCode)) always ??= afterBegin;
      afterBegin = flow.after(statement, afterBegin);
    }
  }
  for (const scope of symbols.scopes.filter((other) => other !== begin)) {
    flowOf(scope).afterScope(scope.phase === 'main' ? afterBegin : (always ?? afterBegin));
  }
}

function mayRunOtherCode(node: AnyNode): boolean {
  return (
    ['call', 'indirect', 'exit', 'getline', 'for-in'].includes(node.type) ||
    (node.type === 'builtin' && node.name.startsWith('asort'))
  );
}
