import { decode, type Instruction, Op, routineOf } from '../../compiler/bytecode/opcodes';
import type { NumberSlot, Program } from '../../compiler/bytecode/program';
import { ROUTINES, type RoutineSpec } from '../../compiler/bytecode/routines';

/** The numeric globals that a piece of code can keep in JavaScript variables, and whether it changes each. */
export function cacheableGlobals(
  program: Program,
  instructions: readonly Instruction[],
): Map<number, { isWritten: boolean }> {
  const cached = new Map<number, { isWritten: boolean }>();
  if (!instructions.some(({ opcode }) => opcode === Op.Loop)) return cached;
  const runsOtherCode = instructions.some((instruction) => mayRunOtherCode(instruction, program));
  const merged = mayBeMerged(program, instructions);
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
    if (merged.has(index)) continue;
    cached.set(index, {
      isWritten: opcode !== Op.LoadGlobal || cached.get(index)?.isWritten === true,
    });
  }
  return cached;
}

function touchesGlobal({ opcode }: Instruction): boolean {
  return opcode === Op.LoadGlobal || opcode === Op.StoreGlobal || opcode === Op.AddToGlobal;
}

/** While it fetches a record, a parallel run may change what the rules write and other code reads. */
function mayBeMerged(
  { code, numbers, phases: { END } }: Program,
  instructions: readonly Instruction[],
): Set<number> {
  if (!END || !instructions.some(({ opcode }) => routineOf(opcode) === 'nextRecord'))
    return new Set();
  const inEnd = new Set(
    decode(code, END.start, END.end)
      .filter(touchesGlobal)
      .map(({ operands: [index] }) => index),
  );
  const isShared = (slot: NumberSlot): boolean =>
    slot.kind === 'variable' && slot.sharing === 'functions';
  const written = instructions
    .filter(({ opcode }) => opcode === Op.StoreGlobal || opcode === Op.AddToGlobal)
    .map(({ operands: [index] }) => index);
  return new Set(written.filter((index) => inEnd.has(index) || isShared(numbers[index])));
}

export function mayRunOtherCode({ opcode }: Instruction, { phases }: Program): boolean {
  const routine = routineOf(opcode);
  if (routine === 'nextRecord' || routine === 'getline')
    return phases.BEGINFILE !== undefined || phases.ENDFILE !== undefined;
  return routine
    ? (ROUTINES[routine] as RoutineSpec).effect === 'calls'
    : opcode === Op.Call || opcode === Op.CallIndirect;
}

/** A whole number as one of V8's small integers, so that a loop that was entered halfway counts in those too. */
export function narrow(value: number): number {
  return value !== 0 && (value | 0) === value ? value | 0 : Object.is(value, 0) ? 0 : value;
}
