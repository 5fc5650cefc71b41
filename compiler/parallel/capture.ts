// Prepares a statement for the main thread. What it needs of the record, and of the task's own
// variables, becomes its parameters, and the task passes their values. They are taken before the
// statement runs, whichever way it then goes.
import { Role, rootOf, storedBy, walkUses } from '../analysis/roles';
import type { Scope, Variable } from '../analysis/symbols';
import { builtinNamed, parameterType } from '../bytecode/routines';
import type { Expression, Name, Statement } from '../syntax/ast';
import { type AnyNode, childrenOf, contains, recordAt, same, walk } from '../syntax/nodes';
import {
  accessOf,
  changesRecord,
  isPure,
  readsRecord,
  rewrite,
  usesZoneOffset,
} from './constructs';
import type { Treatments } from './treatments';

export interface Captured {
  readonly body: Statement;
  readonly parameters: readonly Name[];
  /** What the task passes for them. */
  readonly values: readonly Expression[];
  /** The variables that must be deferred with it. */
  readonly needs: ReadonlySet<Variable>;
  /** Those of them that the functions which it calls use. */
  readonly usedByCallees: ReadonlySet<Variable>;
  readonly callees: ReadonlySet<Scope>;
}

/**
 * `trusted` names mean a reduction as the main thread had it when the task began.
 * Returns nothing if it cannot be done.
 */
export function capture(
  statement: Statement,
  scope: Scope,
  treatments: Treatments,
  trusted: readonly Name[] = [],
): Captured | undefined {
  return new Capture(statement, scope, treatments, trusted).result();
}

const JUMPS = ['next', 'nextfile', 'exit', 'getline'];
const LOCAL_JUMPS = ['return', 'break', 'continue'];
const STRAIGHT = ['block', 'expression', 'print', 'printf', 'delete'];

class Capture {
  private readonly values: Expression[] = [];
  private readonly needs = new Set<Variable>();
  private readonly usedByCallees = new Set<Variable>();
  private readonly callees = new Set<Scope>();
  private readonly roles = new Map<AnyNode, Role>();
  /** The regex literals that stand for a regex, and not for a test of the record. */
  private readonly patterns = new Set<AnyNode>();
  /**
   * The operands of arithmetic.
   * The task converts them, since only it can name the line of a doubtful number.
   */
  private readonly operands = new Set<AnyNode>();
  /** Whether each of its expressions is evaluated exactly once. */
  private isStraight = true;
  private isPossible = true;

  constructor(
    private readonly statement: Statement,
    private readonly scope: Scope,
    private readonly treatments: Treatments,
    private readonly trusted: readonly Name[],
  ) {}

  result(): Captured | undefined {
    const { statement, scope, values, needs, usedByCallees, callees } = this;
    this.survey(statement, scope);
    for (const variable of this.treatments.changedIn(statement, scope).keys()) this.own(variable);
    const body = rewrite(statement, (node) => this.replace(node));
    for (const callee of callees) this.checkCallee(callee);
    const parameters = values.map((_, index) => parameter(index, statement));
    return this.isPossible
      ? { body, parameters, values, needs, usedByCallees, callees }
      : undefined;
  }

  private survey(root: AnyNode, scope: Scope): void {
    const { symbols } = this.treatments;
    walkUses(root, (node, role, parent, index) => {
      this.roles.set(node, role);
      const isPattern =
        parent?.type === 'builtin'
          ? ['regex', 'separator'].includes(parameterType(builtinNamed(parent.name), index))
          : parent?.type === 'switch' || (parent?.type === 'match' && node === parent.right);
      if (parent?.type === 'arithmetic' || (parent?.type === 'assignment' && parent.operator))
        this.operands.add(node);
      if (isPattern && node.type === 'regex') this.patterns.add(node);
      if (isStatement(node) ? !STRAIGHT.includes(node.type) : isChoice(node))
        this.isStraight = false;
      const isCall = node.type === 'call' || node.type === 'builtin';
      const { sets, changes } = (isCall && accessOf(node, symbols)) || {};
      const leaves =
        JUMPS.includes(node.type) || (root === this.statement && LOCAL_JUMPS.includes(node.type));
      if (leaves || sets || changes || changesRecord(node) || usesZoneOffset(node))
        this.isPossible = false;
      const callee = node.type === 'call' ? symbols.functions.get(node.name) : undefined;
      if (callee && callee !== scope) this.callees.add(callee);
      else if (callee && root === this.statement) this.isPossible = false;
    });
  }

  /** The statement changes this variable, so it must live on the main thread. */
  private own(variable: Variable): void {
    const { treatments, statement } = this;
    const treatment = treatments.of(variable);
    if (treatment === 'temporary') {
      const inside = new Set<AnyNode>();
      walk(statement, (node) => inside.add(node));
      const uses = treatments.rules.uses.get(variable);
      if (!uses?.every(({ name }) => inside.has(name))) this.isPossible = false;
    }
    if (treatment === 'guessed' || variable.special) this.isPossible = false;
    this.needs.add(variable);
  }

  private replace(node: AnyNode): AnyNode | undefined {
    if (isStatement(node)) {
      return (node.type === 'print' || node.type === 'printf') && node.args.length === 0
        ? rewrite({ ...node, args: [recordAt(node)] }, (part) => this.replace(part))
        : undefined;
    }
    if (!this.comparesFields(node) && !this.belongsToTask(node, this.scope)) return undefined;
    const root = rootOf(node.type === 'in' ? node.array : node);
    const variable = root && this.treatments.variableOf(root, this.scope);
    const mayAddKey = (part: AnyNode): boolean =>
      part.type === 'element' ? !this.mayGrow(part) : childrenOf(part).some(mayAddKey);
    const role = this.roles.get(node);
    const mayBeArray =
      role === Role.Array ||
      ((role === Role.Argument || role === Role.Inspected || role === Role.Either) &&
        variable?.mayBeArray === true &&
        (node.type === 'name' || role !== Role.Either));
    const isEvaluable = isPure(node) && this.treatments.isFree(node, this.scope);
    if (!isEvaluable || mayBeArray || (!this.isStraight && mayAddKey(node)))
      this.isPossible = false;
    const { at, end } = node;
    const value: Expression = this.operands.has(node)
      ? { type: 'unary', operator: '+', operand: node, at, end }
      : node;
    const known = this.values.findIndex((other) => same(other, value));
    return parameter(known < 0 ? this.values.push(value) - 1 : known, node);
  }

  /** Such a comparison cannot fail, and may warn of a doubtful number. */
  private comparesFields(node: Expression): boolean {
    const isSimple = (side: Expression): boolean =>
      side.type === 'number' ||
      (side.type === 'field' && !contains(side, ({ type }) => type === 'name'));
    return node.type === 'comparison' && isSimple(node.left) && isSimple(node.right);
  }

  /**
   * Whether only a task can evaluate this very node.
   * Notes the variables that the main thread needs instead.
   */
  private belongsToTask(node: Expression, scope: Scope): boolean {
    if (node.type === 'builtin' && ['has_field', 'field_names'].includes(node.name)) return true;
    if (readsRecord(node)) return !this.patterns.has(node);
    const name = rootOf(node.type === 'in' ? node.array : node);
    if (!name || this.trusted.includes(name)) return false;
    const variable = this.treatments.variableOf(name, scope);
    const treatment = this.treatments.of(variable);
    if (treatment === 'deferred' || treatment === 'reduction') this.needs.add(variable);
    if (this.needs.has(variable) || (variable.special && variable.name === 'NR')) return false;
    // Reading an array may add keys, and their order is that in which the task adds them.
    return treatment !== 'shared' || variable.mayBeArray;
  }

  /** Whether nobody could tell that this element was read for nothing. */
  private mayGrow(element: AnyNode): boolean {
    const { treatments, scope } = this;
    const variable = treatments.variableOf(rootOf(element) as Name, scope);
    const uses = treatments.rules.uses.get(variable);
    const parts = childrenOf(element).slice(1);
    return (
      treatments.of(variable) === 'temporary' &&
      uses?.every(({ kind }) => kind !== 'whole') === true &&
      !parts.some((part) => contains(part, ({ type }) => type === 'element'))
    );
  }

  /** The main thread runs the function as it is, so it must need nothing of the task. */
  private checkCallee(callee: Scope): void {
    const [body] = callee.roots;
    const { treatments } = this;
    this.survey(body, callee);
    walk(body, (node) => {
      const stored = storedBy(node);
      if (stored?.type === 'name' && treatments.variableOf(stored, callee).special)
        this.isPossible = false;
      if (node.type === 'element' || node.type === 'in') return;
      if (node.type === 'name' && callee.parametersByName.has(node.name)) return;
      if (isStatement(node) ? readsRecord(node) : this.belongsToTask(node, callee))
        this.isPossible = false;
      if (node.type === 'name') this.usedByCallees.add(treatments.variableOf(node, callee));
    });
  }
}

function parameter(index: number, { at, end }: AnyNode): Name {
  return { type: 'name', name: `%value${index}`, at, end };
}

function isChoice({ type }: AnyNode): boolean {
  return type === 'logical' || type === 'conditional';
}

const STATEMENTS = new Set([
  ...[...STRAIGHT, ...LOCAL_JUMPS, 'if', 'while', 'do', 'for', 'for-in', 'switch', 'case'],
  ...['next', 'nextfile', 'exit'],
]);

function isStatement(node: AnyNode): node is Statement {
  return STATEMENTS.has(node.type);
}
