// What instructions may change, and so what generated code can keep in its variables across them.

import { type Instruction, Op, routineOf } from '../../compiler/bytecode/opcodes';
import type { Program } from '../../compiler/bytecode/program';
import { ROUTINES, type RoutineSpec } from '../../compiler/bytecode/routines';
import { ANY_FIELD } from '../../runtime/records/batch';

/**
 * The numeric globals that a piece of code can keep in JavaScript variables,
 * and whether it changes each.
 */
export function cacheableGlobals(
  program: Program,
  instructions: readonly Instruction[],
): Map<number, { isWritten: boolean }> {
  const cached = new Map<number, { isWritten: boolean }>();
  if (!instructions.some(({ opcode }) => opcode === Op.Loop)) return cached;
  const runsOtherCode = instructions.some((instruction) => mayRunOtherCode(instruction, program));

  for (const {
    opcode,
    operands: [index],
  } of instructions.filter(touchesGlobal)) {
    const slot = program.numbers[index];
    if (
      slot.kind === 'constant' ||
      slot.sharing === 'runtime' ||
      (slot.sharing === 'functions' && runsOtherCode)
    )
      continue;

    cached.set(index, {
      isWritten: opcode !== Op.LoadGlobal || cached.get(index)?.isWritten === true,
    });
  }
  return cached;
}

function touchesGlobal({ opcode }: Instruction): boolean {
  return opcode === Op.LoadGlobal || opcode === Op.StoreGlobal || opcode === Op.AddToGlobal;
}

export function mayRunOtherCode({ opcode }: Instruction, { phases }: Program): boolean {
  const routine = routineOf(opcode);
  if (routine === 'nextRecord' || routine === 'getline')
    return phases.BEGINFILE !== undefined || phases.ENDFILE !== undefined;
  return routine
    ? (ROUTINES[routine] as RoutineSpec).effect === 'calls'
    : opcode === Op.Call || opcode === Op.CallIndirect;
}

/**
 * A whole number as one of V8's small integers,
 * so that a loop that was entered halfway counts in those too.
 */
export function narrow(value: number): number {
  return value !== 0 && (value | 0) === value ? value | 0 : Object.is(value, 0) ? 0 : value;
}

/** Whether the offsets of the fields may be others afterwards. */
export function mayMoveFields({ opcode }: Instruction): boolean {
  const routine = routineOf(opcode);
  if (!routine) return opcode === Op.Call || opcode === Op.CallIndirect;
  const { effect, access }: RoutineSpec = ROUTINES[routine];
  return (
    routine === 'skipFile' ||
    effect === 'calls' ||
    (effect === 'writes' && (!access || !!access.ordered))
  );
}

/**
 * Whether it changes something that an expression may read, so that it must not wait on the stack.
 */
export function hasEffect(instruction: Instruction): boolean {
  const routine = routineOf(instruction.opcode);
  if (!routine) return instruction.opcode === Op.AddToElement || mayMoveFields(instruction);
  const { effect, access }: RoutineSpec = ROUTINES[routine];
  return (
    effect !== undefined ||
    access?.ordered !== undefined ||
    routine === 'anyElement' ||
    routine === 'shareElement'
  );
}

/** Stands for NF among the fields that were assigned to. */
export const FIELD_COUNT = -2;

/** By address, the index of the field that an instruction assigns to. */
export function assignedFields(
  instructions: readonly Instruction[],
  { numbers }: Program,
): Map<number, number> {
  const targets = new Set(instructions.map(({ target }) => target));
  const assigned = new Map<number, number>();
  instructions.forEach(({ opcode, address }, index) => {
    const routine = routineOf(opcode);
    if (routine === 'storeFieldCount') assigned.set(address, FIELD_COUNT);
    if (routine === 'storeNamedField' || routine === 'removeNamedField')
      assigned.set(address, ANY_FIELD);
    if (routine !== 'storeField') return;
    const { opcode: before, operands } = instructions[index - 1];
    const slot =
      before === Op.PushNumber && !targets.has(address) ? numbers[operands[0]] : undefined;
    assigned.set(address, slot?.kind === 'constant' ? Math.trunc(slot.value) : ANY_FIELD);
  });
  return assigned;
}
