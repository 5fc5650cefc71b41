import { type Instruction, Op, routineOf } from '../../compiler/bytecode/opcodes';
import type { RoutineName } from '../../compiler/bytecode/routines';
import { divide, modulo, power } from '../../runtime/math/arithmetic';
import { AwkArray } from '../../runtime/values/arrays/array';
import { ConstantKey } from '../../runtime/values/arrays/key-table';
import { asArray, subarrayAt } from '../../runtime/values/arrays/untyped';
import { type Cell, Has } from '../../runtime/values/cell';
import type { Machine } from '../machine';
import { type FieldTranslator, LASTING } from './fields';
import { TextTranslator } from './text';
import { bare, list, type Surroundings, type Value, type ValueStack } from './values';

const OPERATORS: Readonly<Partial<Record<Op, string>>> = {
  [Op.Add]: '+',
  [Op.Subtract]: '-',
  [Op.Multiply]: '*',
};
const CELL_METHODS: Readonly<Partial<Record<Op, string>>> = {
  [Op.AssignNumber]: 'setNumber',
  [Op.AddToCell]: 'add',
};

/**
 * Translates the instructions that do not jump. Each becomes the call that the dispatch loop makes
 * for it, behind a guarded short cut where the operands are raw values.
 */
export class InstructionTranslator {
  private readonly stack: ValueStack;
  private readonly machine: Machine;
  private readonly texts: TextTranslator;

  constructor(
    private readonly unit: Surroundings,
    private readonly fields: FieldTranslator,
  ) {
    this.stack = unit.stack;
    this.machine = unit.machine;
    this.texts = new TextTranslator(unit, fields);
  }

  /** `isDropped` says that nothing reads its result. */
  translate(instruction: Instruction, isDropped: boolean): void {
    const { unit, stack, machine, fields } = this;
    const {
      pops,
      operands: [first, second],
    } = instruction;
    const opcode: Op = instruction.opcode;
    const popped = (): string => list(stack.pop(pops));
    const bind = unit.bindings.bind.bind(unit.bindings);
    switch (opcode) {
      case Op.PushNumber:
        return stack.push({
          code: literal(machine.numbers[first]),
          isNumber: true,
          isStable: true,
        });
      case Op.LoadGlobal:
        return stack.pushNumber(unit.global(first));
      case Op.StoreGlobal:
        return unit.statement(`${unit.global(first)} = ${popped()};`);
      case Op.StoreLocal:
      case Op.StoreKeys:
        return unit.statement(`${unit.local(first).code} = ${popped()};`);
      case Op.AddToGlobal:
        return unit.statement(`${unit.global(first)} += ${popped()};`);
      case Op.AddToLocal:
        return unit.statement(`${unit.local(first).code} += ${popped()};`);
      case Op.LoadLocal:
      case Op.PushLocal:
        return stack.push(unit.local(first));
      case Op.PushConstant:
      case Op.PushVariable:
      case Op.PushArray:
        return stack.push(this.object(first));
      case Op.PushNothing:
        return stack.push({ code: 'undefined', isNumber: false, isStable: true });
      case Op.Pop: {
        const [dropped] = stack.pop(1);
        return dropped.isStable ? undefined : unit.statement(`${bare(dropped.code)};`);
      }
      case Op.Duplicate: {
        const [top] = stack.popSettled(1);
        stack.push(top);
        return stack.push(top);
      }

      case Op.Add:
      case Op.Subtract:
      case Op.Multiply: {
        const [left, right] = stack.pop(2);
        return stack.pushNumber(`(${left.code} ${OPERATORS[opcode]} ${right.code})`);
      }
      case Op.Divide:
        return this.divide();
      case Op.Modulo:
        return stack.pushNumber(`${bind('modulo', modulo)}(${popped()})`);
      case Op.Power:
        return stack.pushNumber(
          `${bind('power', power)}(${popped()}, ${bind('kernel', machine.runtime.heap.kernel)})`,
        );
      case Op.Negate:
        return stack.pushNumber(`(-${stack.pop(1)[0].code})`);

      case Op.ToNumber: {
        const [value] = stack.pop(1);
        return stack.pushNumber(fields.numberOf(value) ?? `${value.code}.toNumber()`);
      }
      case Op.ToCell:
        return stack.pushReference(`${unit.object(first)}.setNumber(${popped()})`);
      case Op.Copy:
        return stack.pushReference(`${unit.object(first)}.assign(${popped()})`);
      case Op.Assign:
        return this.texts.assign();
      case Op.AssignNumber:
      case Op.AddToCell: {
        const [value, cell] = stack.popUnordered(2);
        return unit.statement(`${cell.code}.${CELL_METHODS[opcode]}(${bare(value.code)});`);
      }
      case Op.Append:
        return this.texts.append();
      case Op.Concatenate:
        return this.texts.concatenate(unit.object(first), pops);
      case Op.AsScalar:
        return stack.pushReference(
          `machine.scalar(${popped()}, ${unit.object(first)}, ${second === 1})`,
        );
      case Op.AsArray:
        return this.asArray(unit.object(first));

      case Op.Field:
        return stack.push(fields.computed());
      case Op.FieldAt:
        return stack.push(fields.constant(first));
      case Op.FieldNumberAt:
        return stack.pushNumber(
          fields.numberOf(fields.constant(first)) ?? `${fields.record}.fieldNumberAt(${first})`,
        );

      case Op.Element:
      case Op.ElementNumber:
      case Op.StoreElement:
      case Op.StoreElementNumber:
      case Op.AddToElement:
        return this.element(instruction, isDropped);

      case Op.Call: {
        const code = `${unit.callee(first)}(${[unit.aboveFrame, popped()].filter(Boolean).join(', ')})`;
        return stack.push({
          code,
          isNumber: machine.program.functions[first].returns === 'number',
          isStable: false,
        });
      }
      case Op.CallIndirect: {
        const [name, ...args] = stack.pop(pops);
        return stack.pushReference(
          `${bind('runtime', machine.runtime)}.program.call(${name.code}.toString(), [${list(args)}])`,
        );
      }
      case Op.Probe:
        return unit.statement(`${bind('probeCounts', machine.probeCounts)}[${first}]++;`);
      case Op.Print:
      case Op.PrintRecord:
      case Op.Printf:
        return this.texts.print(instruction);
      default:
        return this.routine(routineOf(opcode) as RoutineName, instruction);
    }
  }

  private object(object: number): Value {
    const value = { code: this.unit.object(object), isNumber: false, isStable: true, object };
    const cell = this.machine.objects[object] as Cell;
    const isText = this.machine.program.objects[object].kind === 'string' && cell.state & Has.Text;
    return isText ? { ...value, text: { start: `${cell.start}`, end: `${cell.end}` } } : value;
  }

  /** A local variable that is an array stays that same array until its function returns. */
  private asArray(name: string): void {
    const { stack, fields, unit } = this;
    const [cell] = stack.pop(1);
    const code = `${unit.bindings.bind('asArray', asArray)}(${cell.code}, ${name})`;
    if (!cell.isParameter) return stack.pushReference(code);
    const variable = `${LASTING}${cell.code}`;
    fields.once(variable, () => stack.assign(variable, code));
    stack.push({ code: variable, isNumber: false, isStable: true });
  }

  private divide(): void {
    const [left, right] = this.stack.pop(2);
    const isSafe = /^\d/.test(right.code) && Number(right.code) !== 0;
    this.stack.pushNumber(
      isSafe
        ? `(${left.code} / ${right.code})`
        : `${this.unit.bindings.bind('divide', divide)}(${list([left, right])})`,
    );
  }

  private element({ opcode, pops, operands: [, register] }: Instruction, isDropped: boolean): void {
    const { unit, stack } = this;
    const isRead = opcode === Op.Element || opcode === Op.ElementNumber;
    // Only the key may be left waiting, as the others are used twice or after it.
    const isReady = stack.peek(1).isStable && (isRead || stack.peek(2).isStable);
    const popped = isReady ? stack.pop(pops) : stack.popSettled(pops);
    const [{ code: array }, key] = popped.slice(-2);
    const slot = this.slotOf(popped[pops - 2], key);
    const value = bare(popped[0].code);
    switch (opcode) {
      case Op.Element: {
        stack.settleRaw();
        const element = { array, slot: stack.temporary(slot) };
        return stack.push({
          code: `${array}.load(${unit.object(register)}, ${element.slot})`,
          isNumber: false,
          isStable: false,
          element,
        });
      }
      case Op.ElementNumber: {
        stack.settleRaw();
        const at = stack.temporary(slot);
        const number = stack.temporary(`${array}.numbers[${at}]`);
        unit.rawStatement(`if (${number} !== ${number}) ${number} = +${array}.numberAt(${at});`);
        return stack.push({ code: number, isNumber: true, isStable: true });
      }
      case Op.AddToElement: {
        if (!this.isPlainArray(popped[1]))
          return stack.pushNumber(`${array}.add(${slot}, ${value})`);
        stack.settle();
        const at = stack.temporary(slot);
        const old = stack.temporary(`${array}.numbers[${at}]`);
        const sum = stack.temporary(`${old} + ${popped[0].code}`);
        unit.statement(`if (${sum} === ${sum}) ${array}.numbers[${at}] = ${sum};`);
        unit.statement(`else ${isDropped ? '' : `${old} = +`}${array}.add(${at}, ${value});`);
        return stack.push({ code: old, isNumber: true, isStable: true });
      }
      default: {
        const store = `${array}.${opcode === Op.StoreElement ? 'store' : 'storeNumber'}`;
        const decimal = this.isChoosy(popped[1]) && this.fields.decimalOf(popped[0]);
        if (!decimal) return unit.statement(`${store}(${slot}, ${value});`);
        stack.settle();
        const at = stack.temporary(slot);
        return unit.statement(
          `if (!${array}.declines(${at}, ${decimal})) ${store}(${at}, ${value});`,
        );
      }
    }
  }

  /** The slot of a key, which is added if it is missing. */
  private slotOf(array: Value, key: Value): string {
    const cached = this.fields.cachedSlot(array, key, 'add');
    if (cached) return `(${cached.join(' || ')}) - 1`;
    const constant = this.constantKey(key);
    if (constant) return `${array.code}.slotOfConstant(${constant})`;
    const method = key.isNumber
      ? 'slotOfNumber'
      : key.isCharacter
        ? 'slotOfCharacter'
        : 'slotOfCell';
    return `${array.code}.${method}(${bare(key.code)})`;
  }

  /** Each place in the code remembers where it found its key last. */
  private constantKey({ object, text }: Value): string | undefined {
    const key =
      text && object !== undefined
        ? ConstantKey.of(this.machine.objects[object] as Cell)
        : undefined;
    return key && this.unit.bindings.bindNew('key', key);
  }

  /**
   * The accumulators of a parallel run add in their own way, and are never passed to a function.
   */
  private isPlainArray({ object }: Value): boolean {
    return object === undefined || this.machine.objects[object]?.constructor === AwkArray;
  }

  /** Those that keep extremes turn most values down, and can tell from the number alone. */
  private isChoosy({ object }: Value): boolean {
    return object !== undefined && 'declines' in (this.machine.objects[object] as AwkArray);
  }

  private routine(name: RoutineName, { spec, pops, operands: [register] }: Instruction): void {
    const { unit, stack } = this;
    const result = spec.operands[0] === 'register' ? unit.object(register) : '';
    if (name === 'sprintf') return this.texts.sprintf(result, pops);
    if (name === 'record') return stack.push(this.fields.constant(0));
    if (this.texts.translate(name, result) || this.shortCut(name)) return;
    const popped = stack.pop(pops);
    const rest = spec.operands.includes('count')
      ? `[${list(popped.splice(spec.takes.length))}]`
      : undefined;
    const code = `${unit.routine(name)}(${[result, list(popped), rest].filter(Boolean).join(', ')})`;
    if (spec.gives) stack.push({ code, isNumber: spec.gives === 'number', isStable: false });
    else unit.statement(`${code};`);
  }

  /** Returns false if there is none for this routine and its operands. */
  private shortCut(name: RoutineName): boolean {
    const { stack, fields } = this;
    if (name.startsWith('compare')) return this.compare(name);
    const named = name === 'namedField' && fields.named(stack.peek());
    if (named) {
      stack.pop(1);
      stack.push(named);
      return true;
    }
    if (name === 'regex' && stack.peek().element) return this.regexInElement();
    if (name === 'subarray') {
      const [array, key] = stack.peek(1).isStable ? stack.pop(2) : stack.popSettled(2);
      stack.pushReference(
        `${this.unit.bindings.bind('subarrayAt', subarrayAt)}(${array.code}, ${this.slotOf(array, key)})`,
      );
      return true;
    }
    const cached = name === 'has' && fields.cachedSlot(stack.peek(1), stack.peek(), 'has');
    if (!cached) return false;
    stack.pop(2);
    stack.pushNumber(`(${cached[0]} !== 0 ? 1 : ${cached[1]})`);
    return true;
  }

  /** Patterns are often kept in an array, and tried in turn. */
  private regexInElement(): true {
    const { unit, stack } = this;
    const { regexes, context } = this.machine.runtime;
    const [{ code, element }] = stack.popRaw(1);
    const source = stack.temporary(`${element?.array}.stringAt(${element?.slot})`);
    const known = `${unit.bindings.bind('regexes', regexes)}.forString(${source}, ${element?.slot}, ${unit.bindings.bind('context', context)}.ignoreCase)`;
    stack.pushReference(`(${source} === undefined ? ${unit.routine('regex')}(${code}) : ${known})`);
    return true;
  }

  /**
   * The difference of two numbers has the sign that is asked for.
   * If it is NaN, the routine decides.
   */
  private compare(name: RoutineName): boolean {
    const { unit, stack, fields } = this;
    if (
      ![stack.peek(1), stack.peek()].some(
        ({ field, named, element }) => element || named || typeof field === 'number',
      )
    )
      return false;
    const sides = stack.popRaw(2);
    const [left, right] = sides.map((side) => {
      const { code, isNumber, element } = side;
      if (isNumber) return code;
      if (!element) return fields.decimalOf(side) ?? `${code}.numeric()`;
      const { array, slot } = element;
      const number = stack.temporary(`${array}.numbers[${slot}]`);
      unit.rawStatement(
        `if (${number} !== ${number} && ${slot} < ${array}.inputs.length) ${number} = ${array}.inputs[${slot}];`,
      );
      return number;
    });
    const order = stack.temporary(`${left} - ${right}`);
    // Two integers that are too long for a double may differ all the same.
    const mayHideDigits =
      name === 'compare' && this.machine.runtime.context.parser.keepsLongIntegers;
    const notes = sides
      .flatMap(({ element }) => (element ? `${element.array}.noteNumber(${element.slot}), ` : []))
      .join('');
    unit.rawStatement(
      `if (${mayHideDigits ? `!${order}` : `${order} !== ${order}`}) ${notes}${order} = +${unit.routine(name)}(${list(sides)});`,
    );
    stack.push({ code: order, isNumber: true, isStable: true });
    return true;
  }
}

function literal(value: number): string {
  return value < 0 || Object.is(value, -0) ? `(-${-value})` : String(value);
}
