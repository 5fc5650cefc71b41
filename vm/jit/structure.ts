import { type Instruction, Op } from '../../compiler/bytecode/opcodes';

/**
 * A range of addresses that becomes a JavaScript loop,
 * or a labelled block that forward jumps break out of.
 */
export interface Construct {
  readonly kind: 'loop' | 'block';
  start: number;
  readonly end: number;
  /** The addresses of the jumps to its end. */
  readonly jumps: number[];
}

/** Drops the instructions that no path reaches. */
export function reachable(instructions: readonly Instruction[]): Instruction[] {
  const targets = new Set<number>();
  let fallsThrough = true;
  return instructions.filter(({ address, opcode, target }) => {
    if (!fallsThrough && !targets.has(address)) return false;
    if (target !== undefined) targets.add(target);
    fallsThrough = !endsPath(opcode);
    return true;
  });
}

export function endsPath(opcode: number): boolean {
  return opcode === Op.Jump || opcode === Op.Loop || opcode === Op.Return || opcode === Op.Halt;
}

/**
 * Finds properly nested constructs for all jumps that stay below `end`, outermost first. This
 * always succeeds, because no jump enters a loop from outside: a block that would cross another
 * construct just starts earlier.
 */
export function findConstructs(instructions: readonly Instruction[], end: number): Construct[] {
  const loops = new Map<number, Construct>();
  const blocks = new Map<number, Construct>();
  for (const { address, next, opcode, target } of instructions) {
    if (opcode === Op.Loop && target !== undefined)
      loops.set(next, { kind: 'loop', start: target, end: next, jumps: [] });
    else if (target !== undefined && target < end) {
      const block = blocks.get(target) ?? { kind: 'block', start: address, end: target, jumps: [] };
      blocks.set(target, block);
      block.jumps.push(address);
    }
  }
  const constructs = [...loops.values()];
  for (const block of blocks.values()) {
    const loop = loops.get(block.end);
    if (loop && loop.start <= block.start) loop.jumps.push(...block.jumps);
    else constructs.push(block);
  }
  // Constructs that have ended and lie in no later one, from left to right.
  const closed: Construct[] = [];
  for (const construct of constructs.sort((a, b) => a.end - b.end || b.start - a.start)) {
    while (closed.length > 0 && closed[closed.length - 1].end > construct.start) {
      construct.start = Math.min(construct.start, (closed.pop() as Construct).start);
    }
    closed.push(construct);
  }
  return constructs.reverse().sort((a, b) => a.start - b.start);
}
