// Tests that a task can settle for most records, although it does not know the variable that they
// ask for: a key that it has met is present, a count that it has raised is no lower, and a value
// that it has seen beaten is no maximum.
import { rootOf } from '../analysis/roles';
import type { Scope, Variable } from '../analysis/symbols';
import type { BuiltinName, TaskRoutine } from '../bytecode/routines';
import type { Assignment, Element, Expression, If, Name, Statement } from '../syntax/ast';
import { type AnyNode, not, numberAt, same, statementOf, statementsOf } from '../syntax/nodes';
import { isPure, rewrite } from './constructs';
import { accumulatorName, type Bound, boundName } from './plan';
import { extreme, levelsOf } from './reductions';
import type { Treatments } from './treatments';

export interface Guard {
  /**
   * The task runs this, and then asks whether it is `unsure`. If so, it defers the whole statement.
   */
  readonly before?: Statement;
  readonly unsure: Expression;
  /** What the test gives otherwise. */
  readonly outcome: boolean;
  /** What the task does besides deferring. */
  readonly note?: Statement;
  /** The test as the main thread makes it, and the names in it that mean a reduction. */
  readonly test: Expression;
  readonly trusted?: readonly Name[];
  readonly knownKeys?: string;
  readonly counter?: { readonly variable: Variable; readonly isFirst: boolean };
  readonly bound?: Bound & { readonly assignment: Assignment };
}

/** `neighbours` are the statements that run whenever this one does. */
export function guardOf(
  statement: If,
  neighbours: readonly Statement[],
  scope: Scope,
  treatments: Treatments,
): Guard | undefined {
  const guards = new Guards(statement, scope, treatments);
  let { test } = statement;
  let sense = true;
  for (; test.type === 'unary' && test.operator === '!'; test = test.operand) sense = !sense;
  return (
    guards.membership(test, sense, neighbours) ?? guards.count(test, sense) ?? guards.extreme()
  );
}

class Guards {
  constructor(
    private readonly statement: If,
    private readonly scope: Scope,
    private readonly treatments: Treatments,
  ) {}

  /** `key in array` */
  membership(
    test: Expression,
    sense: boolean,
    neighbours: readonly Statement[],
  ): Guard | undefined {
    if (test.type !== 'in' || test.array.type !== 'name' || !this.areKnown(test.subscripts))
      return undefined;
    const { statement, treatments } = this;
    const { array } = test;
    const variable = treatments.variableOf(array, this.scope);
    const element: Element = { ...test, type: 'element' };
    const adds = (each: Statement): boolean =>
      each.type === 'expression' &&
      targetsOf(each.expression).some((target) => same(pick(target), pick(element)));
    const guard = { outcome: sense, test: statement.test };
    const ifMissing = sense ? statement.otherwise : statement.then;
    if (!statementsOf(ifMissing).some(adds)) {
      const isTally = treatments.of(variable) === 'reduction' && neighbours.some(adds);
      return isTally ? { ...guard, unsure: not(test), trusted: [array] } : undefined;
    }
    if (!treatments.rules.keepsKeysOf(variable)) return undefined;
    const known = { ...array, name: `%keys ${array.name}` };
    return {
      ...guard,
      unsure: not({ ...test, array: known }),
      note: statementOf({ ...element, array: known }),
      knownKeys: known.name,
    };
  }

  /** `count[key]++`, alone or compared with a constant */
  count(test: Expression, sense: boolean): Guard | undefined {
    const comparison = test.type === 'comparison' ? test : undefined;
    const [increment, limit] = comparison
      ? [comparison.left, comparison.right]
      : [test, numberAt(test, 0)];
    if (
      increment.type !== 'increment' ||
      increment.target.type === 'field' ||
      limit.type !== 'number'
    )
      return undefined;
    const { treatments, statement } = this;
    const { target, at, end } = increment;
    const name = rootOf(target) as Name;
    const counter = treatments.variableOf(name, this.scope);
    const levels = levelsOf(target);
    const isCount =
      treatments.of(counter) === 'reduction' && treatments.rules.onlyCounts(counter, levels.length);
    if (!isCount || levels.length > 1 || !this.areKnown(levels.flat())) return undefined;
    const own: Name = { ...name, name: '%count' };
    const accumulator = elementOf(
      accumulatorName({ name: name.name, depth: levels.length }),
      target,
    );
    const before: Expression =
      target.type === 'name'
        ? target
        : {
            type: 'conditional',
            test: { ...target, type: 'in' },
            then: target,
            otherwise: numberAt(test, 0),
            at,
            end,
          };
    const total: Expression = {
      type: 'arithmetic',
      operator: '+',
      left: own,
      right: before,
      at,
      end,
    };
    return {
      before: statementOf({
        type: 'assignment',
        target: own,
        value: { ...increment, target: accumulator },
        at,
        end,
      }),
      unsure: { type: 'comparison', operator: '<=', left: own, right: limit, at, end },
      outcome: sense === (!comparison || ['>', '>=', '!='].includes(comparison.operator)),
      test: rewrite(statement.test, (node) => (node === increment ? total : undefined)),
      trusted: [name],
      counter: { variable: counter, isFirst: limit.value < (increment.prefix ? 2 : 1) },
    };
  }

  /** `value > most[key]`, where the statement then stores that value, and maybe others with it */
  extreme(): Guard | undefined {
    const { treatments, statement } = this;
    const { test, then, otherwise } = statement;
    for (const each of otherwise ? [] : statementsOf(then)) {
      const assignment = each.type === 'expression' ? each.expression : undefined;
      if (assignment?.type !== 'assignment' || assignment.operator) continue;
      const { target, merge, inputs } = extreme(test, assignment) ?? {};
      if (!target || merge?.kind !== 'extreme' || levelsOf(target).length > 1) continue;
      // Any other test for the first value is split off before.
      if (test.type === 'logical' && !merge.first) continue;
      const name = rootOf(target) as Name;
      const variable = treatments.variableOf(name, this.scope);
      if (treatments.unbounded.has(variable) || !this.areKnown(inputs ?? [])) continue;
      const element = elementOf(boundName(name.name), target);
      return {
        before: statementOf({ ...assignment, target: element }),
        unsure: internalCall('improved', [element.array], test),
        outcome: false,
        test,
        bound: { name: name.name, isArray: target.type === 'element', merge, assignment },
      };
    }
    return undefined;
  }

  private areKnown(expressions: readonly Expression[]): boolean {
    return expressions.every((each) => isPure(each) && this.treatments.isFree(each, this.scope));
  }
}

/**
 * The variables and elements that an expression surely creates,
 * as both do in `low[key] = high[key] = value`.
 */
function targetsOf(expression: Expression): Expression[] {
  if (expression.type === 'assignment') return [expression.target, ...targetsOf(expression.value)];
  return [expression.type === 'increment' ? expression.target : expression];
}

function pick(node: Expression): unknown {
  return node.type === 'element' && [node.array, node.subscripts];
}

/** The element of one of the planner's arrays that stands for a scalar, or for an element. */
export function elementOf(array: string, cell: Name | Element): Element {
  const { at, end } = cell;
  const subscripts = cell.type === 'name' ? [numberAt(cell, 0)] : cell.subscripts;
  return { type: 'element', array: { type: 'name', name: array, at, end }, subscripts, at, end };
}

export function internalCall(
  name: TaskRoutine,
  args: readonly Expression[],
  { at, end }: AnyNode,
): Expression {
  return { type: 'builtin', name: `%${name}` as BuiltinName, args, at, end };
}
