import type { InstructionSpec } from './instruction';
import { popCount, specOf } from './opcodes';

export interface Instruction {
  readonly address: number;
  /** The address of the following instruction. */
  readonly next: number;
  readonly opcode: number;
  readonly spec: InstructionSpec;
  readonly operands: readonly number[];
  readonly pops: number;
  /** Where it may jump to. */
  readonly target?: number;
}

export function decodeAt(code: Int32Array, address: number): Instruction {
  const opcode = code[address];
  const spec = specOf(opcode);
  const next = address + 1 + spec.operands.length;
  const operands = Array.from(code.subarray(address + 1, next));
  return {
    address,
    next,
    opcode,
    spec,
    operands,
    pops: popCount(spec, operands),
    target: operands[spec.operands.indexOf('target')],
  };
}

export function decode(code: Int32Array, start: number, end: number): Instruction[] {
  const instructions: Instruction[] = [];
  for (let address = start; address < end; address = instructions[instructions.length - 1].next) {
    instructions.push(decodeAt(code, address));
  }
  return instructions;
}
