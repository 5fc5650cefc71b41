import { Types } from '../analysis/symbols';
import { type Assembler, Label } from '../bytecode/assembler';
import { Op } from '../bytecode/opcodes';
import { builtinNamed, type StackType } from '../bytecode/routines';
import type {
  ArithmeticOperator,
  ArrayReference,
  Conditional,
  Element,
  Expression,
  Field,
  Name,
} from '../syntax/ast';
import { constantIndex, keyOf } from '../syntax/nodes';
import { CallEmitter } from './calls';
import { ConditionEmitter } from './conditions';
import type { Frame } from './frame';
import { Interference, isSymbolTableElement } from './interference';
import { StoreEmitter } from './stores';

export type ValueType = 'number' | 'cell';

/**
 * An expression, and the form in which an instruction takes it.
 * An `argument` may become an array in the callee.
 */
export type Wanted = readonly [Expression, StackType | 'argument'];

const ARITHMETIC: Readonly<Record<ArithmeticOperator, Op>> = {
  '+': Op.Add,
  '-': Op.Subtract,
  '*': Op.Multiply,
  '/': Op.Divide,
  '%': Op.Modulo,
  '^': Op.Power,
};

/**
 * Emits code that leaves the value of an expression on the stack, in the form that its user wants.
 */
export class ExpressionEmitter {
  readonly conditions: ConditionEmitter = new ConditionEmitter(this);
  readonly stores: StoreEmitter = new StoreEmitter(this);
  readonly calls: CallEmitter = new CallEmitter(this);

  /** With `foldsCase`, IGNORECASE may change what a constant regex means. */
  constructor(
    readonly assembler: Assembler,
    readonly frame: Frame,
    readonly foldsCase: boolean,
  ) {}

  /** The assembler, with its next instructions ascribed to this node. */
  at(node: { readonly at: number }): Assembler {
    this.assembler.position = node.at;
    return this.assembler;
  }

  /** The form that an expression has without a conversion. */
  typeOf(node: Expression): ValueType {
    switch (node.type) {
      case 'string':
      case 'concatenation':
      case 'field':
      case 'element':
      case 'indirect':
        return 'cell';
      case 'regex':
        return node.typed ? 'cell' : 'number';
      case 'name':
        return this.frame.variable(node).storage === 'number' ? 'number' : 'cell';
      case 'conditional':
        return this.typeOf(node.then) === 'number' ? this.typeOf(node.otherwise) : 'cell';
      case 'assignment':
        return node.operator ? 'number' : this.stores.typeOfAssignment(node);
      case 'call':
        return (this.frame.symbols.functions.get(node.name)?.returned ?? Types.Any) & ~Types.Number
          ? 'cell'
          : 'number';
      case 'builtin':
        return builtinNamed(node.name).gives === 'number' ? 'number' : 'cell';
      default:
        return 'number';
    }
  }

  value(node: Expression, type: ValueType): void {
    if (type === 'number') this.number(node);
    else this.cell(node);
  }

  number(node: Expression): void {
    if (node.type === 'conditional') return this.conditional(node, 'number');
    if (node.type === 'field' && constantIndex(node))
      return this.at(node).emit(Op.FieldNumberAt, constantIndex(node) ?? 0);
    if (node.type === 'element' && !isSymbolTableElement(node, this.frame))
      return this.element(node, Op.ElementNumber);
    this.transient(node);
    if (this.typeOf(node) === 'cell') this.at(node).emit(Op.ToNumber);
  }

  cell(node: Expression): void {
    this.natural(node);
    if (this.typeOf(node) === 'number') this.at(node).emit(Op.ToCell, this.assembler.register());
  }

  /**
   * Like `natural`, for a user that consumes the value at once:
   * a function's result then needs no copy.
   */
  transient(node: Expression): void {
    if (node.type === 'call' || node.type === 'indirect') this.calls.call(node);
    else this.natural(node);
  }

  discard(node: Expression): void {
    if (node.type === 'assignment') return this.stores.assignment(node, false);
    if (node.type === 'increment') return this.stores.increment(node, false);
    this.transient(node);
    this.at(node).emit(Op.Pop);
  }

  array(node: ArrayReference): void {
    if (node.type === 'name') {
      this.at(node);
      this.frame.pushArray(this.frame.variable(node));
    } else if (isSymbolTableElement(node, this.frame)) {
      this.any(node);
      this.assembler.emit(
        Op.AsArray,
        this.assembler.objectSlot({ kind: 'name', text: 'SYMTAB[...]' }),
      );
    } else {
      this.arrayAndKey(node);
      this.at(node).routine('subarray');
    }
  }

  /** An array, and subscripts joined into one cell. */
  arrayAndKey({ array, subscripts }: Pick<Element, 'array' | 'subscripts'>): void {
    this.array(array);
    this.cell(keyOf(subscripts));
  }

  /** Applies an instruction that takes an array and a key of either type. */
  element(node: Element, opcode: Op, ...operands: number[]): void {
    const key = keyOf(node.subscripts);
    this.array(node.array);
    this.natural(key);
    this.at(node).emit(opcode, Number(this.typeOf(key) === 'number'), ...operands);
  }

  arithmetic(operator: ArithmeticOperator, node: Expression): void {
    this.at(node).emit(ARITHMETIC[operator]);
  }

  /**
   * Pushes operands from left to right.
   * One that a later operand, or one of `afterwards`, might change is copied.
   */
  operands(operands: readonly Wanted[], afterwards: readonly Expression[] = []): void {
    const later = new Interference(this.frame, afterwards);
    const needsCopy: boolean[] = [];
    for (let index = operands.length - 1; index >= 0; index--) {
      needsCopy[index] = later.mayChange(operands[index][0]);
      if (index > 0) later.add(operands[index][0]);
    }
    for (let index = 0; index < operands.length; index++) {
      const holdsCell = this.operand(operands[index][0], operands[index][1]);
      if (holdsCell && needsCopy[index]) this.keepInFrame();
    }
  }

  /** Returns whether the operand is a cell. */
  private operand(node: Expression, form: Wanted[1]): boolean {
    if (form === 'number') this.number(node);
    else if (form === 'array') this.array(node as ArrayReference);
    else if (form === 'format') this.format(node);
    else if (form === 'regex' || (form === 'separator' && node.type === 'regex')) this.regex(node);
    else {
      if (form === 'any' || form === 'argument') this.any(node, form === 'argument');
      else this.cell(node);
      return true;
    }
    return false;
  }

  private keepInFrame(): void {
    const { assembler } = this;
    const slot = this.frame.reserve('cell');
    assembler.emit(Op.PushLocal, slot);
    assembler.routine('bind');
    assembler.emit(Op.PushLocal, slot);
  }

  private regex(node: Expression): void {
    const source = node.type === 'regex' ? node.source : undefined;
    if (source !== undefined && !this.foldsCase)
      return this.at(node).pushConstant({ kind: 'regex', text: source });
    if (source !== undefined) this.at(node).pushString(source);
    else this.cell(node);
    this.at(node).routine('regex');
  }

  private format(node: Expression): void {
    if (node.type === 'string')
      return this.at(node).pushConstant({ kind: 'format', text: node.value });
    this.cell(node);
    this.at(node).routine('format');
  }

  /** A cell that may hold an array. */
  private any(node: Expression, mayBecomeArray = false): void {
    const { frame } = this;
    if (node.type === 'element' && !isSymbolTableElement(node, frame)) {
      this.arrayAndKey(node);
      return this.at(node).routine(mayBecomeArray ? 'shareElement' : 'anyElement');
    }
    if (node.type === 'element') {
      this.cell(keyOf(node.subscripts));
      this.at(node).routine('symbol');
    } else if (node.type === 'name' && frame.variable(node).storage !== 'number') {
      this.at(node);
      frame.pushCell(frame.variable(node));
      if (frame.variable(node).storage !== 'checked') return;
    } else {
      return this.cell(node);
    }
    if (mayBecomeArray) this.assembler.routine('share');
  }

  protected natural(node: Expression): void {
    switch (node.type) {
      case 'number':
        return this.at(node).pushNumber(node.value);
      case 'string':
        return this.at(node).pushString(node.value);
      case 'regex':
        return node.typed
          ? this.at(node).pushConstant({ kind: 'typedRegex', text: node.source })
          : this.conditions.matchRecord(node);
      case 'name':
        return this.name(node);
      case 'field':
        return this.field(node);
      case 'column':
        this.cell(node.name);
        return this.at(node).routine('namedField');
      case 'element':
        if (!isSymbolTableElement(node, this.frame))
          return this.element(node, Op.Element, this.assembler.register());
        this.any(node);
        return this.assembler.emit(
          Op.AsScalar,
          this.assembler.objectSlot({ kind: 'name', text: 'SYMTAB[...]' }),
          1,
        );
      case 'unary':
        if (node.operator === '!') return this.conditions.asNumber(node);
        if (node.operator === '-' && node.operand.type === 'number')
          return this.at(node).pushNumber(-node.operand.value);
        this.number(node.operand);
        if (node.operator === '-') this.at(node).emit(Op.Negate);
        return;
      case 'arithmetic':
        this.number(node.left);
        this.number(node.right);
        return this.arithmetic(node.operator, node);
      case 'comparison':
      case 'logical':
      case 'match':
        return this.conditions.asNumber(node);
      case 'concatenation':
        this.operands(node.parts.map((part) => [part, 'cell']));
        return this.at(node).emit(Op.Concatenate, this.assembler.register(), node.parts.length);
      case 'in':
        this.arrayAndKey(node);
        return this.at(node).routine('has');
      case 'conditional':
        return this.conditional(node, this.typeOf(node));
      case 'assignment':
        return this.stores.assignment(node, true);
      case 'increment':
        return this.stores.increment(node, true);
      case 'call':
      case 'indirect':
        this.calls.call(node);
        if (this.typeOf(node) === 'cell') this.at(node).emit(Op.Copy, this.assembler.register());
        return;
      case 'builtin':
        return this.calls.builtin(node);
      case 'getline':
        return this.calls.getline(node);
    }
  }

  private name(node: Name): void {
    const variable = this.frame.variable(node);
    this.at(node);
    if (variable.storage === 'number') this.frame.loadNumber(variable);
    else this.frame.pushScalar(variable);
  }

  private field(node: Field): void {
    if (node.index.type === 'column') return this.natural(node.index);
    const index = constantIndex(node);
    if (index === 0) return this.at(node).routine('record');
    if (index !== undefined) return this.at(node).emit(Op.FieldAt, index);
    this.number(node.index);
    this.at(node).emit(Op.Field);
  }

  private conditional(node: Conditional, type: ValueType): void {
    const [otherwise, end] = [new Label(), new Label()];
    this.conditions.branch(node.test, false, otherwise);
    this.value(node.then, type);
    this.assembler.jump(end);
    this.assembler.place(otherwise);
    this.value(node.otherwise, type);
    this.assembler.place(end);
  }
}
