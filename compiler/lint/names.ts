// The checks of names: those that are never used, and globals that were meant to be local.
import { withoutDefaultNamespace } from '../../runtime/names';
import { type Assigned, Flow } from '../analysis/flow';
import type { Scope, Symbols, Variable } from '../analysis/symbols';
import type { Compilation } from '../compile';
import type { Name, Target } from '../syntax/ast';
import { type AnyNode, childrenOf, walk } from '../syntax/nodes';
import { type Finding, nodesIn, writtenScopes } from './statements';

/**
 * Finds functions that are never called, parameters that are never mentioned, and variables that
 * are only assigned.
 */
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

/**
 * The variable that a statement such as `x = 1` or `a[k]++` changes without anything seeing its
 * value.
 */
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

/** By convention, a name that starts with a capital or an underscore is meant to be global. */
const LOOKS_LOCAL = /^(?:\w+::)?[a-z]\w*$/;
const LOOPS = ['while', 'do', 'for', 'for-in'];

/**
 * Finds the globals that a function uses as scratch space: it sets and then reads them, and no code
 * anywhere reads a value that it did not set itself. It also finds one in which a loop gathers a
 * result, if no other code mentions it.
 */
export function findAccidentalGlobals(
  { symbols }: Compilation,
  externalNames: readonly string[],
): Finding[] {
  const flows = writtenScopes(symbols).map((scope) => new GlobalUses(symbols, scope));
  const shared = new Set([...externalNames, ...flows.flatMap(({ inherited }) => [...inherited])]);
  return flows
    .filter(({ scope }) => scope.definition)
    .flatMap((flow) => {
      const { scope, firstSettings, gathered, read } = flow;
      const isPrivate = (name: string): boolean =>
        !externalNames.includes(name) &&
        flows.every(
          (other) => other === flow || !(other.read.has(name) || other.firstSettings.has(name)),
        );
      return [
        ...[...firstSettings.values()].filter(({ name }) => read.has(name) && !shared.has(name)),
        ...[...gathered.values()].filter(({ name }) => isPrivate(name)),
      ]
        .filter(({ name }) => LOOKS_LOCAL.test(name))
        .map(({ name, at }) => ({
          message: `\`${name}' is global; add it to the parameters of \`${scope.name}' to make it local`,
          at,
        }));
    });
}

/**
 * What one scope does with global variables. Unlike the compiler, it takes loops and cases to run.
 */
class GlobalUses extends Flow {
  readonly firstSettings = new Map<string, Name>();
  readonly read = new Set<string>();
  /** Those that it may read before it has set them. */
  readonly inherited: ReadonlySet<string>;
  /** Those of them that a loop changes. */
  readonly gathered = new Map<string, Name>();

  constructor(
    symbols: Symbols,
    override readonly scope: Scope,
  ) {
    const inherited = new Set<string>();
    super(symbols, scope, ({ name }, { slot }) => slot === undefined && inherited.add(name));
    this.inherited = inherited;
    for (const root of scope.roots) this.after(root, new Set());
    const loops = nodesIn([scope]).filter(({ type }) => LOOPS.includes(type));
    for (const loop of loops) walk(loop, (node) => this.noteGathering(node));
  }

  override after(node: AnyNode | undefined, before: Assigned): Assigned {
    if (node?.type === 'name' && this.isGlobal(node)) this.read.add(node.name);
    if (!node || node.type === 'name' || node.type === 'if' || node.type === 'conditional')
      return super.after(node, before);
    const targets = replacedBy(node);
    return childrenOf(node).reduce(
      (assigned, child) =>
        targets.includes(child) ? this.afterSetting(child, assigned) : this.after(child, assigned),
      before,
    );
  }

  private afterSetting(target: AnyNode, before: Assigned): Assigned {
    if (target.type === 'name' && this.isGlobal(target) && !this.firstSettings.has(target.name))
      this.firstSettings.set(target.name, target);
    return this.afterStore(target, false, before);
  }

  private isGlobal({ name }: Name): boolean {
    return this.symbols.lookUp(name, this.scope).slot === undefined;
  }

  private noteGathering(node: AnyNode): void {
    const target =
      node.type === 'assignment' || node.type === 'increment' ? node.target : undefined;
    if (
      target?.type === 'name' &&
      this.inherited.has(target.name) &&
      !this.gathered.has(target.name)
    )
      this.gathered.set(target.name, target);
  }
}

/** The children whose whole value a node replaces. */
function replacedBy(node: AnyNode): readonly (AnyNode | undefined)[] {
  switch (node.type) {
    case 'assignment':
      return node.operator ? [] : [node.target];
    case 'getline':
    case 'delete':
      return [node.target];
    case 'for-in':
      return [node.key];
    case 'builtin':
      if (node.name === 'match' || node.name === 'top_keys') return [node.args[2]];
      if (node.name === 'asort' || node.name === 'asorti') return [node.args[1]];
      return node.name === 'split' || node.name === 'patsplit' ? [node.args[1], node.args[3]] : [];
    default:
      return [];
  }
}
