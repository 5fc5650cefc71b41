import { OPCODE_COUNT, specOf } from '../compiler/bytecode/opcodes';
import {
  type Block,
  type ObjectSlot,
  type Program,
  wrapperName,
} from '../compiler/bytecode/program';
import { builtinNamed } from '../compiler/bytecode/routines';
import { AwkError } from '../runtime/errors';
import type { Output } from '../runtime/io/output';
import { withoutDefaultNamespace } from '../runtime/names';
import { RecordMatcher } from '../runtime/records/search';
import { loadRegexEngine } from '../runtime/regex/cache';
import type { Regex } from '../runtime/regex/regex';
import type { Runtime } from '../runtime/runtime';
import { asScalar, isUntyped } from '../runtime/values/arrays/untyped';
import { Cell, Kind } from '../runtime/values/cell';
import { type Handler, handlerFor } from './handlers';
import { type Control, createRoutines } from './routines';
import type { Implementations, Reference } from './routines/signatures';
import { Stack } from './stack';

/** A program linked to one run: all that both tiers need to execute it. */
export class Machine {
  /** The address of the running instruction. Generated code keeps it exact only to the line. */
  pc = -1;
  readonly objects: readonly LinkedObject[];

  /** Stands for an argument that was left out. */
  readonly unset: Cell;
  /** Where an extension that is called indirectly leaves its result. */
  readonly extensionResult: Cell;
  /** How often each of the program's probes was passed. */
  readonly probeCounts: Float64Array;
  /** Is called before each instruction of the dispatch loop, for tracing and debugging. */
  observer: ((pc: number, frame: number, sp: number) => void) | undefined = undefined;
  /** By opcode, for the dispatch loop. Each is made when it first runs. */
  readonly handlers = new Array<Handler | undefined>(OPCODE_COUNT).fill(undefined);
  readonly operandCounts = new Uint8Array(OPCODE_COUNT);
  private readonly functionIndexes: ReadonlyMap<string, number>;

  /**
   * A second program of the run needs `numbers` of its own, and the `routines` of the first.
   * The debugger's shares its stack.
   */
  constructor(
    readonly program: Program,
    readonly runtime: Runtime,
    readonly control: Control,
    readonly stack = new Stack(runtime.context),
    readonly numbers = runtime.numbers,
    readonly routines: Implementations = createRoutines(runtime, control),
  ) {
    this.objects = link(program, runtime, numbers);

    this.unset = new Cell(runtime.context);
    this.extensionResult = new Cell(runtime.context);
    this.probeCounts = new Float64Array(program.probes.length);
    this.functionIndexes = new Map(program.functions.map(({ name }, index) => [name, index]));
  }

  addHandler(opcode: number): Handler {
    this.operandCounts[opcode] = specOf(opcode).operands.length;
    return (this.handlers[opcode] = handlerFor(opcode, this));
  }

  /** Where a print goes: -1 is standard output, and any other mode is a `Redirect`. */
  output(mode: number, name: Cell): Output {
    return mode < 0 ? this.runtime.streams.stdout : this.runtime.streams.output(mode, name);
  }

  /** The `as_scalar` instruction. */
  scalar(cell: Cell, name: string, isRead: boolean): Cell {
    if (isRead && this.runtime.lint && (isUntyped(cell) || cell.kind === Kind.Unassigned)) {
      this.runtime.lintWarn(`reference to uninitialized variable \`${name}'`);
    }
    return asScalar(cell, name);
  }

  /**
   * The index of the function that a call by name reaches,
   * or undefined if only an extension can have it.
   */
  functionNamed(qualifiedName: string, argumentCount: number): number | undefined {
    const name = withoutDefaultNamespace(qualifiedName);
    if (this.runtime.extensions?.functions.has(name)) return undefined;
    const index =
      this.functionIndexes.get(name) ?? this.functionIndexes.get(wrapperName(name, argumentCount));
    if (index !== undefined || !builtinNamed(name)) return index;
    throw new AwkError(
      `${name} cannot be called ${builtinNamed(name)?.yields ? '' : 'indirectly '}with ${argumentCount} argument${argumentCount === 1 ? '' : 's'}`,
    );
  }

  /** Lays out the arguments of a call by name at `frame`. Such a callee takes only cells. */
  placeArguments({ parameterCount }: Block, frame: number, args: readonly Cell[]): void {
    const { stack } = this;
    stack.reserve(frame + parameterCount);
    for (let index = 0; index < parameterCount; index++)
      stack.references[frame + index] = index < args.length ? args[index] : this.unset;
  }
}

/** A name is there only for error messages. */
export type LinkedObject = Reference | string;

/** Fills the tables of one run with what the program's slots describe. */
export function link(
  program: Program,
  runtime: Runtime,
  numbers = runtime.numbers,
): LinkedObject[] {
  program.numbers.forEach((slot, index) => {
    if (slot.kind === 'constant') numbers[index] = slot.value;
  });

  return program.objects.map((slot) => linkObject(slot, program, runtime));
}

function linkObject(
  slot: ObjectSlot,
  { utf8, dialect }: Program,
  { context, heap, globals, record, input, printfFormats }: Runtime,
): LinkedObject {
  const regexOf = (source: string): Regex =>
    new (loadRegexEngine().Regex)(heap, source, { utf8, dialect, ignoreCase: false });
  switch (slot.kind) {
    case 'register':
    case 'unset':
      return new Cell(context);
    case 'string': {
      const constant = new Cell(context, true).setString(slot.text).toText();
      constant.isAscii();
      return constant;
    }
    case 'typedRegex':
      return new Cell(context, true).setRegex(slot.text);
    case 'regex':
      return regexOf(slot.text);
    case 'matcher':
      return new RecordMatcher(regexOf(slot.text), record, input);
    case 'format':
      return printfFormats.create(slot.text);
    case 'name':
      return slot.text;
    case 'variable':
      return globals.cell(slot.name);
    case 'array':
      return globals.array(slot.name);
  }
}
