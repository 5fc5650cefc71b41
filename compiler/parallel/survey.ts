import { Role, rootOf, storedBy, walkUses } from '../analysis/roles';
import type { Scope, Symbols, Variable } from '../analysis/symbols';
import type { Name, Rule, Statement } from '../syntax/ast';
import { type AnyNode, walk } from '../syntax/nodes';
import { type Fold, foldOf, guardedExtreme, levelsOf } from './reductions';

/** One mention of a global. */
export interface Use {
  readonly name: Name;
  /**
   * `element` reads one by its key, and `whole` asks for the keys,
   * or hands the array to a function that changes nothing.
   */
  readonly kind: 'read' | 'element' | 'whole' | 'write' | 'fold';
  /** The node that it is a direct part of. */
  readonly parent?: AnyNode;
  readonly fold?: Fold;
}

/** All that the rules of one phase, and the functions that they reach, do with the globals. */
export class Survey {
  readonly uses = new Map<Variable, Use[]>();
  readonly nodes: AnyNode[] = [];
  /** By the statement or rule that each stands for. */
  readonly folds = new Map<Statement | Rule, Fold>();
  private readonly written = new Set<Name>();
  private readonly scopes: Set<Scope>;

  constructor(
    private readonly symbols: Symbols,
    phase: Scope | undefined,
  ) {
    this.scopes = new Set(phase && [phase]);
    for (const scope of this.scopes) {
      for (const root of scope.roots) walk(root, (node) => this.noteNode(node));
    }
    for (const scope of this.scopes) this.noteUses(scope);
  }

  has(isWanted: (node: AnyNode) => boolean): boolean {
    return this.nodes.some(isWanted);
  }

  /** Those that the rules may call. */
  get functions(): Scope[] {
    return [...this.scopes].filter(({ definition }) => definition);
  }

  writes(name: Name): boolean {
    return this.written.has(name);
  }

  /** Whether no key ever leaves an array. */
  keepsKeysOf(variable: Variable): boolean {
    const isHandedOn = ({ kind, parent }: Use): boolean =>
      kind === 'write' && (parent?.type === 'builtin' || parent?.type === 'call');
    return (
      !this.uses.get(variable)?.some(isHandedOn) &&
      !this.has((node) => node.type === 'delete' && rootOf(node.target)?.name === variable.name)
    );
  }

  /** Whether nothing but `++` changes a variable, or its elements at this depth. */
  onlyCounts({ name }: Variable, depth: number): boolean {
    return this.nodes.every((node) => {
      const target = node.type === 'expression' ? node.expression : storedBy(node);
      if (!target || rootOf(target)?.name !== name) return true;
      return (
        node.type === 'increment' && node.delta === 1 && levelsOf(target as Name).length === depth
      );
    });
  }

  private noteNode(node: AnyNode): void {
    this.nodes.push(node);
    const callee = node.type === 'call' ? this.symbols.functions.get(node.name) : undefined;
    if (callee) this.scopes.add(callee);
  }

  private noteUses(scope: Scope): void {
    const kinds = new Map<Name, Use['kind'] | 'accounted'>();
    const claim = (
      site: Statement | Rule,
      fold: Fold | undefined,
      parts: readonly AnyNode[],
    ): void => {
      const name = fold && rootOf(fold.target);
      if (!fold || !name || kinds.has(name)) return;
      this.add(scope, { name, kind: 'fold', fold });
      this.folds.set(site, fold);
      const inputs = new Set<AnyNode>();
      for (const input of fold.inputs) walk(input, (node) => inputs.add(node));
      // All else in the statement is the target, or repeats an input.
      for (const part of parts)
        walk(
          part,
          (node) =>
            node.type === 'name' &&
            node.name === name.name &&
            !inputs.has(node) &&
            kinds.set(node, 'accounted'),
        );
    };
    for (const rule of scope.rules) {
      if (rule.patterns.length === 1 && rule.action)
        claim(rule, guardedExtreme(rule.patterns[0], rule.action), [rule.patterns[0], rule.action]);
    }
    for (const root of scope.roots) {
      walkUses(root, (node, role, parent, index) => {
        if (node.type === 'if' || node.type === 'expression') claim(node, foldOf(node), [node]);
        const changed = this.changedBy(node, role, parent, index);
        const name = changed && rootOf(changed);
        if (name && !kinds.has(name)) {
          kinds.set(name, 'write');
          this.written.add(name);
        }
        if (node.type !== 'name') return;
        const kind =
          kinds.get(node) ?? readingKind(role, parent, this.symbols.lookUp(node.name, scope));
        if (kind !== 'accounted') this.add(scope, { name: node, kind, parent });
      });
    }
  }

  private changedBy(
    node: AnyNode,
    role: Role,
    parent: AnyNode | undefined,
    index: number,
  ): AnyNode | undefined {
    if (node.type === 'delete') return node.target;
    // Using an element as an array may create it.
    if (role === Role.Array && (parent?.type === 'builtin' || node.type === 'element')) return node;
    if (role === Role.Argument && parent?.type === 'call') {
      const callee = this.symbols.functions.get(parent.name);
      const parameter = callee?.parameters[index];
      const mayChange =
        callee &&
        parameter?.wantsArray &&
        (node.type === 'element' || this.changesArray(callee, parameter, new Set()));
      if (mayChange && rootOf(node)) return node;
    }
    return storedBy(node);
  }

  private changesArray(scope: Scope, parameter: Variable, seen: Set<Variable>): boolean {
    if (parameter.isModified || seen.has(parameter)) return parameter.isModified;
    seen.add(parameter);
    let changes = false;
    walkUses(scope.roots[0], (node, role, parent, index) => {
      if (rootOf(node)?.name !== parameter.name) return;
      const callee = parent?.type === 'call' ? this.symbols.functions.get(parent.name) : undefined;
      const onward = callee?.parameters[index];
      changes ||=
        node.type === 'element'
          ? role === Role.Array || onward?.wantsArray === true
          : !!callee && !!onward && this.changesArray(callee, onward, seen);
    });
    return changes;
  }

  private add(scope: Scope, use: Use): void {
    const variable = this.symbols.lookUp(use.name.name, scope);
    if (variable.slot === undefined)
      this.uses.set(variable, [...(this.uses.get(variable) ?? []), use]);
  }
}

function readingKind(
  role: Role,
  parent: AnyNode | undefined,
  { mayBeArray }: Variable,
): Use['kind'] {
  if (role === Role.Array) return parent?.type === 'element' ? 'element' : 'whole';
  return mayBeArray && (role === Role.Either || role === Role.Argument || role === Role.Inspected)
    ? 'whole'
    : 'read';
}
