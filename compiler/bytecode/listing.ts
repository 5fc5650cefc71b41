import { quoteString } from '../../runtime/text/escapes';
import { SourceMap } from '../source';
import { decode, type Instruction } from './decode';
import type { OperandKind } from './instruction';
import { type Block, blocksOf, type ObjectSlot, type Program } from './program';

const REDIRECT_NAMES = ['>', '>>', '|', '|&', '<'];

/** The text of `--dump-bytecode`: each block's instructions under the source lines that they came from. */
export function listBytecode(program: Program): string {
  const map = new SourceMap([...program.sources]);
  return blocksOf(program).map((block) => {
    const lines = [titleOf(block)];
    let shown = '';
    for (const instruction of decode(program.code, block.start, block.end)) {
      const { source, line, lineText } = map.locate(program.positions[instruction.address]);
      const heading = `  # ${source}:${line}: ${lineText.trim()}`;
      if (heading !== shown) lines.push(shown = heading);
      lines.push(`  ${String(instruction.address).padStart(4, '0')}  ${describeInstruction(instruction, block, program)}`);
    }
    return `${lines.join('\n')}\n`;
  }).join('\n');
}

export function titleOf({ name, returns, locals, parameterCount }: Block): string {
  return returns ? `function ${name}(${locals.slice(0, parameterCount).map((local) => local.name).join(', ')})` : name;
}

export function describeInstruction({ spec, operands }: Instruction, block: Block, program: Program): string {
  const described = operands.map((operand, index) => describeOperand(spec.operands[index], operand, block, program));
  return `${spec.name.padEnd(21)}${described.join(' ')}`.trimEnd();
}

function describeOperand(kind: OperandKind, operand: number, block: Block, program: Program): string {
  switch (kind) {
    case 'number': {
      const slot = program.numbers[operand];
      return slot.kind === 'constant' ? String(slot.value) : slot.name;
    }
    case 'object': case 'register': return describeObject(program.objects[operand], operand);
    case 'local': return block.locals[operand].name;
    case 'target': return `-> ${String(operand).padStart(4, '0')}`;
    case 'sense': return operand ? 'if' : 'unless';
    case 'keyType': return operand ? 'by_number' : 'by_text';
    case 'function': return program.functions[operand].name;
    case 'loop': return `#${operand}`;
    case 'probe': return `#${operand} ${program.probes[operand].kind}`;
    case 'redirect': return REDIRECT_NAMES[operand] ?? 'stdout';
    case 'integer': case 'count': return String(operand);
  }
}

export function describeObject(slot: ObjectSlot, index: number): string {
  switch (slot.kind) {
    case 'string': case 'format': return quoteString(slot.text);
    case 'regex': case 'matcher': return `/${slot.text}/`;
    case 'typedRegex': return `@/${slot.text}/`;
    case 'name': return slot.text;
    case 'variable': case 'array': return slot.name;
    case 'unset': return 'unset';
    case 'register': return `r${index}`;
  }
}
