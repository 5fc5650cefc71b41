import {
  type InstructionSpec,
  OPCODE_COUNT,
  type OperandKind,
  routineOf,
  specOf,
} from '../../compiler/bytecode/opcodes';
import { builtinNamed, type StackType } from '../../compiler/bytecode/routines';

const OPERAND_KINDS: Readonly<Record<OperandKind, string>> = {
  number: 'an index into the table of numeric constants and variables',
  object: 'an index into the table of all other constants and variables',
  register: 'the cell that receives the result, shown as `r3`; each instruction has its own',
  local: 'a parameter, or a temporary such as `%1`',
  integer: 'the number itself',
  count: 'how many more entries the instruction pops',
  target: 'the address to jump to, shown as a label',
  sense: '`if` or `unless`: whether to jump when the test holds or when it fails',
  keyType: '`by_number` or `by_text`: whether the key is a number or a cell',
  function: 'a function of the program',
  loop: 'the number of a loop, by which the JIT counts its rounds',
  probe: 'the number and kind of a probe',
  redirect: '`stdout`, or the operator of a redirection',
};

const STACK_TYPES: Readonly<Record<StackType, string>> = {
  number: 'a double that is not boxed',
  cell: 'a scalar of any type',
  any: 'a cell that may hold an array; `call`, `return` and `pop` also handle a number',
  array: 'an array',
  regex: 'a compiled regex',
  separator: 'the third argument of `split`: a regex or a cell',
  key: 'a number or a cell, as the `keyType` operand says',
  matcher: 'a regex that is applied to the record',
  format: 'a parsed `printf` format',
  keys: 'the keys that a `for ... in` loop has yet to visit',
};

/** The text of docs/instructions.md. */
export function instructionReference(): string {
  return `# Instructions

\`npm run docs\` writes this page from the opcode table. [Bytecode](bytecode.md) shows how to list and trace a program.

An instruction is a 32-bit opcode and one 32-bit word for each operand. The Stack column gives the entries that it pops,
with the top one last, and then the entry that it pushes. \`...\` stands for as many more as its \`count\` operand says.

## Core instructions

The dispatch loop executes these itself.

${instructionTable('core')}

## Routines

Each of these is one call into the runtime.

${instructionTable('routine')}

## Built-in functions

These are the routines that programs call by name. An argument that was left out is \`push_nothing\`, or infinity for a number.

${instructionTable('builtin')}

## Operands

${table(
  ['Operand', 'Meaning'],
  Object.entries(OPERAND_KINDS).map(([kind, meaning]) => [code(kind), meaning]),
)}

## Stack entries

${table(
  ['Type', 'Meaning'],
  Object.entries(STACK_TYPES).map(([type, meaning]) => [code(type), meaning]),
)}
`;
}

function familyOf(opcode: number): 'core' | 'routine' | 'builtin' {
  const routine = routineOf(opcode);
  return routine === undefined ? 'core' : builtinNamed(routine) ? 'builtin' : 'routine';
}

function instructionTable(family: ReturnType<typeof familyOf>): string {
  const specs = Array.from({ length: OPCODE_COUNT }, (_, opcode) => opcode)
    .filter((opcode) => familyOf(opcode) === family)
    .map(specOf);
  return table(
    ['Instruction', 'Operands', 'Stack', 'Meaning'],
    specs.map((spec) => [
      code(spec.name),
      spec.operands.join(', '),
      stackEffect(spec),
      spec.meaning.replace(/[<>*$@[\]~]/g, '\\$&'),
    ]),
  );
}

function stackEffect({ operands, takes, gives }: InstructionSpec): string {
  const popped = [...takes, ...(operands.includes('count') ? ['...'] : [])].join(', ');
  return popped === '' && gives === undefined ? '' : `${popped} → ${gives ?? ''}`.trim();
}

function table(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  return [headings, headings.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
}

function code(text: string): string {
  return `\`${text}\``;
}
