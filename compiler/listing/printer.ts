import type { Local } from '../bytecode/program';
import type {
  BlockDescription,
  InstructionDescription,
  ImmediateDescription,
  ProgramDescription,
} from './description';
import { describeAddress } from './immediates';

/** The terminal's codes for each part of a listing. */
const COLOURS = {
  title: '1',
  source: '32',
  quiet: '2',
  opcode: '36',
  label: '33',
  constant: '35',
  plain: '',
} as const;
type Style = keyof typeof COLOURS;

const OPCODE_WIDTH = 20;
const IMMEDIATES_WIDTH = 22;

/**
 * Lays out listings and traces, with or without colour. No method but `program` ends its text with
 * a newline.
 */
export class ListingPrinter {
  constructor(private readonly coloured: boolean) {}

  program({ blocks, variables, constants, bytes }: ProgramDescription): string {
    const count = blocks.reduce((sum, { instructions }) => sum + instructions.length, 0);
    const sections = [
      ...blocks.map((block) => this.block(block)),
      this.table(
        'variables',
        variables.map(({ table, index, type, name }) => [`${table}[${index}]`, type, name]),
      ),
      this.table(
        'constants',
        constants.map(({ table, index, type, text }) => [
          `${table}[${index}]`,
          type,
          this.paint('constant', text),
        ]),
      ),
      this.paint(
        'quiet',
        `${counted(blocks.length, 'block')}, ${counted(count, 'instruction')}, ${bytes} bytes`,
      ),
    ];
    return `${sections.filter((section) => section !== '').join('\n\n')}\n`;
  }

  title({ kind, name, parameters, returns }: BlockDescription): string {
    return this.paint(
      'title',
      kind === 'rules' ? name : `function ${name}(${typedNames(parameters)}): ${returns}`,
    );
  }

  sourceLine({ source: { file, line, text } }: InstructionDescription): string {
    return this.paint('source', `  # ${file}:${line}: ${text.replace(/^[ \t]+|[ \t\r]+$/g, '')}`);
  }

  /** `stack` has a text for each entry: its type in a listing, and its value in a trace. */
  instruction(
    { address, label, name, operands }: InstructionDescription,
    stack: readonly string[],
  ): string {
    const immediatesWidth = widthOf(operands.map(({ text }) => text).join(' '));
    return [
      this.paint('label', (label ? `${label}:` : '').padStart(6)),
      this.paint('quiet', describeAddress(address)),
      this.paint('opcode', name) + padding(name.length, OPCODE_WIDTH),
      operands.map((immediate) => this.paint(styleOf(immediate), immediate.text)).join(' ') +
        padding(immediatesWidth, IMMEDIATES_WIDTH),
      this.paint('quiet', `${stack.length} [${stack.join(', ')}]`),
    ].join(' ');
  }

  private block(block: BlockDescription): string {
    const { instructions, temporaries, bytes, stackSize } = block;
    const lines = [
      `${this.title(block)}  ${this.paint('quiet', `(${counted(instructions.length, 'instruction')}, ${bytes} bytes, stack ${stackSize})`)}`,
    ];
    if (temporaries.length > 0) lines.push(`  temporaries ${typedNames(temporaries)}`);
    let shown = '';
    for (const instruction of instructions) {
      const heading = this.sourceLine(instruction);
      if (heading !== shown) lines.push((shown = heading));
      lines.push(this.instruction(instruction, instruction.stackAfter));
    }
    return lines.join('\n');
  }

  private table(title: string, rows: readonly (readonly string[])[]): string {
    const lines = rows.map(
      ([slot, type, text]) =>
        `  ${this.paint('quiet', slot.padEnd(12))} ${type.padEnd(10)} ${text}`,
    );
    return rows.length === 0 ? '' : [this.paint('title', title), ...lines].join('\n');
  }

  private paint(part: Style, text: string): string {
    return this.coloured && COLOURS[part] && text.trim()
      ? `\x1b[${COLOURS[part]}m${text}\x1b[0m`
      : text;
  }
}

function styleOf({ kind, text }: ImmediateDescription): Style {
  if (kind === 'target') return 'label';
  if (kind === 'register') return 'quiet';
  return /^[-+\d"/@]/.test(text) ? 'constant' : 'plain';
}

function typedNames(locals: readonly Local[]): string {
  return locals.map(({ name, type }) => `${name}: ${type}`).join(', ');
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** The later bytes of a UTF-8 character take no room. */
function widthOf(text: string): number {
  return text.replace(/[\x80-\xbf]/g, '').length;
}

function padding(used: number, width: number): string {
  return ' '.repeat(Math.max(0, width - used));
}
