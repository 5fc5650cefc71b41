// A program's bytecode as plain data, for people to read.
//
//   Program -> ProgramDescription -> text (printer.ts), JSON, or the lines of a trace
//
// Every form of listing is printed from the one description, so they cannot disagree. An immediate
// is a value that follows an opcode in the code; the JSON lists those under the key `operands`.
import { fromByteString, toByteString } from '../../runtime/text/utf8';
import { decode, type Instruction, Op, type OperandKind } from '../bytecode/opcodes';
import { type Block, blocksOf, type Local, type Program } from '../bytecode/program';
import type { StackType } from '../bytecode/routines';
import { SourceMap } from '../source';
import { describeImmediate, describeNumber, describeObject } from './immediates';

/**
 * All that a listing says, as plain data. The text, the JSON and the trace are printed from it.
 * Strings hold bytes.
 */
export interface ProgramDescription {
  readonly bytes: number;
  readonly blocks: readonly BlockDescription[];
  readonly variables: readonly VariableDescription[];
  readonly constants: readonly ConstantDescription[];
}

export interface BlockDescription {
  readonly name: string;
  readonly kind: 'rules' | 'function';
  readonly parameters: readonly Local[];
  readonly temporaries: readonly Local[];
  readonly returns?: 'number' | 'cell';
  readonly bytes: number;
  readonly stackSize: number;
  readonly instructions: readonly InstructionDescription[];
}

export interface InstructionDescription {
  readonly address: number;
  /** Present if something jumps here. */
  readonly label?: string;
  readonly name: string;
  readonly operands: readonly ImmediateDescription[];
  readonly stackBefore: readonly StackType[];
  readonly stackAfter: readonly StackType[];
  readonly source: {
    readonly file: string;
    readonly line: number;
    readonly column: number;
    readonly text: string;
  };
}

export interface ImmediateDescription {
  readonly kind: OperandKind;
  /** The word in the code. */
  readonly value: number;
  readonly text: string;
}

interface TableEntry {
  readonly table: 'number' | 'object';
  readonly index: number;
}

interface VariableDescription extends TableEntry {
  readonly name: string;
  readonly type: 'number' | 'cell' | 'array';
}

interface ConstantDescription extends TableEntry {
  readonly type: string;
  /** As it would be written in awk. */
  readonly text: string;
}

export function describeProgram(program: Program): ProgramDescription {
  const map = new SourceMap([...program.sources]);
  const blocks = blocksOf(program).map((block) => describeBlock(block, program, map));
  return {
    bytes: program.code.byteLength,
    blocks,
    variables: variablesOf(program, blocks),
    constants: constantsOf(program),
  };
}

function describeBlock(block: Block, program: Program, map: SourceMap): BlockDescription {
  const { name, start, end, locals, parameterCount, returns, stackSize } = block;
  const decoded = decode(program.code, start, end);
  const stacks = inferStackTypes(decoded, block, program);
  const targets = [...new Set(decoded.flatMap(({ target }) => target ?? []))].sort((a, b) => a - b);
  const labels = new Map(targets.map((address, index) => [address, `L${index + 1}`]));
  const instructions = decoded.map(({ address, spec, operands }, index): InstructionDescription => {
    const { source: file, line, column, lineText: text } = map.locate(program.positions[address]);
    return {
      address,
      label: labels.get(address),
      name: spec.name,
      operands: spec.operands.map((kind, at) => {
        const value = operands[at];
        return {
          kind,
          value,
          text:
            (kind === 'target' ? labels.get(value) : undefined) ??
            describeImmediate(kind, value, block, program),
        };
      }),
      stackBefore: stacks[index].before,
      stackAfter: stacks[index].after,
      source: { file, line, column, text },
    };
  });
  return {
    name,
    kind: returns ? 'function' : 'rules',
    parameters: locals.slice(0, parameterCount),
    temporaries: locals.slice(parameterCount),
    returns,
    bytes: (end - start) * Int32Array.BYTES_PER_ELEMENT,
    stackSize,
    instructions,
  };
}

function variablesOf(
  { numbers, objects, facts }: Program,
  blocks: readonly BlockDescription[],
): VariableDescription[] {
  // NR and its kin have a slot in every program, so only those in use are worth a line.
  const operands = blocks.flatMap(({ instructions }) =>
    instructions.flatMap((instruction) => instruction.operands),
  );
  const used = new Set(operands.filter(({ kind }) => kind === 'number').map(({ value }) => value));
  return [
    ...numbers.flatMap((slot, index): VariableDescription[] =>
      slot.kind === 'variable' && used.has(index)
        ? [{ table: 'number', index, name: slot.name, type: 'number' }]
        : [],
    ),
    ...objects.flatMap((slot, index): VariableDescription[] =>
      'name' in slot
        ? [
            {
              table: 'object',
              index,
              name: slot.name,
              type: facts.identifiers.get(slot.name) === 'array' ? 'array' : 'cell',
            },
          ]
        : [],
    ),
  ];
}

function constantsOf({ numbers, objects }: Program): ConstantDescription[] {
  return [
    ...numbers.flatMap((slot, index): ConstantDescription[] =>
      slot.kind === 'constant'
        ? [{ table: 'number', index, type: 'number', text: describeNumber(slot.value) }]
        : [],
    ),
    ...objects.flatMap((slot, index): ConstantDescription[] =>
      'text' in slot && slot.kind !== 'name'
        ? [{ table: 'object', index, type: slot.kind, text: describeObject(slot, index) }]
        : [],
    ),
  ];
}

/**
 * The types of a frame's stack entries around one instruction, from the deepest entry to the top.
 */
interface StackTypes {
  readonly before: readonly StackType[];
  readonly after: readonly StackType[];
}

/**
 * One pass is enough, since the code that a jump goes back to has been reached from above as well.
 */
function inferStackTypes(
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

/** For some instructions, the immediate says more than the opcode does. */
function typeGivenBy(
  { opcode, spec, operands: [immediate] }: Instruction,
  block: Block,
  program: Program,
): StackType | undefined {
  switch (opcode) {
    case Op.Call:
      return program.functions[immediate].returns;
    case Op.PushLocal:
      return block.locals[immediate].type;
    case Op.PushVariable:
      return 'cell';
    case Op.PushConstant: {
      const { kind } = program.objects[immediate];
      return kind === 'regex' || kind === 'matcher' || kind === 'format' ? kind : 'cell';
    }
    default:
      return spec.gives === 'any' ? 'cell' : spec.gives;
  }
}

/** The text of `--dump-bytecode=json`, as bytes. */
export function listAsJson(description: ProgramDescription): string {
  return toByteString(
    `${JSON.stringify(description, (_, value: unknown) => (typeof value === 'string' ? asUnicode(value) : value), 2)}\n`,
  );
}

/** JSON cannot hold bytes that are not UTF-8, so a string with any gets awk's octal escapes. */
function asUnicode(bytes: string): string {
  const decoded = fromByteString(bytes);
  return toByteString(decoded) === bytes
    ? decoded
    : bytes.replace(/[\x80-\xff]/g, (byte) => `\\${byte.charCodeAt(0).toString(8)}`);
}
