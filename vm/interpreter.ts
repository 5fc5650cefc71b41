import { Op, OPCODE_COUNT, routineOpcode } from '../compiler/bytecode/opcodes';
import type { Block } from '../compiler/bytecode/program';
import { divide, modulo, power } from '../runtime/math/arithmetic';
import type { Format } from '../runtime/printf/printf';
import type { Regex } from '../runtime/regex/regex';
import type { AwkArray } from '../runtime/values/arrays/array';
import { asArray } from '../runtime/values/arrays/untyped';
import type { Cell } from '../runtime/values/cell';
import type { Machine } from './machine';
import type { Reference } from './routines/signatures';
import { Link, OUTSIDE } from './stack';
import type { Tiers } from './tiers';

// prettier-ignore
const enum Direct { None, Truth, Length, Differ, Compare, CompareToNumber, Has, Matches, Subarray, Substr }

const DIRECT = new Uint8Array(OPCODE_COUNT);
// prettier-ignore
(['truth', 'length', 'differ', 'compare', 'compareToNumber', 'has', 'matches', 'subarray', 'substr'] as const)
  .forEach((name, index) => (DIRECT[routineOpcode(name)] = index + 1));

/**
 * The dispatch loop. Runs a block on the arguments at `entryFrame`, with all that it calls, and leaves the result there.
 * The compiler has checked the type of every stack entry, which is what the casts rely on.
 */
export function interpret(machine: Machine, tiers: Tiers, block: Block, entryFrame: number): void {
  const {
    program: { code, functions },
    numbers: globals,
    runtime: { record, printer },
    objects,
    stack,
    routines,
  } = machine;
  const { numbers, references } = stack;
  let frame = entryFrame;
  let sp = stack.enter(block, frame, OUTSIDE, 0);
  let pc = block.returns ? block.start : (tiers.nativePhase(block)?.(frame) ?? block.start);

  for (;;) {
    machine.pc = pc;
    machine.observer?.(pc, frame, sp);
    const opcode = code[pc++];
    // prettier-ignore
    switch (opcode) {
      case Op.PushNumber:
      case Op.LoadGlobal: numbers[sp++] = globals[code[pc++]]; break;
      case Op.StoreGlobal: globals[code[pc++]] = numbers[--sp]; break;
      case Op.AddToGlobal: globals[code[pc++]] += numbers[--sp]; break;
      case Op.LoadLocal: numbers[sp++] = numbers[frame + code[pc++]]; break;
      case Op.StoreLocal: numbers[frame + code[pc++]] = numbers[--sp]; break;
      case Op.AddToLocal: numbers[frame + code[pc++]] += numbers[--sp]; break;

      case Op.PushConstant:
      case Op.PushVariable:
      case Op.PushArray: references[sp++] = objects[code[pc++]] as Reference; break;
      case Op.PushLocal: references[sp++] = references[frame + code[pc++]]; break;
      case Op.StoreKeys: references[frame + code[pc++]] = references[--sp]; break;
      case Op.PushNothing: references[sp++] = undefined; break;
      case Op.Pop: sp--; break;
      case Op.Duplicate: numbers[sp] = numbers[sp - 1]; sp++; break;

      case Op.Add: sp--; numbers[sp - 1] += numbers[sp]; break;
      case Op.Subtract: sp--; numbers[sp - 1] -= numbers[sp]; break;
      case Op.Multiply: sp--; numbers[sp - 1] *= numbers[sp]; break;
      case Op.Divide: sp--; numbers[sp - 1] = divide(numbers[sp - 1], numbers[sp]); break;
      case Op.Modulo: sp--; numbers[sp - 1] = modulo(numbers[sp - 1], numbers[sp]); break;
      case Op.Power: sp--; numbers[sp - 1] = power(numbers[sp - 1], numbers[sp], machine.runtime.heap.kernel); break;
      case Op.Negate: numbers[sp - 1] = -numbers[sp - 1]; break;

      case Op.ToNumber: numbers[sp - 1] = (references[sp - 1] as Cell).toNumber(); break;
      case Op.ToCell: references[sp - 1] = (objects[code[pc++]] as Cell).setNumber(numbers[sp - 1]); break;
      case Op.Copy: references[sp - 1] = (objects[code[pc++]] as Cell).assign(references[sp - 1] as Cell); break;
      case Op.Assign: sp -= 2; (references[sp + 1] as Cell).assign(references[sp] as Cell); break;
      case Op.AssignNumber: sp -= 2; (references[sp + 1] as Cell).setNumber(numbers[sp]); break;
      case Op.AddToCell: sp -= 2; (references[sp + 1] as Cell).add(numbers[sp]); break;
      case Op.Append: sp -= 2; (references[sp + 1] as Cell).append(references[sp] as Cell); break;
      case Op.Concatenate: {
        const result = (objects[code[pc++]] as Cell).clear();
        const end = sp;
        sp -= code[pc++];
        for (let part = sp; part < end; part++) result.concatenate(references[part] as Cell);
        references[sp++] = result;
        break;
      }
      case Op.AsScalar: references[sp - 1] = machine.scalar(references[sp - 1] as Cell, objects[code[pc++]] as string, code[pc++] === 1); break;
      case Op.AsArray: references[sp - 1] = asArray(references[sp - 1] as Cell, objects[code[pc++]] as string); break;

      case Op.Field: references[sp - 1] = record.field(numbers[sp - 1]); break;
      case Op.FieldAt: references[sp++] = record.fieldAt(code[pc++]); break;
      case Op.FieldNumberAt: numbers[sp++] = record.fieldNumberAt(code[pc++]); break;

      case Op.Element:
      case Op.ElementNumber:
      case Op.StoreElement:
      case Op.StoreElementNumber:
      case Op.AddToElement: {
        sp -= 2;
        const array = references[sp] as AwkArray;
        const slot = code[pc++] === 1 ? array.slotOfNumber(numbers[sp + 1]) : array.slotOfCell(references[sp + 1] as Cell);
        if (opcode === Op.AddToElement) numbers[sp - 1] = array.add(slot, numbers[sp - 1]);
        else if (opcode === Op.Element) references[sp++] = array.load(objects[code[pc++]] as Cell, slot);
        else if (opcode === Op.ElementNumber) numbers[sp++] = array.numberAt(slot);
        else if (opcode === Op.StoreElement) array.store(slot, references[--sp] as Cell);
        else array.storeNumber(slot, numbers[--sp]);
        break;
      }

      case Op.Jump: pc = code[pc]; break;
      case Op.JumpTrue: pc = branch(code, pc, numbers[--sp] !== 0); break;
      case Op.JumpLess: sp -= 2; pc = branch(code, pc, numbers[sp] < numbers[sp + 1]); break;
      case Op.JumpLessEqual: sp -= 2; pc = branch(code, pc, numbers[sp] <= numbers[sp + 1]); break;
      case Op.JumpGreater: sp -= 2; pc = branch(code, pc, numbers[sp] > numbers[sp + 1]); break;
      case Op.JumpGreaterEqual: sp -= 2; pc = branch(code, pc, numbers[sp] >= numbers[sp + 1]); break;
      case Op.JumpEqual: sp -= 2; pc = branch(code, pc, numbers[sp] === numbers[sp + 1]); break;
      case Op.Loop: {
        const native = tiers.isEnabled ? tiers.nativeLoop(code[pc], pc - 1, frame) : undefined;
        pc = native === undefined ? code[pc + 1] : native(frame);
        // Generated code that reaches a `return` leaves its value as the only operand.
        if (code[pc] === Op.Return) sp++;
        break;
      }

      case Op.Call:
      case Op.CallIndirect: {
        const index = opcode === Op.Call ? code[pc++] : prepareIndirectCall(machine, sp - code[pc] - 1, sp);
        sp -= code[pc++] + (opcode === Op.Call ? 0 : 1);
        if (index === undefined) {
          sp++;
          break;
        }
        const native = tiers.nativeFunction(index, sp);
        if (native === undefined) {
          const caller = frame;
          frame = sp;
          sp = stack.enter(functions[index], frame, pc, caller);
          pc = functions[index].start;
        } else {
          native(sp++);
        }
        break;
      }
      case Op.Return: {
        const link = sp - 1 - Link.Size;
        const caller = numbers[link + Link.CallerFrame] | 0;
        pc = numbers[link + Link.ReturnAddress] | 0;
        numbers[frame] = numbers[sp - 1];
        references[frame] = references[sp - 1];
        if (pc === OUTSIDE) return;
        sp = frame + 1;
        frame = caller;
        break;
      }
      case Op.Halt: return;
      case Op.Probe: machine.probeCounts[code[pc++]]++; break;

      case Op.Print:
      case Op.PrintRecord:
      case Op.Printf: {
        const mode = code[pc++];
        const end = sp;
        sp -= code[pc++];
        const output = machine.output(mode, references[sp] as Cell);
        const first = mode < 0 ? sp : sp + 1;
        if (opcode === Op.PrintRecord) {
          printer.record(output, record.whole());
        } else if (opcode === Op.Print) {
          printer.first(output, references[first] as Cell);
          for (let item = first + 1; item < end; item++) printer.next(output, references[item] as Cell);
          printer.end(output);
        } else {
          (references[first] as Format).write(output.buffer, references as Cell[], first + 1, end - first - 1);
          output.commit();
        }
        break;
      }

      // Each of the commonest routines gets a call site of its own, which V8 can inline.
      default: switch (DIRECT[opcode]) {
        case Direct.Truth: numbers[sp - 1] = routines.truth(references[sp - 1] as Cell); break;
        case Direct.Length: numbers[sp - 1] = routines.length(references[sp - 1] as Cell); break;
        case Direct.Differ: sp--; numbers[sp - 1] = routines.differ(references[sp - 1] as Cell, references[sp] as Cell); break;
        case Direct.Compare: sp--; numbers[sp - 1] = routines.compare(references[sp - 1] as Cell, references[sp] as Cell); break;
        case Direct.CompareToNumber: sp--; numbers[sp - 1] = routines.compareToNumber(references[sp - 1] as Cell, numbers[sp]); break;
        case Direct.Has: sp--; numbers[sp - 1] = routines.has(references[sp - 1] as AwkArray, references[sp] as Cell); break;
        case Direct.Matches: sp--; numbers[sp - 1] = routines.matches(references[sp - 1] as Cell, references[sp] as Regex); break;
        case Direct.Subarray: sp--; references[sp - 1] = routines.subarray(references[sp - 1] as AwkArray, references[sp] as Cell); break;
        case Direct.Substr:
          sp -= 2;
          references[sp - 1] = routines.substr(objects[code[pc++]] as Cell, references[sp - 1] as Cell, numbers[sp], numbers[sp + 1]);
          break;
        default: {
          const invoker = machine.invoker(opcode);
          sp = invoker.invoke(code, pc, sp);
          pc += invoker.operandCount;
        }
      }
    }
  }
}

/** The next address after a conditional jump whose operands are at `pc`. */
function branch(code: Int32Array, pc: number, holds: boolean): number {
  return holds === (code[pc] === 1) ? code[pc + 1] : pc + 2;
}

/**
 * Replaces the name at `first` and the arguments above it by the arguments of the function that it names, and returns
 * the function's index. An extension is called at once instead, and leaves its result there.
 */
function prepareIndirectCall(machine: Machine, first: number, end: number): number | undefined {
  const { stack, program } = machine;
  const [name, ...args] = stack.references.slice(first, end) as Cell[];
  const index = machine.functionNamed(name.toString(), args.length);
  stack.top = end;
  if (index !== undefined) machine.placeArguments(program.functions[index], first, args);
  else
    stack.references[first] = machine.control.callExtension(
      machine.extensionResult,
      name.toString(),
      args,
    );
  return index;
}
