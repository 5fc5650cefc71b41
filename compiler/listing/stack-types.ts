import type { Instruction } from '../bytecode/decode';
import type { StackType } from '../bytecode/instruction';
import { Op } from '../bytecode/opcodes';
import type { Block, Program } from '../bytecode/program';

/** The types of a frame's operands around one instruction, from the deepest entry to the top. */
export interface StackTypes {
  readonly before: readonly StackType[];
  readonly after: readonly StackType[];
}

/** One pass is enough, since the code that a jump goes back to has been reached from above as well. */
export function inferStackTypes(
  instructions: readonly Instruction[],
  block: Block,
  program: Program,
): StackTypes[] {
  const arrivals = new Map<number, readonly StackType[]>();
  let after: readonly StackType[] = [];
  return instructions.map((instruction) => {
    const before = arrivals.get(instruction.address) ?? after;
    const given = typeGivenBy(instruction, block, program);
    after = [...before.slice(0, before.length - instruction.pops), ...(given ? [given] : [])];
    if (instruction.target !== undefined) arrivals.set(instruction.target, after);
    return { before, after };
  });
}

/** For some instructions, the operand says more than the opcode does. */
function typeGivenBy(
  { opcode, spec, operands: [operand] }: Instruction,
  block: Block,
  program: Program,
): StackType | undefined {
  switch (opcode) {
    case Op.Call:
      return program.functions[operand].returns;
    case Op.PushLocal:
      return block.locals[operand].type;
    case Op.PushVariable:
      return 'cell';
    case Op.PushConstant: {
      const { kind } = program.objects[operand];
      return kind === 'regex' || kind === 'matcher' || kind === 'format' ? kind : 'cell';
    }
    default:
      return spec.gives === 'any' ? 'cell' : spec.gives;
  }
}
