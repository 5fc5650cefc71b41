import type { Statement } from '../syntax/ast';
import { type AnyNode, childrenOf, contains } from '../syntax/walk';
import type { Scope, Symbols, Variable } from './symbols';

type Assigned = ReadonlySet<Variable>;

/** Finds the reads that may see a variable before anything was assigned to it. When in doubt, a read is early. */
export function findEarlyReads(symbols: Symbols): void {
  const begin = symbols.phases.get('BEGIN');
  let afterBegin: Assigned = new Set();
  // What is assigned before BEGIN first leaves its straight path holds everywhere.
  let always: Assigned | undefined;
  if (begin) {
    const flow = new Flow(symbols, begin);
    for (const statement of begin.rules.flatMap((rule) => rule.action?.body ?? [])) {
      if (contains(statement, mayRunOtherCode)) always ??= afterBegin;
      afterBegin = flow.after(statement, afterBegin);
    }
  }
  for (const scope of symbols.scopes.filter((other) => other !== begin)) {
    const flow = new Flow(symbols, scope);
    for (const root of scope.roots) flow.after(root, scope.phase === 'main' ? afterBegin : always ?? afterBegin);
  }
}

function mayRunOtherCode(node: AnyNode): boolean {
  return ['call', 'indirect', 'exit', 'getline', 'for-in'].includes(node.type) || (node.type === 'builtin' && node.name.startsWith('asort'));
}

/** Whether control never runs off the end of a statement. */
export function alwaysLeaves(statement: Statement): boolean {
  switch (statement.type) {
    case 'return': case 'exit': case 'next': case 'nextfile': return true;
    case 'block': return statement.body.length > 0 && alwaysLeaves(statement.body[statement.body.length - 1]);
    case 'if': return statement.otherwise !== undefined && alwaysLeaves(statement.then) && alwaysLeaves(statement.otherwise);
    default: return false;
  }
}

class Flow {
  constructor(private readonly symbols: Symbols, private readonly scope: Scope) {}

  /** Marks the early reads in a node, and returns what is surely assigned when control runs off its end. */
  after(node: AnyNode | undefined, before: Assigned): Assigned {
    if (!node) return before;
    switch (node.type) {
      case 'name':
        if (!before.has(this.symbols.lookUp(node.name, this.scope))) this.symbols.earlyReads.add(node);
        return before;
      case 'block': return node.body.reduce((assigned, statement) => this.after(statement, assigned), before);
      case 'assignment': return this.afterStore(node.target, node.operator !== undefined, this.after(node.value, before));
      case 'increment': return this.afterStore(node.target, true, before);
      case 'logical': return this.afterGuard(node.left, [node.right], before);
      case 'while': return this.afterGuard(node.test, [node.body], before);
      case 'for': return this.afterGuard(node.test, [node.body, node.step], this.after(node.init, before));
      case 'do': return this.afterGuard(undefined, [node.body, node.test], before);
      case 'for-in': return this.afterGuard(node.array, [node.body], before);
      case 'switch': return this.afterGuard(node.subject, node.cases.flatMap((branch) => branch.body), before);
      case 'getline': return this.afterGuard(undefined, childrenOf(node), before);
      case 'if': case 'conditional': {
        const tested = this.after(node.test, before);
        const [then, otherwise] = [this.after(node.then, tested), this.after(node.otherwise, tested)];
        return then === tested || otherwise === tested ? tested : new Set([...then].filter((variable) => otherwise.has(variable)));
      }
      // No order among operands is relied on.
      default: return childrenOf(node).map((child) => this.after(child, before)).reduce(union, before);
    }
  }

  /** The guard always runs. The others may not, or not to their end. */
  private afterGuard(guard: AnyNode | undefined, guarded: readonly (AnyNode | undefined)[], before: Assigned): Assigned {
    const tested = this.after(guard, before);
    for (const node of guarded) this.after(node, tested);
    return tested;
  }

  private afterStore(target: AnyNode, readsFirst: boolean, before: Assigned): Assigned {
    if (target.type !== 'name') return this.after(target, before);
    if (readsFirst) this.after(target, before);
    const variable = this.symbols.lookUp(target.name, this.scope);
    return before.has(variable) ? before : new Set(before).add(variable);
  }
}

function union(left: Assigned, right: Assigned): Assigned {
  return left === right ? left : new Set([...left, ...right]);
}
