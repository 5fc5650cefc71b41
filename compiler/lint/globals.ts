import type { Scope } from '../analysis/symbols';
import type { Compilation } from '../compile';
import type { Name } from '../syntax/ast';
import { type AnyNode, childrenOf, walk } from '../syntax/walk';
import type { Finding } from './finding';
import { nodesIn, writtenScopes } from './nodes';

/** By convention, a name that starts with a capital or an underscore is meant to be global. */
const LOOKS_LOCAL = /^(?:\w+::)?[a-z]\w*$/;
const LOOPS = ['while', 'do', 'for', 'for-in'];

/**
 * Finds the globals that a function uses as scratch space: it sets and then reads them, and no code anywhere reads a
 * value that it did not set itself. It also finds one in which a loop gathers a result, if no other code mentions it.
 */
export function findAccidentalGlobals(
  { symbols }: Compilation,
  externalNames: readonly string[],
): Finding[] {
  const flows = writtenScopes(symbols).map((scope) => new GlobalFlow(scope));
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

/** What one scope does with global variables. Loops are taken to run at least once. */
class GlobalFlow {
  readonly firstSettings = new Map<string, Name>();
  readonly read = new Set<string>();
  /** Those that it may read before it has set them. */
  readonly inherited = new Set<string>();
  /** Those of them that a loop changes. */
  readonly gathered = new Map<string, Name>();
  private surelySet = new Set<string>();

  constructor(readonly scope: Scope) {
    for (const root of scope.roots) {
      this.surelySet = new Set();
      this.visit(root);
    }
    const loops = nodesIn([scope]).filter(({ type }) => LOOPS.includes(type));
    for (const loop of loops) walk(loop, (node) => this.noteGathering(node));
  }

  private visit(node: AnyNode, isSet = false): void {
    if (node.type === 'name') return this.use(node, isSet);
    if (node.type !== 'if' && node.type !== 'conditional') {
      const targets = replacedBy(node);
      return childrenOf(node).forEach((child) => this.visit(child, targets.includes(child)));
    }
    this.visit(node.test);
    const before = new Set(this.surelySet);
    this.visit(node.then);
    const afterThen = this.surelySet;
    this.surelySet = before;
    if (node.otherwise) this.visit(node.otherwise);
    this.surelySet = new Set([...this.surelySet].filter((name) => afterThen.has(name)));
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

  private use(node: Name, isSet: boolean): void {
    const { name } = node;
    if (this.scope.parameters.some((parameter) => parameter.name === name)) return;
    if (isSet) {
      this.surelySet.add(name);
      if (!this.firstSettings.has(name)) this.firstSettings.set(name, node);
    } else {
      this.read.add(name);
      if (!this.surelySet.has(name)) this.inherited.add(name);
    }
  }
}

/** The operands whose whole value a node replaces. */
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
      if (node.name === 'match') return [node.args[2]];
      if (node.name === 'asort' || node.name === 'asorti') return [node.args[1]];
      return node.name === 'split' || node.name === 'patsplit' ? [node.args[1], node.args[3]] : [];
    default:
      return [];
  }
}
