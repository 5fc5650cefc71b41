import type { Name, Statement } from '../syntax/ast';
import { type AnyNode, childrenOf, contains } from '../syntax/nodes';
import type { Scope, Symbols, Variable } from './symbols';

export type Assigned = ReadonlySet<Variable>;

/**
 * The sets are copied at each step,
 * which would take minutes for a program with tens of thousands of variables.
 */
const MOST_FOLLOWED = 500;

/**
 * Follows the paths through a scope, to find the reads that may come before an assignment.
 * When in doubt, they may.
 */
export class Flow {
  constructor(
    protected readonly symbols: Symbols,
    protected readonly scope: Scope,
    protected readonly onEarlyRead: (name: Name, variable: Variable) => void,
  ) {}

  afterScope(before: Assigned): Assigned {
    const { definition, rules } = this.scope;
    return definition
      ? this.after(definition.body, before)
      : rules.reduce((assigned, { patterns, action }) => {
          if (patterns.length === 0) return this.after(action, assigned);
          if (patterns.length === 2)
            return this.afterGuard(undefined, [...patterns, action], assigned);
          return this.afterGuard(patterns[0], [action], assigned);
        }, before);
  }

  /**
   * Reports the early reads in a node,
   * and returns what is surely assigned when control runs off its end.
   */
  after(node: AnyNode | undefined, before: Assigned): Assigned {
    if (!node) return before;
    switch (node.type) {
      case 'name': {
        const variable = this.symbols.lookUp(node.name, this.scope);
        if (!before.has(variable)) this.onEarlyRead(node, variable);
        return before;
      }
      case 'block':
        return node.body.reduce((assigned, statement) => this.after(statement, assigned), before);
      case 'assignment':
        return this.afterStore(
          node.target,
          node.operator !== undefined,
          this.after(node.value, before),
        );
      case 'increment':
        return this.afterStore(node.target, true, before);
      case 'logical':
        return this.afterTest(node, before).always;
      case 'while':
        return this.afterGuard(node.test, [node.body], before);
      case 'for':
        return this.afterGuard(node.test, [node.body, node.step], this.after(node.init, before));
      case 'do':
        return this.afterGuard(undefined, [node.body, node.test], before);
      case 'switch':
        return this.afterGuard(
          undefined,
          node.cases.map((branch) => ({ ...branch, type: 'block' })),
          this.after(node.subject, before),
        );
      case 'getline':
        return this.afterGuard(undefined, childrenOf(node), before);
      case 'for-in': {
        const entered = this.after(node.array, before);
        this.after(node.body, this.afterStore(node.key, false, entered));
        return entered;
      }
      case 'if':
      case 'conditional': {
        const { always, ifTrue } = this.afterTest(node.test, before);
        const [then, otherwise] = [
          this.after(node.then, ifTrue),
          this.after(node.otherwise, always),
        ];
        return then === always || otherwise === always
          ? always
          : new Set([...then].filter((variable) => otherwise.has(variable)));
      }
      case 'number':
      case 'string':
        return before;
      case 'expression':
        return this.after(node.expression, before);
      default:
        return this.afterOperands(childrenOf(node), before);
    }
  }

  /** No order among operands is relied on. */
  protected afterOperands(operands: readonly AnyNode[], before: Assigned): Assigned {
    let assigned = before;
    for (let at = 0; at < operands.length; at++) {
      const after = this.after(operands[at], before);
      if (after !== before) assigned = assigned === before ? after : union(assigned, after);
    }
    return assigned;
  }

  protected afterStore(target: AnyNode, readsFirst: boolean, before: Assigned): Assigned {
    if (target.type !== 'name') return this.after(target, before);
    if (readsFirst) this.after(target, before);
    const variable = this.symbols.lookUp(target.name, this.scope);
    return before.has(variable) || before.size >= MOST_FOLLOWED
      ? before
      : new Set(before).add(variable);
  }

  private afterTest(
    test: AnyNode | undefined,
    before: Assigned,
  ): { always: Assigned; ifTrue: Assigned } {
    if (test?.type !== 'logical') {
      const always = this.after(test, before);
      return { always, ifTrue: always };
    }
    const left = this.afterTest(test.left, before);
    const right = this.afterTest(test.right, test.operator === '&&' ? left.ifTrue : left.always);
    return { always: left.always, ifTrue: test.operator === '&&' ? right.ifTrue : left.always };
  }

  /** The guard always runs. The others run only if it holds, and maybe not to their end. */
  private afterGuard(
    guard: AnyNode | undefined,
    guarded: readonly (AnyNode | undefined)[],
    before: Assigned,
  ): Assigned {
    const { always, ifTrue } = this.afterTest(guard, before);
    for (const node of guarded) this.after(node, ifTrue);
    return always;
  }
}

export function union(left: Assigned, right: Assigned): Assigned {
  return left === right ? left : new Set([...left, ...right]);
}

/**
 * Finds the reads that may see a variable before anything was assigned to it.
 * When in doubt, a read is early.
 */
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

/** Whether control never runs off the end of a statement. */
export function alwaysLeaves(statement: Statement): boolean {
  switch (statement.type) {
    case 'return':
    case 'exit':
    case 'next':
    case 'nextfile':
      return true;
    case 'block':
      return statement.body.length > 0 && alwaysLeaves(statement.body[statement.body.length - 1]);
    case 'if':
      return (
        statement.otherwise !== undefined &&
        alwaysLeaves(statement.then) &&
        alwaysLeaves(statement.otherwise)
      );
    default:
      return false;
  }
}
