import {
  type BlockDescription,
  describeProgram,
  type InstructionDescription,
} from '../compiler/listing/description';
import { describeNumber, describeRegex } from '../compiler/listing/immediates';
import type { ListingPrinter } from '../compiler/listing/printer';
import { Format } from '../runtime/printf/printf';
import { Regex } from '../runtime/regex/regex';
import { AwkArray } from '../runtime/values/arrays/array';
import { Cell } from '../runtime/values/cell';
import { asText, describeText, describeValue, peek } from './debug/values';
import type { Machine } from './machine';
import type { Reference } from './routines/signatures';

const LONGEST_TEXT = 40;

/**
 * Describes the instructions of a run as they come,
 * each with the operands that it finds on the stack.
 */
export class Tracer {
  private readonly places = new Map<
    number,
    { block: BlockDescription; instruction: InstructionDescription }
  >();
  private shownBlock: BlockDescription | undefined;
  private shownLine = '';

  constructor(
    private readonly machine: Machine,
    private readonly printer: ListingPrinter,
  ) {
    for (const block of describeProgram(machine.program).blocks) {
      for (const instruction of block.instructions)
        this.places.set(instruction.address, { block, instruction });
    }
  }

  /** The instruction, after its block's title and its source line if those have changed. */
  next(pc: number, sp: number): string {
    const { printer } = this;
    const { block, instruction } = this.placeOf(pc);
    const line = printer.sourceLine(instruction);
    const headings =
      block !== this.shownBlock
        ? `${printer.title(block)}\n${line}\n`
        : line !== this.shownLine
          ? `${line}\n`
          : '';
    this.shownBlock = block;
    this.shownLine = line;
    return `${headings}${this.instruction(pc, sp)}\n`;
  }

  instruction(pc: number, sp: number): string {
    const { numbers, references } = this.machine.stack;
    const { instruction } = this.placeOf(pc);
    const bottom = sp - instruction.stackBefore.length;
    return this.printer.instruction(
      instruction,
      instruction.stackBefore.map((type, index) =>
        type === 'number'
          ? describeNumber(numbers[bottom + index])
          : (describeReference(references[bottom + index]) ?? type),
      ),
    );
  }

  private placeOf(pc: number): { block: BlockDescription; instruction: InstructionDescription } {
    const place = this.places.get(pc);
    if (!place) throw new Error(`no instruction starts at ${pc}`);
    return place;
  }
}

/**
 * `--trace`. With `keepsOrder`,
 * what the program prints appears right after the instruction that printed it.
 */
export function traceToStandardError(
  machine: Machine,
  printer: ListingPrinter,
  keepsOrder: boolean,
): void {
  const tracer = new Tracer(machine, printer);
  const { stdout, stderr } = machine.runtime.streams;
  machine.observer = (pc, _frame, sp) => {
    if (keepsOrder) stdout.flush();
    stderr.buffer.putString(tracer.next(pc, sp));
    stderr.commit();
  };
}

/** Undefined where there is nothing to tell but the type. */
function describeReference(reference: Reference): string | undefined {
  if (reference === undefined) return 'nothing';
  if (reference instanceof Regex) return describeRegex(reference.source);
  if (reference instanceof Format) return describeText(reference.text, LONGEST_TEXT);
  if (!(reference instanceof Cell || reference instanceof AwkArray)) return undefined;
  const value = reference instanceof Cell ? asText(peek(reference)) : reference;
  if (value instanceof AwkArray) return `array(${value.size})`;
  return value === undefined || value === null ? 'unset' : describeValue(value, LONGEST_TEXT);
}
