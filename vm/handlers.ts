// The instructions of the dispatch loop that call into the runtime.
// Each is a small function, which V8 optimises by itself.
import { Op, routineOf } from '../compiler/bytecode/opcodes';
import type { Program } from '../compiler/bytecode/program';
import { type RoutineName, ROUTINES, type RoutineSpec } from '../compiler/bytecode/routines';
import type { Output } from '../runtime/io/output';
import { power } from '../runtime/math/arithmetic';
import type { Format } from '../runtime/printf/printf';
import type { Regex } from '../runtime/regex/regex';
import type { Runtime } from '../runtime/runtime';
import type { AwkArray } from '../runtime/values/arrays/array';
import { asArray } from '../runtime/values/arrays/untyped';
import type { Cell } from '../runtime/values/cell';
import type { Implementations, Reference } from './routines/signatures';
import type { Stack } from './stack';

/** Takes the address of the instruction's operands, and returns the new stack pointer. */
export type Handler = (pc: number, sp: number) => number;

/** What handlers need of the machine. */
export interface Linked {
  readonly program: Program;
  readonly runtime: Runtime;
  readonly stack: Stack;
  readonly objects: readonly unknown[];
  readonly routines: Implementations;
  readonly probeCounts: Float64Array;
  output(mode: number, name: Cell): Output;
  scalar(cell: Cell, name: string, isRead: boolean): Cell;
}

export function handlerFor(opcode: number, machine: Linked): Handler {
  const routine = routineOf(opcode);
  return routine
    ? (commonRoutine(routine, machine) ?? anyRoutine(routine, machine))
    : coreHandler(opcode, machine);
}

function coreHandler(opcode: Op, machine: Linked): Handler {
  const {
    program: { code },
    runtime: { record, printer, heap },
    stack: { numbers, references },
  } = machine;
  // The compiler has checked what each entry holds.
  const cells = references as Cell[];
  const arrays = references as AwkArray[];
  const registers = machine.objects as Cell[];
  const names = machine.objects as string[];
  /** For the key at `sp`, of the array below it. */
  const slotOf = (pc: number, sp: number): number =>
    code[pc] === 1
      ? arrays[sp - 1].slotOfNumber(numbers[sp])
      : arrays[sp - 1].slotOfCell(cells[sp]);
  // prettier-ignore
  switch (opcode) {
    case Op.Power: return (_, sp) => { sp--; numbers[sp - 1] = power(numbers[sp - 1], numbers[sp], heap.kernel); return sp; };
    case Op.ToNumber: return (_, sp) => { numbers[sp - 1] = cells[sp - 1].toNumber(); return sp; };
    case Op.ToCell: return (pc, sp) => { cells[sp - 1] = registers[code[pc]].setNumber(numbers[sp - 1]); return sp; };
    case Op.Copy: return (pc, sp) => { cells[sp - 1] = registers[code[pc]].assign(cells[sp - 1]); return sp; };
    case Op.Assign: return (_, sp) => { cells[sp - 1].assign(cells[sp - 2]); return sp - 2; };
    case Op.AssignNumber: return (_, sp) => { cells[sp - 1].setNumber(numbers[sp - 2]); return sp - 2; };
    case Op.AddToCell: return (_, sp) => { cells[sp - 1].add(numbers[sp - 2]); return sp - 2; };
    case Op.Append: return (_, sp) => { cells[sp - 1].append(cells[sp - 2]); return sp - 2; };
    case Op.AsScalar: return (pc, sp) => { cells[sp - 1] = machine.scalar(cells[sp - 1], names[code[pc]], code[pc + 1] === 1); return sp; };
    case Op.AsArray: return (pc, sp) => { arrays[sp - 1] = asArray(cells[sp - 1], names[code[pc]]); return sp; };
    case Op.Concatenate: return (pc, sp) => {
      const result = registers[code[pc]].clear();
      const first = sp - code[pc + 1];
      for (let part = first; part < sp; part++) result.concatenate(cells[part]);
      cells[first] = result;
      return first + 1;
    };

    case Op.Field: return (_, sp) => { cells[sp - 1] = record.field(numbers[sp - 1]); return sp; };
    case Op.FieldAt: return (pc, sp) => { cells[sp] = record.fieldAt(code[pc]); return sp + 1; };
    case Op.FieldNumberAt: return (pc, sp) => { numbers[sp] = record.fieldNumberAt(code[pc]); return sp + 1; };

    case Op.Element: return (pc, sp) => { cells[sp - 2] = arrays[sp - 2].load(registers[code[pc + 1]], slotOf(pc, sp - 1)); return sp - 1; };
    case Op.ElementNumber: return (pc, sp) => { numbers[sp - 2] = arrays[sp - 2].numberAt(slotOf(pc, sp - 1)); return sp - 1; };
    case Op.StoreElement: return (pc, sp) => { arrays[sp - 2].store(slotOf(pc, sp - 1), cells[sp - 3]); return sp - 3; };
    case Op.StoreElementNumber: return (pc, sp) => { arrays[sp - 2].storeNumber(slotOf(pc, sp - 1), numbers[sp - 3]); return sp - 3; };
    case Op.AddToElement: return (pc, sp) => { numbers[sp - 3] = arrays[sp - 2].add(slotOf(pc, sp - 1), numbers[sp - 3]); return sp - 2; };

    case Op.Probe: return (pc, sp) => { machine.probeCounts[code[pc]]++; return sp; };
    default: return (pc, sp) => {
      const mode = code[pc];
      const start = sp - code[pc + 1];
      const output = machine.output(mode, cells[start]);
      const first = mode < 0 ? start : start + 1;
      if (opcode === Op.PrintRecord) {
        printer.record(output, record.whole());
      } else if (opcode === Op.Print) {
        printer.first(output, cells[first]);
        for (let item = first + 1; item < sp; item++) printer.next(output, cells[item]);
        printer.end(output);
      } else {
        (references[first] as Format).write(output.buffer, cells, first + 1, sp - first - 1);
        output.commit();
      }
      return start;
    };
  }
}

/** These get a call site of their own, which V8 can inline. None of them runs awk code. */
function commonRoutine(
  name: RoutineName,
  { program: { code }, stack: { numbers, references }, objects, routines }: Linked,
): Handler | undefined {
  const cells = references as Cell[];
  const arrays = references as AwkArray[];
  const regexes = references as Regex[];
  const registers = objects as Cell[];
  // prettier-ignore
  switch (name) {
    case 'truth': return (_, sp) => { numbers[sp - 1] = routines.truth(cells[sp - 1]); return sp; };
    case 'length': return (_, sp) => { numbers[sp - 1] = routines.length(cells[sp - 1]); return sp; };
    case 'differ': return (_, sp) => { numbers[sp - 2] = routines.differ(cells[sp - 2], cells[sp - 1]); return sp - 1; };
    case 'compare': return (_, sp) => { numbers[sp - 2] = routines.compare(cells[sp - 2], cells[sp - 1]); return sp - 1; };
    case 'compareToNumber': return (_, sp) => { numbers[sp - 2] = routines.compareToNumber(cells[sp - 2], numbers[sp - 1]); return sp - 1; };
    case 'index': return (_, sp) => { numbers[sp - 2] = routines.index(cells[sp - 2], cells[sp - 1]); return sp - 1; };
    case 'matches': return (_, sp) => { numbers[sp - 2] = routines.matches(cells[sp - 2], regexes[sp - 1]); return sp - 1; };
    case 'has': return (_, sp) => { numbers[sp - 2] = routines.has(arrays[sp - 2], cells[sp - 1]); return sp - 1; };
    case 'subarray': return (_, sp) => { arrays[sp - 2] = routines.subarray(arrays[sp - 2], cells[sp - 1]); return sp - 1; };
    case 'substr': return (pc, sp) => {
      cells[sp - 3] = routines.substr(registers[code[pc]], cells[sp - 3], numbers[sp - 2], numbers[sp - 1]);
      return sp - 2;
    };
    default: return undefined;
  }
}

type Argument = number | Reference | Reference[];

/** Takes the arguments from the stack as the routine's table entry says. */
function anyRoutine(
  name: RoutineName,
  { program: { code }, stack, objects, routines }: Linked,
): Handler {
  const { takes, rest, gives }: RoutineSpec = ROUTINES[name];
  const { numbers, references } = stack;
  const run = routines[name] as (...args: Argument[]) => number | Reference;
  const arity = takes.length;
  const numberMask = takes.reduce(
    (mask, type, index) => (type === 'number' ? mask | (1 << index) : mask),
    0,
  );
  const hasRegister = gives === 'result';
  const argument = (first: number, index: number): Argument =>
    index >= arity
      ? undefined
      : numberMask & (1 << index)
        ? numbers[first + index]
        : references[first + index];
  return (pc, sp) => {
    const first = sp - arity - (rest === undefined ? 0 : code[hasRegister ? pc + 1 : pc]);
    stack.top = sp;
    const a = argument(first, 0);
    const b = rest === undefined ? argument(first, 1) : references.slice(first + 1, sp);
    const c = argument(first, 2);
    const d = argument(first, 3);
    const result = hasRegister
      ? run(objects[code[pc]] as Reference, a, b, c, d, argument(first, 4))
      : run(a, b, c, d);
    if (gives === undefined) return first;
    if (gives === 'number') numbers[first] = result as number;
    else references[first] = result as Reference;
    return first + 1;
  };
}
