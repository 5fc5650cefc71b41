import { type Instruction, Op, routineOf } from '../../compiler/bytecode/opcodes';
import type { RoutineName } from '../../compiler/bytecode/routines';
import { divide, modulo, power } from '../../runtime/math/arithmetic';
import { Format } from '../../runtime/printf/printf';
import { asArray } from '../../runtime/values/arrays/untyped';
import type { Machine } from '../machine';
import type { Bindings } from './bindings';
import { bare, type Operand, type OperandStack } from './operands';

/** What the translation of one instruction needs of the piece of code that it is in. */
export interface Surroundings {
  readonly machine: Machine;
  readonly bindings: Bindings;
  readonly operands: OperandStack;
  /** The first stack slot above the frame. */
  readonly aboveFrame: string;
  statement(code: string): void;
  global(index: number): string;
  local(index: number): Operand;
  callee(index: number): string;
}

const OPERATORS: Readonly<Partial<Record<Op, string>>> = {
  [Op.Add]: '+',
  [Op.Subtract]: '-',
  [Op.Multiply]: '*',
};
const FUNCTIONS: Readonly<Partial<Record<Op, [string, (a: number, b: number) => number]>>> = {
  [Op.Divide]: ['divide', divide],
  [Op.Modulo]: ['modulo', modulo],
};
const CELL_METHODS: Readonly<Partial<Record<Op, string>>> = {
  [Op.Assign]: 'assign',
  [Op.AssignNumber]: 'setNumber',
  [Op.AddToCell]: 'add',
  [Op.Append]: 'append',
};

const list = (operands: readonly Operand[]): string =>
  operands.map(({ code }) => bare(code)).join(', ');

/** Translates the instructions that do not jump. Each becomes the call that the dispatch loop makes for it. */
export class InstructionTranslator {
  private readonly operands: OperandStack;
  private readonly machine: Machine;

  constructor(private readonly unit: Surroundings) {
    this.operands = unit.operands;
    this.machine = unit.machine;
  }

  translate(instruction: Instruction): void {
    const { unit, operands, machine } = this;
    const {
      pops,
      operands: [first, second],
    } = instruction;
    const opcode: Op = instruction.opcode;
    const popped = (): string => list(operands.pop(pops));
    const record = (): string => unit.bindings.bind('record', machine.runtime.record);
    switch (opcode) {
      case Op.PushNumber:
        return operands.push({
          code: literal(machine.runtime.numbers[first]),
          isNumber: true,
          isStable: true,
        });
      case Op.LoadGlobal:
        return this.number(unit.global(first));
      case Op.StoreGlobal:
        return unit.statement(`${unit.global(first)} = ${popped()};`);
      case Op.StoreLocal:
      case Op.StoreKeys:
        return unit.statement(`${unit.local(first).code} = ${popped()};`);
      case Op.AddToGlobal:
        return this.addTo(unit.global(first));
      case Op.AddToLocal:
        return this.addTo(unit.local(first).code);
      case Op.LoadLocal:
      case Op.PushLocal:
        return operands.push(unit.local(first));
      case Op.PushConstant:
      case Op.PushVariable:
      case Op.PushArray: {
        const isFormat = machine.objects[first] instanceof Format;
        return operands.push({
          code: this.object(first),
          isNumber: false,
          isStable: true,
          constant: isFormat ? first : undefined,
        });
      }
      case Op.PushNothing:
        return operands.push({ code: 'undefined', isNumber: false, isStable: true });
      case Op.Pop: {
        const [dropped] = operands.pop(1);
        return dropped.isStable ? undefined : unit.statement(`${bare(dropped.code)};`);
      }
      case Op.Duplicate: {
        const [top] = operands.popSettled(1);
        operands.push(top);
        return operands.push(top);
      }
      case Op.Add:
      case Op.Subtract:
      case Op.Multiply:
        return this.number(
          `(${operands
            .pop(2)
            .map(({ code }) => code)
            .join(` ${OPERATORS[opcode]} `)})`,
        );
      case Op.Divide:
      case Op.Modulo:
        return this.number(
          `${unit.bindings.bind(...(FUNCTIONS[opcode] as [string, unknown]))}(${popped()})`,
        );
      case Op.Power:
        return this.number(
          `${unit.bindings.bind('power', power)}(${popped()}, ${unit.bindings.bind('kernel', machine.runtime.heap.kernel)})`,
        );
      case Op.Negate:
        return this.number(`(-${operands.pop(1)[0].code})`);

      case Op.ToNumber:
        return this.number(`${popped()}.toNumber()`);
      case Op.ToCell:
        return this.reference(`${this.object(first)}.setNumber(${popped()})`);
      case Op.Copy:
        return this.reference(`${this.object(first)}.assign(${popped()})`);
      case Op.Assign:
      case Op.AssignNumber:
      case Op.AddToCell:
      case Op.Append: {
        const [value, cell] = operands.popUnordered(2);
        return unit.statement(`${cell.code}.${CELL_METHODS[opcode]}(${bare(value.code)});`);
      }
      case Op.Concatenate:
        return this.reference(
          `${this.object(first)}.clear()${operands
            .popSettled(pops)
            .map(({ code }) => `.concatenate(${code})`)
            .join('')}`,
        );
      case Op.AsScalar:
        return this.reference(
          `machine.scalar(${popped()}, ${this.object(first)}, ${second === 1})`,
        );
      case Op.AsArray:
        return this.reference(
          `${unit.bindings.bind('asArray', asArray)}(${popped()}, ${this.object(first)})`,
        );

      case Op.Field:
        return this.reference(`${record()}.field(${popped()})`);
      case Op.FieldAt:
        return this.reference(`${record()}.fieldAt(${first})`);
      case Op.FieldNumberAt:
        return this.number(`${record()}.fieldNumberAt(${first})`);
      case Op.Element:
      case Op.ElementNumber:
      case Op.StoreElement:
      case Op.StoreElementNumber:
      case Op.AddToElement:
        return this.element(instruction);

      case Op.Call: {
        const call = `${unit.callee(first)}(${[unit.aboveFrame, popped()].filter(Boolean).join(', ')})`;
        return machine.program.functions[first].returns === 'number'
          ? this.number(call)
          : this.reference(call);
      }
      case Op.CallIndirect: {
        const [name, ...args] = operands.pop(pops);
        return this.reference(
          `${unit.bindings.bind('runtime', machine.runtime)}.program.call(${name.code}.toString(), [${list(args)}])`,
        );
      }
      case Op.Probe:
        return unit.statement(
          `${unit.bindings.bind('probeCounts', machine.probeCounts)}[${first}]++;`,
        );
      case Op.Print:
      case Op.PrintRecord:
      case Op.Printf:
        return this.print(instruction);
      default:
        return this.routine(routineOf(opcode) as RoutineName, instruction);
    }
  }

  private addTo(variable: string): void {
    // JavaScript reads the variable before it evaluates the amount, which may change it.
    const [amount] = this.operands.popSettled(1);
    this.unit.statement(`${variable} += ${bare(amount.code)};`);
  }

  private element({ opcode, pops, operands: [keyIsNumber, register] }: Instruction): void {
    const popped = this.operands.popIf(pops, (taken) =>
      taken.slice(0, -1).every(({ isStable }) => isStable),
    );
    const [array, key] = popped.slice(-2);
    const slot = `${array.code}.${keyIsNumber ? 'slotOfNumber' : 'slotOfCell'}(${bare(key.code)})`;
    const value = bare(popped[0].code);
    switch (opcode) {
      case Op.Element:
        return this.reference(`${array.code}.load(${this.object(register)}, ${slot})`);
      case Op.ElementNumber:
        return this.number(`${array.code}.numberAt(${slot})`);
      case Op.AddToElement:
        return this.number(`${array.code}.add(${slot}, ${value})`);
      default:
        return this.unit.statement(
          `${array.code}.${opcode === Op.StoreElement ? 'store' : 'storeNumber'}(${slot}, ${value});`,
        );
    }
  }

  private print({ opcode, pops, operands: [mode] }: Instruction): void {
    const { unit, machine } = this;
    const { streams, printer, record } = machine.runtime;
    const values = this.operands.popSettled(pops);
    let output = unit.bindings.bind('stdout', streams.stdout);
    if (mode >= 0) {
      this.operands.variables.add((output = 'output'));
      unit.statement(`output = machine.output(${mode}, ${values.shift()?.code});`);
    }
    if (opcode === Op.Printf) {
      this.format(`${output}.buffer`, values);
      return unit.statement(`${output}.commit();`);
    }
    unit.bindings.bind('printer', printer);
    if (opcode === Op.PrintRecord)
      return unit.statement(
        `printer.record(${output}, ${unit.bindings.bind('record', record)}.whole());`,
      );
    values.forEach(({ code }, index) =>
      unit.statement(`printer.${index === 0 ? 'first' : 'next'}(${output}, ${code});`),
    );
    unit.statement(`printer.end(${output});`);
  }

  /** A constant format is unrolled, so that each of its pieces has a call site of its own. */
  private format(target: string, [format, ...values]: readonly Operand[]): void {
    const { unit } = this;
    const known =
      format.constant === undefined ? undefined : (this.machine.objects[format.constant] as Format);
    if (!known?.pieces || values.length < known.argumentCount) {
      return unit.statement(
        `${format.code}.write(${target}, [${list(values)}], 0, ${values.length});`,
      );
    }
    let next = 0;
    known.pieces.forEach((piece, index) => {
      const name = unit.bindings.bind(`${format.code}_piece${index}`, piece);
      unit.statement(
        `${name}.write(${target}, ${piece.takesArgument ? values[next++].code : target});`,
      );
    });
  }

  private routine(name: RoutineName, { spec, pops, operands: [register] }: Instruction): void {
    const { unit, operands } = this;
    const result = spec.operands[0] === 'register' ? this.object(register) : undefined;
    if (name === 'sprintf' && result) {
      const values = operands.popSettled(pops);
      unit.statement(`${result}.clear();`);
      this.format(result, values);
      return operands.push({ code: result, isNumber: false, isStable: true });
    }
    const popped = operands.pop(pops);
    const rest = spec.operands.includes('count')
      ? `[${list(popped.splice(spec.takes.length))}]`
      : undefined;
    // The prefix keeps such names as `typeof` and `record` apart from JavaScript's and the JIT's own.
    const call = `${unit.bindings.bind(`$${name}`, this.machine.routines[name])}(${[result, list(popped), rest].filter(Boolean).join(', ')})`;
    if (!spec.gives) unit.statement(`${call};`);
    else if (spec.gives === 'number') this.number(call);
    else this.reference(call);
  }

  private object(index: number): string {
    const { program, objects } = this.machine;
    return this.unit.bindings.bind(`${program.objects[index].kind}${index}`, objects[index]);
  }

  private number(code: string): void {
    this.operands.push({ code, isNumber: true, isStable: false });
  }

  private reference(code: string): void {
    this.operands.push({ code, isNumber: false, isStable: false });
  }
}

function literal(value: number): string {
  return value < 0 || Object.is(value, -0) ? `(-${-value})` : String(value);
}
