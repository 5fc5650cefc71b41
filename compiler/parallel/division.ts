// Divides the record rules into those for a task and the statements that it leaves to
// the main thread.
//
//   a statement that ...                              becomes in a task
//   uses nothing that only the main thread has        itself
//   folds a value into a reduction                    a fold into an accumulator
//   uses a deferred variable, or has an effect        a note in the log, with the values that it needs
//   has an effect, and cannot be deferred             a stop: the main thread runs the whole task
import { rootOf, storedBy } from '../analysis/roles';
import type { Scope, Variable } from '../analysis/symbols';
import type {
  Block,
  Element,
  Expression,
  FunctionDefinition,
  If,
  Name,
  Rule,
  Statement,
} from '../syntax/ast';
import {
  type AnyNode,
  blockOf,
  contains,
  keyOf,
  numberAt,
  same,
  statementOf,
  statementsOf,
  walk,
} from '../syntax/nodes';
import { capture, type Captured } from './capture';
import { isPure, rewrite, whyOrdered } from './constructs';
import { elementOf, type Guard, guardOf, internalCall } from './guards';
import { accumulatorName, type Bound, boundName, deferredName, LEVEL_SEPARATOR } from './plan';
import { type Fold, levelsOf } from './reductions';
import type { Treatments } from './treatments';

/** Where a statement stands. */
interface Place {
  readonly scope: Scope;
  /** It runs for every record. */
  readonly isCertain: boolean;
  /** The statements that run whenever it does. */
  readonly neighbours: readonly Statement[];
}

export interface Finding {
  readonly reason: string;
  readonly node: AnyNode;
}

/** A statement for the main thread. `resets` is filled once all bounds are known. */
interface Site extends Captured {
  readonly statement: Statement;
  readonly scope: Scope;
  readonly guard: Guard | undefined;
  readonly resets: Statement[];
}

export class Division {
  readonly rules: readonly Rule[];
  /**
   * Copies of the functions that the rules reach.
   * BEGIN runs the originals, so all that it assigns keeps its type.
   */
  readonly functions: readonly FunctionDefinition[];
  readonly stops: Finding[] = [];
  /** What would end every task, or make its guess wrong. */
  readonly obstacles: Finding[] = [];
  readonly bounds = new Map<Variable, Bound>();
  /** The nodes of the program that tasks run. */
  readonly kept = new Set<AnyNode>();
  readonly sites: Site[] = [];

  constructor(
    private readonly treatments: Treatments,
    main: Scope,
  ) {
    const neighbours = main.rules.flatMap(({ patterns, action }) =>
      patterns.length === 0 ? statementsOf(action) : [],
    );
    let isCertain = true;
    this.rules = main.rules.map((rule) => {
      const divided = this.rule(rule, { scope: main, isCertain, neighbours });
      isCertain &&= !rule.action || !this.mayLeave(rule.action);
      return divided;
    });
    this.functions = treatments.rules.functions.map((scope) => {
      const definition = scope.definition as FunctionDefinition;
      const body = this.block(definition.body, { scope, isCertain: false, neighbours: [] });
      return { ...definition, name: copyName(definition.name), body };
    });
    for (const site of this.sites) this.resetBounds(site);
  }

  get deferredFunctions(): FunctionDefinition[] {
    const callees = new Set(this.sites.flatMap(({ callees }) => [...callees]));
    return [
      ...this.sites.map(({ parameters, body }, index): FunctionDefinition => {
        const { at, end } = body;
        return {
          type: 'function',
          name: deferredName(index),
          parameters,
          body: blockOf([body], body),
          at,
          end,
        };
      }),
      ...[...callees].map(({ definition }) => definition as FunctionDefinition),
    ];
  }

  private rule(rule: Rule, place: Place): Rule {
    const { patterns, at, end } = rule;
    const action = rule.action ?? blockOf([{ type: 'print', args: [], at, end }], rule);
    if (patterns.length === 0) return { ...rule, action: this.block(action, place) };
    if (patterns.length === 1) {
      const statement: If = { type: 'if', test: patterns[0], then: action, at, end };
      const divided = this.folded(rule, place) ?? this.branch(statement, place);
      return { ...rule, patterns: [], action: blockOf([divided], rule) };
    }
    for (const pattern of patterns) {
      if (!this.treatments.isFree(pattern, place.scope))
        this.giveUp(pattern, [pattern], { ...place, isCertain: true });
    }
    return {
      ...rule,
      patterns: patterns.map((pattern) => this.keep(pattern, place)),
      action: this.block(action, within(place)),
    };
  }

  private block(block: Block, place: Place): Block {
    return { ...block, body: this.sequence(block.body, place) };
  }

  private sequence(statements: readonly Statement[], place: Place): Statement[] {
    const neighbours = [...place.neighbours, ...statements];
    let { isCertain } = place;
    return statements.map((statement) => {
      const divided = this.statement(statement, { ...place, isCertain, neighbours });
      isCertain &&= !this.mayLeave(statement);
      return divided;
    });
  }

  private statement(node: Statement, place: Place): Statement {
    const folded = this.folded(node, place);
    if (folded) return folded;
    if (node.type === 'block') return this.block(node, place);
    if (node.type === 'if') return this.branch(node, place);
    const heads = headsOf(node);
    if (!heads.every((head) => this.treatments.isFree(head, place.scope)))
      return this.whole(node, heads, place);
    const inner = (part: Statement): Statement => this.statement(part, within(place));
    switch (node.type) {
      case 'while':
      case 'do':
        return { ...node, test: this.keep(node.test, place), body: inner(node.body) };
      case 'for': {
        const { init, test, step, body } = node;
        return {
          ...node,
          init: init && inner(init),
          test: test && this.keep(test, place),
          step: step && inner(step),
          body: inner(body),
        };
      }
      case 'for-in':
        this.kept.add(node.key);
        return { ...node, array: this.keep(node.array, place), body: inner(node.body) };
      case 'switch': {
        const cases = node.cases.map((each) => ({
          ...each,
          body: this.sequence(each.body, within(place)),
        }));
        return { ...node, subject: this.keep(node.subject, place), cases };
      }
      default:
        return this.keep(node, place);
    }
  }

  private branch(node: If, place: Place): Statement {
    const { treatments } = this;
    const { test, then, otherwise } = node;
    const inner = (part: Statement | undefined): Statement =>
      part ? this.statement(part, within(place)) : blockOf([], node);
    if (treatments.isFree(test, place.scope))
      return {
        ...node,
        test: this.keep(test, place),
        then: inner(then),
        otherwise: otherwise && inner(otherwise),
      };
    const guard = guardOf(node, place.neighbours, place.scope, treatments);
    if (!guard && test.type === 'logical') {
      // Each operand gets a statement of its own, since a task may know the one and not the other.
      const rest: If = { ...node, test: test.right };
      const { left, operator } = test;
      if (operator === '&&' && treatments.isFree(left, place.scope))
        return {
          ...node,
          test: this.keep(left, place),
          then: this.branch(rest, { ...place, isCertain: false }),
          otherwise: otherwise && inner(otherwise),
        };
      const first: If =
        operator === '&&'
          ? { ...node, test: left, then: rest }
          : { ...node, test: left, otherwise: rest };
      if (operator === '&&' || guardOf(rest, place.neighbours, place.scope, treatments))
        return this.branch(first, place);
    }
    const deferred = guard && this.defer({ ...node, test: guard.test }, place, guard);
    if (!guard || !deferred) return this.whole(node, [test], place);
    for (const part of [guard.before, guard.unsure]) if (part) this.keep(part, within(place));
    const choice: If = {
      ...node,
      test: guard.unsure,
      then: deferred,
      otherwise: inner(guard.outcome ? then : otherwise),
    };
    return blockOf(guard.before ? [guard.before, choice] : [choice], node);
  }

  private folded(site: Statement | Rule, place: Place): Statement | undefined {
    const { treatments } = this;
    const fold = treatments.rules.folds.get(site);
    const name = fold && (rootOf(fold.target) as Name);
    if (!fold || !name || treatments.of(treatments.variableOf(name, place.scope)) !== 'reduction')
      return undefined;
    if (!fold.inputs.every((input) => treatments.isFree(input, place.scope))) return undefined;
    for (const input of fold.inputs) this.keep(input, place);
    return withCopiedCalls(fold.gather(accumulatorOf(fold, name)), treatments);
  }

  /** For a statement whose `heads`, the parts that it always evaluates, are not for a task. */
  private whole(node: Statement, heads: readonly AnyNode[], place: Place): Statement {
    const { treatments } = this;
    const { scope, neighbours } = place;
    const ordered = heads.flatMap((head) => treatments.orderedIn(head, scope));
    const changed = treatments.changedIn(node, scope);
    const read = ordered.filter((variable) => !changed.has(variable));
    // What is changed in one place and read in another is mostly a table, or a flag.
    const distant = read.filter(
      (variable) =>
        !neighbours.some(
          (each) => each.type === 'expression' && treatments.changedIn(each, scope).has(variable),
        ),
    );
    const stops = heads.some((head) =>
      contains(head, ({ type }) => ['exit', 'nextfile', 'getline'].includes(type)),
    );
    if (distant.length > 0 && !stops) {
      for (const variable of distant) treatments.guess(variable);
      return node;
    }
    // Tasks would leave all work to the main thread.
    const isFutile = place.isCertain && (heads[0] !== node || read.length > 0);
    return (!isFutile && this.defer(node, place)) || this.giveUp(node, heads, place);
  }

  private defer(statement: Statement, { scope }: Place, guard?: Guard): Statement | undefined {
    const { treatments, sites } = this;
    const captured = capture(statement, scope, treatments, guard?.trusted);
    if (!captured) return undefined;
    for (const variable of captured.needs) treatments.defer(variable);
    if (guard?.bound) {
      const { name, isArray, merge } = guard.bound;
      const variable = treatments.symbols.global(name);
      const known = this.bounds.get(variable);
      if (known && !same(known.merge, merge)) treatments.unbounded.add(variable);
      this.bounds.set(variable, { name, isArray, merge });
    }
    const site: Site = { ...captured, statement, scope, guard, resets: [] };
    const values = captured.values.map((value) =>
      this.keep(value, { scope, isCertain: false, neighbours: [] }),
    );
    const note = internalCall(
      'defer',
      [numberAt(statement, sites.push(site) - 1), ...values],
      statement,
    );
    return blockOf(
      [statementOf(note), ...(guard?.note ? [guard.note] : []), blockOf(site.resets, statement)],
      statement,
    );
  }

  /** Either the variables are guessed from now on, or a task that gets here stops. */
  private giveUp(node: AnyNode, heads: readonly AnyNode[], { scope, isCertain }: Place): Statement {
    const { treatments } = this;
    let stop: Finding | undefined;
    for (const head of heads) {
      walk(head, (part) => {
        const reason = whyOrdered(part, treatments.symbols);
        if (reason) stop ??= { reason, node: part };
      });
    }
    if (!stop) {
      for (const head of heads)
        for (const variable of treatments.orderedIn(head, scope)) treatments.guess(variable);
    } else {
      (isCertain ? this.obstacles : this.stops).push(stop);
      for (const variable of treatments.orderedIn(node, scope))
        if (treatments.changedIn(node, scope).has(variable)) treatments.defer(variable);
    }
    return { type: 'exit', at: node.at, end: node.end };
  }

  /**
   * A store other than that of a guard may make a maximum smaller,
   * so the task forgets what it knew of it.
   */
  private resetBounds({ statement, scope, guard, resets, usedByCallees }: Site): void {
    const { treatments, bounds } = this;
    const accounted = new Set<AnyNode>();
    walk(statement, (node) => {
      const target = node.type === 'assignment' && !node.operator ? node.target : undefined;
      const name = target && rootOf(target);
      if (!name || node.type !== 'assignment' || target.type === 'field') return;
      if (!bounds.has(treatments.variableOf(name, scope)) || levelsOf(target).length > 1) return;
      let { value } = node;
      while (value.type === 'assignment' && !value.operator) value = value.value;
      const { array, subscripts } = elementOf(boundName(name.name), target);
      const args = [keyOf(subscripts), value];
      const isKnown = (each: Expression): boolean =>
        isPure(each) &&
        treatments.isFree(each, scope) &&
        !contains(each, ({ type }) => type === 'element' && statement.type !== 'expression');
      if (node !== guard?.bound?.assignment && !args.every(isKnown)) return;
      accounted.add(node);
      if (node === guard?.bound?.assignment) return;
      for (const arg of args) this.keep(arg, { scope, isCertain: false, neighbours: [] });
      resets.push(statementOf(internalCall('loosen', [array, ...args], node)));
    });
    const changed = new Set(usedByCallees);
    walk(statement, (node) => {
      const isOther =
        storedBy(node) !== undefined
          ? !accounted.has(node)
          : ['delete', 'call', 'builtin'].includes(node.type);
      if (isOther)
        for (const variable of treatments.changedIn(node, scope).keys()) changed.add(variable);
    });
    for (const variable of changed) if (bounds.has(variable)) treatments.unbounded.add(variable);
  }

  /** Notes that tasks run a node as it stands. */
  private keep<Node extends AnyNode>(node: Node, { scope, isCertain }: Place): Node {
    const { treatments } = this;
    walk(node, (part) => this.kept.add(part));
    for (const [variable, name] of isCertain ? treatments.changedIn(node, scope) : []) {
      if (treatments.of(variable) === 'guessed')
        this.obstacles.push({
          reason: `${variable.name} carries a value from one record to the next`,
          node: name,
        });
    }
    return withCopiedCalls(node, treatments);
  }

  private mayLeave(statement: Statement): boolean {
    return contains(statement, ({ type }) => type === 'next' || type === 'nextfile');
  }
}

function headsOf(node: Exclude<Statement, Block | If>): AnyNode[] {
  switch (node.type) {
    case 'while':
    case 'do':
    case 'for':
      return node.test ? [node.test] : [];
    case 'for-in':
      return [node.array, node.key];
    case 'switch':
      return [node.subject];
    default:
      return [node];
  }
}

function within({ scope }: Place): Place {
  return { scope, isCertain: false, neighbours: [] };
}

function accumulatorOf({ target }: Fold, { name, at, end }: Name): Element {
  const levels = levelsOf(target);
  const element = elementOf(accumulatorName({ name, depth: levels.length }), target);
  if (levels.length < 2) return element;
  const separator: Expression = { type: 'string', value: LEVEL_SEPARATOR, at, end };
  const parts = levels.flatMap((subscripts) => [separator, keyOf(subscripts)]).slice(1);
  return { ...element, subscripts: [{ type: 'concatenation', parts, at, end }] };
}

function withCopiedCalls<Node extends AnyNode>(root: Node, treatments: Treatments): Node {
  return rewrite(root, (node) =>
    node.type === 'call' && treatments.symbols.functions.has(node.name)
      ? {
          ...node,
          name: copyName(node.name),
          args: node.args.map((arg) => withCopiedCalls(arg, treatments)),
        }
      : undefined,
  );
}

/** No program can spell a name with a slash. */
function copyName(name: string): string {
  return `${name}/task`;
}
