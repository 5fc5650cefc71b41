// The code for `--bignum`. Whatever computes a number gives a cell here, by way of a routine, so that the instructions on
// doubles need not know of big numbers. Counts and positions, such as NR and the result of `length`, stay doubles.

import type { Label } from '../bytecode/assembler';
import { BIG_BUILTINS, type BigOperation, builtinNamed } from '../bytecode/routines';
import type { Assignment, BuiltinCall, Comparison, Expression, Increment } from '../syntax/ast';
import { numberAt } from '../syntax/nodes';
import { ConditionEmitter } from './conditions';
import { ExpressionEmitter, type ValueType } from './expressions';
import { StoreEmitter } from './stores';

export class BignumEmitter extends ExpressionEmitter {
  override readonly conditions: ConditionEmitter = new BignumConditions(this);
  override readonly stores: StoreEmitter = new BignumStores(this);

  override typeOf(node: Expression): ValueType {
    if (node.type === 'increment' && !node.prefix) return 'cell';
    if (node.type === 'increment' || (node.type === 'assignment' && node.operator))
      return node.target.type === 'name' ? this.typeOf(node.target) : 'cell';
    return isBig(node) ? 'cell' : super.typeOf(node);
  }

  protected override natural(node: Expression): void {
    if (!isBig(node)) return super.natural(node);
    if (node.type === 'number') {
      this.at(node).pushString(node.text ?? '');
      this.assembler.routine('bigConstant');
    } else if (node.type === 'unary') {
      this.apply(node, node.operator === '-' ? 'negate' : 'number', [node.operand]);
    } else if (node.type === 'arithmetic') {
      this.apply(node, node.operator, [node.left, node.right]);
    } else if (node.type === 'builtin') {
      this.builtin(node);
    }
  }

  private builtin(node: BuiltinCall): void {
    const { args } = node;
    if (builtinNamed(node.name).folds && args.length > 2)
      this.builtin({ ...node, args: [{ ...node, args: args.slice(0, -1) }, ...args.slice(-1)] });
    else this.apply(node, node.name as BigOperation, args);
  }

  private apply(node: Expression, operation: BigOperation, args: readonly Expression[]): void {
    this.at(node).pushString(operation);
    this.operands(args.map((arg) => [arg, 'cell']));
    this.at(node).routine('bigApply', args.length);
  }
}

function isBig(node: Expression): boolean {
  switch (node.type) {
    case 'number':
      // Even `2.0` is a float, whose results are rounded.
      return node.text !== undefined && !/^\d{1,15}$/.test(node.text);
    case 'unary':
      return node.operator !== '!';
    case 'builtin':
      return (BIG_BUILTINS as readonly string[]).includes(node.name);
    default:
      return node.type === 'arithmetic';
  }
}

/** `x += y` and `x++` become plain assignments, with the target evaluated once. */
class BignumStores extends StoreEmitter {
  override assignment(node: Assignment, keepValue: boolean): void {
    const { operator } = node;
    if (!operator) return super.assignment(node, keepValue);
    const right = this.evaluateOnce(node.value);
    const target = this.pinned(node.target);
    const value: Expression = { ...node, type: 'arithmetic', operator, left: target, right };
    super.assignment({ ...node, operator: undefined, target, value }, keepValue);
  }

  override increment(node: Increment, keepValue: boolean): void {
    const value = numberAt(node, node.delta);
    const sum: Assignment = { ...node, type: 'assignment', operator: '+', value };
    if (node.prefix || !keepValue) return this.assignment(sum, keepValue);
    const target = this.pinned(node.target);
    const old = this.evaluateOnce({ ...node, type: 'unary', operator: '+', operand: target });
    this.assignment({ ...sum, target }, false);
    this.expressions.cell(old);
  }
}

class BignumConditions extends ConditionEmitter {
  override branch(node: Expression, sense: boolean, label: Label): void {
    // A constant may be too small for a double, and still be true.
    const test: Expression =
      node.type === 'number' && isBig(node)
        ? { ...node, type: 'unary', operator: '+', operand: node }
        : node;
    super.branch(test, sense, label);
  }

  protected override pushComparands(node: Comparison): void {
    const { expressions } = this;
    const { left, right } = node;
    if (expressions.typeOf(left) === 'number' && expressions.typeOf(right) === 'number')
      return super.pushComparands(node);
    expressions.operands([
      [left, 'cell'],
      [right, 'cell'],
    ]);
    expressions.at(node).routine('bigCompare');
    expressions.at(node).pushNumber(0);
  }
}
