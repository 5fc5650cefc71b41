import { Label } from '../bytecode/assembler';
import { Op } from '../bytecode/opcodes';
import type {
  ArithmeticOperator,
  Assignment,
  Conditional,
  Element,
  Expression,
  Increment,
  Name,
  Target,
} from '../syntax/ast';
import { childrenOf, contains, keyOf, numberAt, same } from '../syntax/nodes';
import type { ExpressionEmitter, ValueType } from './expressions';
import { Interference, isSpecialArray, isSymbolTableElement } from './interference';

/**
 * Emits assignments. As in gawk,
 * the value is evaluated before the subscripts or the index of the target.
 */
export class StoreEmitter {
  constructor(protected readonly expressions: ExpressionEmitter) {}

  typeOfAssignment({ target, value }: Assignment): ValueType {
    const { expressions } = this;
    return target.type === 'name' && expressions.typeOf(target) === 'number'
      ? 'number'
      : expressions.typeOf(value);
  }

  assignment(node: Assignment, keepValue: boolean): void {
    const { expressions } = this;
    const { operator, target, value } = node;
    if (operator) return this.update(target, operator, value, keepValue);
    if (this.typeOfAssignment(node) === 'number') {
      expressions.number(value);
      if (keepValue) expressions.at(node).emit(Op.Duplicate);
      this.store(target, 'number');
    } else if (target.type === 'name') {
      if (
        value.type === 'conditional' &&
        [value.then, value.otherwise].some((branch) => extendsName(branch, target))
      )
        this.assignInBranches(node, value);
      else if (!this.append(target, value)) this.assignCell(target, value);
      if (keepValue) expressions.cell(target);
    } else if (keepValue || !this.appendToElement(target, value)) {
      const source = keepValue ? this.evaluateOnce(value) : value;
      expressions.operands([[source, 'cell']], childrenOf(target) as Expression[]);
      this.store(target, 'cell');
      if (keepValue) expressions.cell(source);
    }
  }

  increment(node: Increment, keepValue: boolean): void {
    const { expressions } = this;
    const delta = numberAt(node, node.delta);
    if (node.prefix || !keepValue) return this.update(node.target, '+', delta, keepValue);
    if (this.isPlainElement(node.target)) {
      expressions.number(delta);
      return expressions.element(node.target, Op.AddToElement);
    }
    const target = this.pinned(node.target);
    expressions.number(target);
    expressions.at(node).emit(Op.Duplicate);
    expressions.number(delta);
    expressions.arithmetic('+', node);
    this.store(target, 'number');
  }

  /** Moves the value on top of the stack into a target. */
  store(target: Target, type: ValueType): void {
    const { expressions } = this;
    const { frame, assembler } = expressions;
    if (target.type === 'name') {
      const variable = frame.variable(target);
      expressions.at(target);
      if (type === 'cell' && variable.storage !== 'number')
        return frame.changeCell(variable, Op.Assign);
      if (type === 'cell') assembler.emit(Op.ToNumber);
      return frame.storeNumber(variable);
    }
    if (target.type === 'element' && isSpecialArray(target.array, 'FUNCTAB', frame))
      this.refuse(target, 'FUNCTAB cannot be changed');
    if (target.type === 'element' && !isSymbolTableElement(target, frame)) {
      expressions.element(target, type === 'cell' ? Op.StoreElement : Op.StoreElementNumber);
      if (isSpecialArray(target.array, 'ARGV', frame)) frame.announceChange('ARGV');
      return;
    }
    // The index may call the function that this code is in, which would use the same register.
    const place = type === 'number' && contains(target, isCall) ? this.pinned(target) : target;
    if (type === 'number') assembler.emit(Op.ToCell, assembler.register());
    const name =
      place.type === 'element'
        ? keyOf(place.subscripts)
        : place.index.type === 'column'
          ? place.index.name
          : undefined;
    if (name) expressions.cell(name);
    else if (place.type === 'field') expressions.number(place.index);
    expressions
      .at(target)
      .routine(place.type === 'element' ? 'storeSymbol' : name ? 'storeNamedField' : 'storeField');
  }

  refuse(node: { readonly at: number }, message: string): void {
    this.expressions.at(node).pushString(message);
    this.expressions.at(node).routine('refuse');
  }

  /**
   * The same target with its subscripts or index evaluated now,
   * so that it can be used more than once.
   */
  pinned<Kind extends Target>(target: Kind): Kind {
    if (target.type === 'name') return target;
    if (target.type === 'field') {
      const { index } = target;
      return {
        ...target,
        index:
          index.type === 'column'
            ? { ...index, name: this.evaluateOnce(index.name) }
            : this.evaluateOnce(index, 'number'),
      };
    }
    return {
      ...target,
      array: this.pinned(target.array),
      subscripts: [this.evaluateOnce(keyOf(target.subscripts))],
    };
  }

  /** Evaluates an expression into a temporary, and returns what stands for it from now on. */
  evaluateOnce(node: Expression, type = this.expressions.typeOf(node)): Expression {
    if (node.type === 'number' || node.type === 'string') return node;
    const { expressions } = this;
    expressions.value(node, type);
    const temporary = expressions.frame.temporary(type, node.at);
    this.store(temporary, type);
    return temporary;
  }

  private assignCell(target: Name, value: Expression): void {
    this.expressions.transient(value);
    this.store(target, 'cell');
  }

  /** `x = x == "" ? y : x "," y` can then extend x too. */
  private assignInBranches(node: Assignment, { test, then, otherwise }: Conditional): void {
    const { assembler, conditions } = this.expressions;
    const [isFalse, end] = [new Label(), new Label()];
    conditions.branch(test, false, isFalse);
    this.assignment({ ...node, value: then }, false);
    assembler.jump(end);
    assembler.place(isFalse);
    this.assignment({ ...node, value: otherwise }, false);
    assembler.place(end);
  }

  /** `x = x y` extends x in place. */
  private append(target: Name, value: Expression): boolean {
    if (value.type !== 'concatenation' || !extendsName(value, target)) return false;
    const { expressions } = this;
    const [first, ...rest] = value.parts;
    if (new Interference(expressions.frame, rest).mayChange(first)) return false;
    const variable = expressions.frame.variable(target);
    if (variable.storage === 'number') return false;
    // A separator and a field need not be joined first.
    const isPair =
      rest.length === 2 &&
      rest[0].type === 'string' &&
      rest[1].type === 'field' &&
      isSimple(rest[1]) &&
      !variable.special &&
      !contains(rest[1], (node) => same(node, first));
    for (const part of rest.length === 1 || isPair ? rest : [{ ...value, parts: rest }]) {
      expressions.cell(part);
      expressions.at(target);
      expressions.frame.changeCell(variable, Op.Append);
    }
    return true;
  }

  /**
   * `a[k] = a[k] y` finds the element once,
   * if nothing can tell in which order its parts are evaluated.
   */
  private appendToElement(target: Target, value: Expression): boolean {
    if (
      value.type !== 'concatenation' ||
      !this.isPlainElement(target) ||
      target.array.type !== 'name'
    )
      return false;
    const { expressions } = this;
    const [first, ...rest] = value.parts;
    const isFit =
      !expressions.frame.variable(target.array).special &&
      [...target.subscripts, ...rest].every(isSimple) &&
      same(first, target);
    if (!isFit) return false;
    expressions.cell(rest.length === 1 ? rest[0] : { ...value, parts: rest });
    expressions.arrayAndKey(target);
    expressions.at(target).routine('appendToElement');
    return true;
  }

  private update(
    target: Target,
    operator: ArithmeticOperator,
    value: Expression,
    keepValue: boolean,
  ): void {
    const { expressions } = this;
    const isAddition = operator === '+' || operator === '-';
    if (isAddition && (target.type === 'name' || this.isPlainElement(target))) {
      return this.add(
        target,
        operator === '+' ? value : { ...value, type: 'unary', operator, operand: value },
        keepValue,
      );
    }
    const isInPlace =
      target.type === 'name' && !new Interference(expressions.frame, [value]).mayChange(target);
    const operand = isInPlace ? value : this.evaluateOnce(value, 'number');
    const place = this.pinned(target);
    expressions.number(place);
    expressions.number(operand);
    expressions.arithmetic(operator, target);
    if (keepValue) expressions.assembler.emit(Op.Duplicate);
    this.store(place, 'number');
  }

  private add(target: Name | Element, amount: Expression, keepValue: boolean): void {
    const { expressions } = this;
    expressions.number(amount);
    if (target.type === 'name') {
      expressions.at(target);
      expressions.frame.addNumber(expressions.frame.variable(target));
      if (keepValue) expressions.number(target);
      return;
    }
    if (keepValue) expressions.assembler.emit(Op.Duplicate);
    expressions.element(target, Op.AddToElement);
    expressions.assembler.emit(keepValue ? Op.Add : Op.Pop);
  }

  private isPlainElement(target: Target): target is Element {
    const { frame } = this.expressions;
    return (
      target.type === 'element' &&
      !isSymbolTableElement(target, frame) &&
      !isSpecialArray(target.array, 'FUNCTAB', frame)
    );
  }
}

function isCall({ type }: { readonly type: string }): boolean {
  return type === 'call' || type === 'indirect';
}

function extendsName(value: Expression, { name }: Name): boolean {
  const first = value.type === 'concatenation' ? value.parts[0] : undefined;
  return first?.type === 'name' && first.name === name;
}

/** A constant, a variable, or a field with such an index. */
function isSimple(node: Expression): boolean {
  return node.type === 'field'
    ? isSimple(node.index)
    : node.type === 'name' || node.type === 'number' || node.type === 'string';
}
