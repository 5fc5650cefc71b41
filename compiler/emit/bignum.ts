// The code for `--bignum`. Whatever computes a number gives a cell here, by way of a routine, so
// that the instructions on doubles need not know of big numbers. Counts and positions, such as the
// result of `length`, stay doubles.

import type { BigFunction, BigOperator } from '../../runtime/builtins/big-operations';
import { COUNTER_NAMES } from '../../runtime/names';
import type { Label } from '../bytecode/assembler';
import { Op } from '../bytecode/opcodes';
import { builtinNamed } from '../bytecode/routines';
import type {
  Assignment,
  BuiltinCall,
  Comparison,
  Expression,
  Increment,
  Target,
} from '../syntax/ast';
import { numberAt } from '../syntax/nodes';
import { ConditionEmitter } from './conditions';
import { ExpressionEmitter, type ValueType } from './expressions';
import { Interference } from './interference';
import { StoreEmitter } from './stores';

// prettier-ignore
const BIG_BUILTINS: readonly string[] = [
  'int', 'sqrt', 'exp', 'log', 'sin', 'cos', 'atan2', 'rand', 'srand', 'strtonum',
  'and', 'or', 'xor', 'compl', 'lshift', 'rshift',
] satisfies BigFunction[];

export class BignumEmitter extends ExpressionEmitter {
  override readonly conditions: ConditionEmitter = new BignumConditions(this);
  override readonly stores: StoreEmitter = new BignumStores(this);

  override typeOf(node: Expression): ValueType {
    if (node.type === 'increment' && !node.prefix) return 'cell';
    if (node.type === 'increment' || (node.type === 'assignment' && node.operator))
      return node.target.type === 'name' ? this.typeOf(node.target) : 'cell';
    return isBig(node) || counterIndex(node, this) >= 0 ? 'cell' : super.typeOf(node);
  }

  protected override natural(node: Expression): void {
    if (!isBig(node)) {
      super.natural(node);
      const counter = counterIndex(node, this);
      if (counter < 0) return;
      this.assembler.pushNumber(counter);
      this.assembler.routine('bigCounter');
    } else if (node.type === 'number') {
      this.constant(node, node.text ?? '');
    } else if (node.type === 'unary') {
      const { operator, operand } = node;
      // As in gawk, a sign belongs to a constant unless parentheses part them.
      if (operand.type === 'number' && operand.text && operand.end === node.end)
        this.constant(node, operator === '-' ? `-${operand.text}` : operand.text);
      else this.apply(node, operator === '-' ? 'negate' : 'number', [operand]);
    } else if (node.type === 'arithmetic') {
      this.apply(node, node.operator, [node.left, node.right]);
    } else if (node.type === 'builtin') {
      this.builtin(node);
    }
  }

  private constant(node: Expression, text: string): void {
    this.at(node).pushString(text);
    this.assembler.routine('bigConstant');
  }

  private builtin(node: BuiltinCall): void {
    const { args } = node;
    if (builtinNamed(node.name).folds && args.length > 2)
      this.builtin({ ...node, args: [{ ...node, args: args.slice(0, -1) }, ...args.slice(-1)] });
    else this.apply(node, node.name as BigFunction, args);
  }

  private apply(
    node: Expression,
    name: BigOperator | BigFunction,
    args: readonly Expression[],
  ): void {
    this.operands(args.map((arg) => [arg, 'cell']));
    const assembler = this.at(node);
    for (let count = args.length; count < 2; count++) assembler.emit(Op.PushNothing);
    assembler.pushString(name);
    assembler.routine(node.type === 'arithmetic' ? 'bigArithmetic' : 'bigFunction');
  }
}

/**
 * The runtime counts NR and its like in doubles,
 * but a program may set them to more than those can hold.
 */
function counterIndex(node: Expression, { frame }: ExpressionEmitter): number {
  const isCounter = node.type === 'name' && frame.variable(node).special?.kind === 'counter';
  return isCounter ? COUNTER_NAMES.indexOf(node.name) : -1;
}

function isBig(node: Expression): boolean {
  switch (node.type) {
    case 'number':
      // Even `2.0` is a float, whose results are rounded.
      return node.text !== undefined && !/^\d{1,15}$/.test(node.text);
    case 'unary':
      return node.operator !== '!';
    case 'builtin':
      return BIG_BUILTINS.includes(node.name);
    default:
      return node.type === 'arithmetic';
  }
}

/** `x += y` and `x++` become plain assignments, with the target evaluated once. */
class BignumStores extends StoreEmitter {
  override assignment(node: Assignment, keepValue: boolean): void {
    const { operator } = node;
    if (!operator) return super.assignment(node, keepValue);
    const isSimple =
      node.target.type === 'name' &&
      !new Interference(this.expressions.frame, [node.value]).mayChange(node.target);
    const right = isSimple ? node.value : this.evaluateOnce(node.value);
    const target = this.pinned(node.target);
    const value: Expression = { ...node, type: 'arithmetic', operator, left: target, right };
    super.assignment({ ...node, operator: undefined, target, value }, keepValue);
  }

  override store(target: Target, type: ValueType): void {
    const counter = counterIndex(target, this.expressions);
    if (counter < 0 || type === 'number') return super.store(target, type);
    this.expressions.at(target).pushNumber(counter);
    this.expressions.assembler.routine('bigCount');
    super.store(target, 'number');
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
    const { expressions } = this;
    if (expressions.typeOf(node) === 'number') return super.branch(node, sense, label);
    expressions.transient(node);
    expressions.at(node).routine('bigTruth');
    expressions.at(node).jumpWhen(Op.JumpTrue, sense, label);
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
