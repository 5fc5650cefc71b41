// Recognises the statements that fold the records into a variable, or into an element of an array.
import type { Assignment, Element, Expression, Name, Statement } from '../syntax/ast';
import { same } from '../syntax/nodes';
import { isPure } from './constructs';
import type { ExtremeOperator, Merge } from './plan';

type Cell = Name | Element;

/** A statement that does nothing to its target but fold a value into it. */
export interface Fold {
  readonly target: Cell;
  readonly merge: Merge;
  /** The statement's other expressions, which must not depend on the target. */
  readonly inputs: readonly Expression[];
  /** The statement for a task, given what stands for the target there. */
  readonly gather: (accumulator: Element) => Statement;
}

const MIRRORED: Readonly<Record<string, ExtremeOperator>> = {
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

export function foldOf(statement: Statement): Fold | undefined {
  if (statement.type === 'if')
    return statement.otherwise ? undefined : guardedExtreme(statement.test, statement.then);
  if (statement.type !== 'expression') return undefined;
  const { expression } = statement;
  if (isCell(expression))
    return expression.type === 'element'
      ? fold(expression, { kind: 'keys' }, [], (element) => ({ ...statement, expression: element }))
      : undefined;
  if (
    (expression.type !== 'increment' && expression.type !== 'assignment') ||
    !isCell(expression.target)
  )
    return undefined;
  const { target } = expression;
  const sum = (inputs: Expression[], change: Partial<Assignment>): Fold =>
    fold(target, { kind: 'sum' }, inputs, (accumulator) => ({
      ...statement,
      expression: { ...expression, ...change, target: accumulator } as Expression,
    }));
  if (expression.type === 'increment') return sum([], {});
  const { operator, value } = expression;
  if (operator) return operator === '+' || operator === '-' ? sum([value], {}) : undefined;
  if (
    value.type === 'arithmetic' &&
    (value.operator === '+' || value.operator === '-') &&
    isPure(target) &&
    isPure(value.right) &&
    same(value.left, target)
  ) {
    return sum([value.right], { operator: value.operator, value: value.right });
  }
  return (
    chosenExtreme(expression) ??
    (target.type === 'element'
      ? fold(target, { kind: 'last' }, [value], (accumulator) => ({
          ...statement,
          expression: { ...expression, target: accumulator },
        }))
      : undefined)
  );
}

/**
 * `if (value > best) best = value`, maybe behind other conditions,
 * or with a test for the first value.
 */
export function guardedExtreme(test: Expression, action: Statement): Fold | undefined {
  if (action.type === 'block')
    return action.body.length === 1 ? guardedExtreme(test, action.body[0]) : undefined;
  if (
    action.type !== 'expression' ||
    action.expression.type !== 'assignment' ||
    action.expression.operator
  )
    return undefined;
  const assignment = action.expression;
  if (test.type !== 'logical' || test.operator !== '&&') return extreme(test, assignment);
  const inner = extreme(test.right, assignment);
  return (
    inner && {
      ...inner,
      inputs: [...inner.inputs, test.left],
      gather: (accumulator) => ({
        type: 'if',
        test: test.left,
        then: inner.gather(accumulator),
        at: action.at,
        end: action.end,
      }),
    }
  );
}

/** `best = value > best ? value : best` */
function chosenExtreme(assignment: Assignment): Fold | undefined {
  const { target, value } = assignment;
  // The assignment also makes an untyped target unassigned, which only `typeof` could tell.
  return value.type === 'conditional' && same(value.otherwise, target)
    ? extreme(value.test, { ...assignment, value: value.then })
    : undefined;
}

/** `if (test) assignment`, if that keeps a minimum or maximum. */
export function extreme(test: Expression, assignment: Assignment): Fold | undefined {
  const { target, value, at, end } = assignment;
  if (!isCell(target) || !isPure(target) || !isPure(value)) return undefined;
  const hasFirstTest = test.type === 'logical' && test.operator === '||';
  const comparison = hasFirstTest ? test.right : test;
  if (comparison.type !== 'comparison' || !(comparison.operator in MIRRORED)) return undefined;
  const isDirect = same(comparison.left, value) && same(comparison.right, target);
  if (!isDirect && !(same(comparison.left, target) && same(comparison.right, value)))
    return undefined;
  const first = hasFirstTest ? firstValueTest(test.left, target) : undefined;
  if (hasFirstTest && !first) return undefined;
  const operator = isDirect
    ? (comparison.operator as ExtremeOperator)
    : MIRRORED[comparison.operator];
  const merge = {
    kind: 'extreme',
    operator,
    first: first === 'record' ? undefined : first,
  } as const;
  // A task that starts after the first record can leave that test out,
  // but the planner must still see it.
  const inputs = first === 'record' && hasFirstTest ? [value, test.left] : [value];
  return fold(target, merge, inputs, (accumulator) => ({
    type: 'expression',
    expression: { ...assignment, target: accumulator },
    at,
    end,
  }));
}

function firstValueTest(
  test: Expression,
  target: Cell,
): 'empty' | 'missing' | 'record' | undefined {
  if (
    test.type === 'unary' &&
    test.operator === '!' &&
    test.operand.type === 'in' &&
    target.type === 'element'
  ) {
    return same(test.operand.array, target.array) &&
      same(test.operand.subscripts, target.subscripts)
      ? 'missing'
      : undefined;
  }
  if (test.type !== 'comparison' || test.operator !== '==') return undefined;
  const { left, right } = test;
  if (same(left, target) && right.type === 'string' && right.value === '') return 'empty';
  return left.type === 'name' && left.name === 'NR' && right.type === 'number'
    ? 'record'
    : undefined;
}

function fold(
  target: Cell,
  merge: Merge,
  inputs: readonly Expression[],
  gather: Fold['gather'],
): Fold {
  return {
    target,
    merge,
    inputs: [...inputs, ...levelsOf(target).flat()],
    gather,
  };
}

function isCell(node: Expression): node is Cell {
  return node.type === 'name' || node.type === 'element';
}

/** The subscripts of each level of an element, the outermost first. A scalar has none. */
export function levelsOf(cell: Cell): (readonly Expression[])[] {
  return cell.type === 'name' ? [] : [...levelsOf(cell.array), cell.subscripts];
}
