import {
  ROUTINE_NAMES,
  type RoutineName,
  ROUTINES,
  type RoutineSpec,
  type StackType,
} from './routines';

/** What the 32-bit word of an operand means. */
export type OperandKind =
  /** An index into the table of numeric constants and variables. */
  | 'number'
  /** An index into the table of other constants and variables. */
  | 'object'
  /** The cell, in that same table, that receives the result. Each instruction has its own. */
  | 'register'
  | 'local'
  | 'integer'
  /** How many more entries the instruction pops. */
  | 'count'
  | 'target'
  /** 1 to jump if the test holds, 0 if it fails. `!(a < b)` is not `a >= b` when one is NaN. */
  | 'sense'
  /** 1 for a number, 0 for a cell. */
  | 'keyType'
  | 'function'
  | 'loop'
  /** An index into the program's probes. */
  | 'probe'
  /** A `Redirect`, or -1 for standard output. */
  | 'redirect';

export interface InstructionSpec {
  readonly name: string;
  readonly operands: readonly OperandKind[];
  /** From the deepest entry to the top. Those of a `count` operand lie above them. */
  readonly takes: readonly StackType[];
  readonly gives?: StackType;
  readonly meaning: string;
}

/**
 * The instructions that the dispatch loop executes itself.
 * Those of `ROUTINES` are numbered from `FirstRoutine` on.
 */
// prettier-ignore
export const enum Op {
  PushNumber, LoadGlobal, StoreGlobal, AddToGlobal, LoadLocal, StoreLocal, AddToLocal,
  PushConstant, PushVariable, PushArray, PushLocal, StoreKeys, PushNothing, Pop, Duplicate,
  Add, Subtract, Multiply, Divide, Modulo, Power, Negate,
  ToNumber, ToCell, Copy, Assign, AssignNumber, AddToCell, Append, Concatenate, AsScalar, AsArray,
  Field, FieldAt, FieldNumberAt,
  Element, ElementNumber, StoreElement, StoreElementNumber, AddToElement,
  Jump, JumpTrue, JumpLess, JumpLessEqual, JumpGreater, JumpGreaterEqual, JumpEqual, Loop,
  Call, CallIndirect, Return, Halt, Probe,
  Print, PrintRecord, Printf,
  FirstRoutine,
}

export type CoreOp = Exclude<Op, Op.FirstRoutine>;

function spec(
  name: string,
  operands: OperandKind[],
  takes: StackType[],
  gives: StackType | undefined,
  meaning: string,
): InstructionSpec {
  return { name, operands, takes, gives, meaning };
}
const arithmetic = (name: string, meaning: string): InstructionSpec =>
  spec(name, [], ['number', 'number'], 'number', meaning);
const comparison = (name: string, test: string): InstructionSpec =>
  spec(name, ['sense', 'target'], ['number', 'number'], undefined, `jump if, or unless, ${test}`);
const nothing = undefined;

// prettier-ignore
const CORE: Readonly<Record<CoreOp, InstructionSpec>> = {
  [Op.PushNumber]: spec('push_number', ['number'], [], 'number', 'a numeric constant'),
  [Op.LoadGlobal]: spec('load_global', ['number'], [], 'number', 'a numeric global'),
  [Op.StoreGlobal]: spec('store_global', ['number'], ['number'], nothing, 'global = number'),
  [Op.AddToGlobal]: spec('add_to_global', ['number'], ['number'], nothing, 'global += number'),
  [Op.LoadLocal]: spec('load_local', ['local'], [], 'number', 'a numeric local'),
  [Op.StoreLocal]: spec('store_local', ['local'], ['number'], nothing, 'local = number'),
  [Op.AddToLocal]: spec('add_to_local', ['local'], ['number'], nothing, 'local += number'),

  [Op.PushConstant]: spec('push_constant', ['object'], [], 'cell', 'a constant string, regex or format'),
  [Op.PushVariable]: spec('push_variable', ['object'], [], 'any', 'the cell of a global'),
  [Op.PushArray]: spec('push_array', ['object'], [], 'array', 'a global that is always an array'),
  [Op.PushLocal]: spec('push_local', ['local'], [], 'any', 'the cell of a local, or the keys of a loop'),
  [Op.StoreKeys]: spec('store_keys', ['local'], ['keys'], nothing, 'keep the keys of a loop in the frame'),
  [Op.PushNothing]: spec('push_nothing', [], [], 'any', 'stands for an argument that was left out'),
  [Op.Pop]: spec('pop', [], ['any'], nothing, 'drop the top entry'),
  [Op.Duplicate]: spec('duplicate', [], [], 'number', 'the top number again'),

  [Op.Add]: arithmetic('add', 'a + b'),
  [Op.Subtract]: arithmetic('subtract', 'a - b'),
  [Op.Multiply]: arithmetic('multiply', 'a * b'),
  [Op.Divide]: arithmetic('divide', 'a / b'),
  [Op.Modulo]: arithmetic('modulo', 'a % b'),
  [Op.Power]: arithmetic('power', 'a ^ b'),
  [Op.Negate]: spec('negate', [], ['number'], 'number', '-a'),

  [Op.ToNumber]: spec('to_number', [], ['cell'], 'number', 'the value as a number'),
  [Op.ToCell]: spec('to_cell', ['register'], ['number'], 'cell', 'the number in a cell'),
  [Op.Copy]: spec('copy', ['register'], ['cell'], 'cell', 'a copy, which outlives the frame of the original'),
  [Op.Assign]: spec('assign', [], ['any', 'cell'], nothing, 'upper cell = lower cell'),
  [Op.AssignNumber]: spec('assign_number', [], ['number', 'cell'], nothing, 'cell = number'),
  [Op.AddToCell]: spec('add_to_cell', [], ['number', 'cell'], nothing, 'cell += number'),
  [Op.Append]: spec('append', [], ['cell', 'cell'], nothing, 'add the text of the lower cell to the upper one, in place'),
  [Op.Concatenate]: spec('concatenate', ['register', 'count'], [], 'cell', 'the texts, one after another'),
  [Op.AsScalar]: spec('as_scalar', ['object', 'integer'], ['any'], 'cell', 'check that the named variable is no array; the integer is 1 for a read'),
  [Op.AsArray]: spec('as_array', ['object'], ['any'], 'array', 'the array in the named variable, made now if it is untyped'),

  [Op.Field]: spec('field', [], ['number'], 'cell', '$number'),
  [Op.FieldAt]: spec('field_at', ['integer'], [], 'cell', 'a field with a constant index'),
  [Op.FieldNumberAt]: spec('field_number_at', ['integer'], [], 'number', 'the same as a number, parsed from its offsets'),

  [Op.Element]: spec('element', ['keyType', 'register'], ['array', 'key'], 'cell', 'array[key]'),
  [Op.ElementNumber]: spec('element_number', ['keyType'], ['array', 'key'], 'number', 'array[key] as a number'),
  [Op.StoreElement]: spec('store_element', ['keyType'], ['cell', 'array', 'key'], nothing, 'array[key] = cell'),
  [Op.StoreElementNumber]: spec('store_element_number', ['keyType'], ['number', 'array', 'key'], nothing, 'array[key] = number'),
  [Op.AddToElement]: spec('add_to_element', ['keyType'], ['number', 'array', 'key'], 'number', 'array[key] += number; gives the old value'),

  [Op.Jump]: spec('jump', ['target'], [], nothing, 'jump forward'),
  [Op.JumpTrue]: spec('jump_true', ['sense', 'target'], ['number'], nothing, 'jump if, or unless, the number is not zero'),
  [Op.JumpLess]: comparison('jump_less', 'a < b'),
  [Op.JumpLessEqual]: comparison('jump_less_equal', 'a <= b'),
  [Op.JumpGreater]: comparison('jump_greater', 'a > b'),
  [Op.JumpGreaterEqual]: comparison('jump_greater_equal', 'a >= b'),
  [Op.JumpEqual]: comparison('jump_equal', 'a == b'),
  [Op.Loop]: spec('loop', ['loop', 'target'], [], nothing, "a loop's one jump back, where the JIT takes over once it is hot"),

  [Op.Call]: spec('call', ['function', 'count'], [], 'any', 'call a function with an argument for each parameter'),
  [Op.CallIndirect]: spec('call_indirect', ['count'], ['cell'], 'cell', 'call the function that the cell names'),
  [Op.Return]: spec('return', [], ['any'], nothing, 'leave the function with a number or a cell'),
  [Op.Halt]: spec('halt', [], [], nothing, 'the end of the rules of one phase'),
  [Op.Probe]: spec('probe', ['probe'], [], nothing, 'count that a rule, function or statement starts; only tools ask for it'),

  [Op.Print]: spec('print', ['redirect', 'count'], [], nothing, 'print the cells; under a redirection, the first is its name'),
  [Op.PrintRecord]: spec('print_record', ['redirect', 'count'], [], nothing, 'print $0; a redirection pops its name'),
  [Op.Printf]: spec('printf', ['redirect', 'count'], [], nothing, 'print by a format, which follows the name of a redirection'),
};

function routineSpec(name: RoutineName): InstructionSpec {
  const { takes, rest, gives, meaning }: RoutineSpec = ROUTINES[name];
  const operands: OperandKind[] = [];
  if (gives === 'result') operands.push('register');
  if (rest) operands.push('count');
  const mnemonic = name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  return spec(mnemonic, operands, [...takes], gives === 'result' ? 'cell' : gives, meaning);
}

export const OPCODE_COUNT = Op.FirstRoutine + ROUTINE_NAMES.length;

/** Filled on demand, as a short program uses few. */
const SPECS = new Array<InstructionSpec | undefined>(OPCODE_COUNT);

/**
 * The one description of an opcode, which the assembler, the listing,
 * the JIT and the manual all read.
 */
export function specOf(opcode: number): InstructionSpec {
  return (SPECS[opcode] ??=
    opcode < Op.FirstRoutine
      ? CORE[opcode as CoreOp]
      : routineSpec(ROUTINE_NAMES[opcode - Op.FirstRoutine]));
}

export function routineOpcode(name: RoutineName): number {
  return Op.FirstRoutine + ROUTINE_NAMES.indexOf(name);
}

export function routineOf(opcode: number): RoutineName | undefined {
  return opcode < Op.FirstRoutine ? undefined : ROUTINE_NAMES[opcode - Op.FirstRoutine];
}

export function popCount(
  { operands: kinds, takes }: InstructionSpec,
  operands: readonly number[],
): number {
  // A count is always the last operand.
  return (
    takes.length +
    (kinds.length > 0 && kinds[kinds.length - 1] === 'count' ? operands[kinds.length - 1] : 0)
  );
}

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
  const operands: number[] = [];
  for (let at = address + 1; at < next; at++) operands.push(code[at]);
  return {
    address,
    next,
    opcode,
    spec,
    operands,
    pops: popCount(spec, operands),
    target: spec.operands.at(-1) === 'target' ? code[next - 1] : undefined,
  };
}

export function decode(code: Int32Array, start: number, end: number): Instruction[] {
  const instructions: Instruction[] = [];
  for (let address = start; address < end; address = instructions[instructions.length - 1].next) {
    instructions.push(decodeAt(code, address));
  }
  return instructions;
}
