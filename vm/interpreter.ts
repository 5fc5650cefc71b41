import { Op } from '../compiler/bytecode/opcodes';
import { divide, modulo } from '../runtime/math/arithmetic';
import type { Cell } from '../runtime/values/cell';
import type { Machine } from './machine';
import type { Reference } from './routines/signatures';
import { Link, OUTSIDE } from './stack';
import type { Interpret, Tiers } from './tiers';

/**
 * The loop returns after so many jumps back and calls, and is called again. V8 sees the
 * tables as constants only in a function that is called, and not in one that it has to take
 * over while it runs.
 */
const ROUNDS = 2000;

/**
 * Returns the dispatch loop of a machine. It runs a block on the arguments at a frame, with all
 * that it calls, and leaves the result there. The compiler has checked the type of every stack
 * entry, which is what the casts rely on.
 *
 * Instructions that call into the runtime have handlers of their own. V8 optimises a function anew
 * each time that a new case is met, and with those inside, the loop would spend the first half
 * second of a large program unoptimised.
 */
export function createInterpreter(machine: Machine, tiers: Tiers): Interpret {
  const {
    program: { code, functions },
    numbers: globals,
    objects,
    stack,
    handlers,
    operandCounts,
  } = machine;
  const { numbers, references } = stack;
  const paused = { sp: 0, frame: 0 };

  /** Returns the address at which it has paused, or `OUTSIDE` at the end. */
  function dispatch(pc: number, sp: number, frame: number): number {
    let rounds = ROUNDS;
    while (rounds > 0) {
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
        case Op.Negate: numbers[sp - 1] = -numbers[sp - 1]; break;

        case Op.Jump: pc = code[pc]; break;
        case Op.JumpTrue: pc = branch(code, pc, numbers[--sp] !== 0); break;
        case Op.JumpLess: sp -= 2; pc = branch(code, pc, numbers[sp] < numbers[sp + 1]); break;
        case Op.JumpLessEqual: sp -= 2; pc = branch(code, pc, numbers[sp] <= numbers[sp + 1]); break;
        case Op.JumpGreater: sp -= 2; pc = branch(code, pc, numbers[sp] > numbers[sp + 1]); break;
        case Op.JumpGreaterEqual: sp -= 2; pc = branch(code, pc, numbers[sp] >= numbers[sp + 1]); break;
        case Op.JumpEqual: sp -= 2; pc = branch(code, pc, numbers[sp] === numbers[sp + 1]); break;
        case Op.Loop: {
          rounds--;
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
          rounds--;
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
          if (pc === OUTSIDE) return OUTSIDE;
          sp = frame + 1;
          frame = caller;
          break;
        }
        case Op.Halt: return OUTSIDE;
        
        default:
          sp = (handlers[opcode] ?? machine.addHandler(opcode))(pc, sp);
          pc += operandCounts[opcode];
      }
    }
    paused.sp = sp;
    paused.frame = frame;
    return pc;
  }

  return (block, frame) => {
    const sp = stack.enter(block, frame, OUTSIDE, 0);
    const start = block.returns ? block.start : (tiers.nativePhase(block)?.(frame) ?? block.start);
    for (let pc = dispatch(start, sp, frame); pc !== OUTSIDE;)
      pc = dispatch(pc, paused.sp, paused.frame);
  };
}

/** The next address after a conditional jump whose operands are at `pc`. */
function branch(code: Int32Array, pc: number, holds: boolean): number {
  return holds === (code[pc] === 1) ? code[pc + 1] : pc + 2;
}

/**
 * Replaces the name at `first` and the arguments above it by the arguments of the function that
 * it names, and returns the function's index. An extension is called at once instead, and leaves
 * its result there.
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
