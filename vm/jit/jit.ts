// The second tier. Each block or hot loop becomes one JavaScript function:
//
//     bytecode -> structure.ts (loops and blocks) -> unit.ts -> instructions.ts, fields.ts, text.ts -> source text
//
// Invariants:
// - Bytecode is the only input, and generated code does just what the dispatch loop would.
// - Every short cut has a guard, and falls back to the runtime's general function.
//   Code is never thrown away.
// - Nothing of the program's text enters the source. Strings and regexes are bound as values.

import { decode, decodeAt, Op } from '../../compiler/bytecode/opcodes';
import { type Block, blocksOf, type Program } from '../../compiler/bytecode/program';
import { describeObject, titleOf } from '../../compiler/listing/immediates';
import { SourceMap } from '../../compiler/source';
import type { Machine } from '../machine';
import type { Reference } from '../routines/signatures';
import { nativeFrameSize } from '../stack';
import type { Interpret, NativeFunction, NativeRegion } from '../tiers';
import { assignedFields } from './effects';
import { Columns } from './fields';
import { shareKeyTables } from './key-sharing';
import { lineFilterFor } from './skipping';
import { type Module, rulesOf, Unit } from './unit';
import { Bindings } from './values';

type Argument = number | Reference;

/**
 * A hot loop returns after so many rounds, and is called again. V8 makes better code for a function
 * that is called than for one that it has to take over while it runs.
 */
const FIRST_ROUNDS = 1000;
const MOST_ROUNDS = 100_000;

export function mayGenerateCode(): boolean {
  try {
    new Function('');
    return true;
  } catch {
    return false;
  }
}

/** How generated code gets at the functions that are still in the dispatch loop. */
export interface LowerTier {
  readonly interpret: Interpret;
  /** Whether a function has run often enough to be translated together with its caller. */
  isWarm(index: number): boolean;
  /** Generated code has reached the end of the stack that it may use. */
  noteOverflow(): void;
  /** This may translate it. */
  countCall(index: number, frame: number): void;
}

/** Turns bytecode into JavaScript, for V8 to compile. */
export class Jit {
  private readonly sourceMap: SourceMap;
  /** The size of the bytecode that was translated. */
  translatedWords = 0;
  private readonly functions: unknown[];
  private readonly phases = new Map<Block, NativeRegion>();
  private blocks: readonly Block[] | undefined;
  private readonly columns: Columns;
  private readonly assigned: Module['assigned'];

  constructor(
    private readonly machine: Machine,
    private readonly lower: LowerTier,
  ) {
    const { program } = machine;
    this.sourceMap = new SourceMap([...program.sources]);
    this.functions = program.functions.map(() => undefined);
    this.columns = new Columns(machine);
    const assignedIn = (blocks: readonly (Block | undefined)[]): number[] =>
      program.facts.assignsFields
        ? blocks.flatMap((block) =>
            block
              ? [...assignedFields(decode(program.code, block.start, block.end), program).values()]
              : [],
          )
        : [];
    const { BEGIN, main, END, BEGINFILE, ENDFILE } = program.phases;
    const inCalls = assignedIn([...program.functions, BEGINFILE, ENDFILE]);
    this.assigned = { inCalls, anywhere: [...inCalls, ...assignedIn([BEGIN, main, END])] };
  }

  /** The loop whose `loop` instruction is at this address. */
  loop(address: number): NativeRegion {
    const { target: start = 0, next: end } = decodeAt(this.machine.program.code, address);
    const block = this.blockAt(address);
    if (block === this.machine.program.phases.main && start === block.start)
      return this.phase(block);
    this.translatedWords += end - start;
    const run = this.build((module) =>
      new Unit(module, block, { start, end }).asRegion('entry'),
    ) as (frame: number, rounds: number) => number;
    let rounds = FIRST_ROUNDS;
    return (frame) => {
      let pc;
      while ((pc = run(frame, rounds)) === address) {
        rounds = Math.min(rounds + (rounds >> 3), MOST_ROUNDS);
      }
      return pc;
    };
  }

  phase(block: Block): NativeRegion {
    const region = this.phases.get(block) ?? this.translatePhase(block);
    this.phases.set(block, region);
    return region;
  }

  functionEntry(index: number): NativeFunction {
    const { locals, parameterCount, returns } = this.machine.program.functions[index];
    const slot = (type: string | undefined, offset: number): string =>
      `stack.${type === 'number' ? 'numbers' : 'references'}[frame + ${offset}]`;
    const args = [
      'frame',
      ...locals.slice(0, parameterCount).map(({ type }, offset) => slot(type, offset)),
    ];
    return this.build(
      (module) =>
        `function entry(frame) { ${slot(returns, 0)} = ${module.callee(index)}(${args.join(', ')}); }`,
      index,
    ) as NativeFunction;
  }

  loopsAround(address: number): number[] {
    const later = decode(this.machine.program.code, address, this.blockAt(address).end).slice(1);
    return later
      .filter(({ opcode, target = 0 }) => opcode === Op.Loop && target <= address)
      .map(({ operands: [loop] }) => loop);
  }

  /** The code of every phase and function, as `--jit=always` would generate it. */
  listing(): { block: Block; code: string }[] {
    const { program } = this.machine;
    const module = this.newModule(new Set());
    return blocksOf(program).map((block) => {
      const unit = new Unit(module, block);
      if (block.returns) return { block, code: unit.asFunction(program.functions.indexOf(block)) };
      return {
        block,
        code:
          block === program.phases.main ? unit.asRecordLoop(block.name) : unit.asRegion(block.name),
      };
    });
  }

  private translatePhase(block: Block): NativeRegion {
    this.translatedWords += block.end - block.start;
    if (block !== this.machine.program.phases.main)
      return this.build((module) => new Unit(module, block).asRegion('entry')) as NativeRegion;
    shareKeyTables(this.machine, block);
    const { machine } = this;
    const { input } = machine.runtime;
    const { start, end } = rulesOf(block, machine.program);
    const filter = lineFilterFor(machine, start, end);
    const rules = this.build((module) =>
      new Unit(module, block).asRecordLoop('entry'),
    ) as () => void;
    return () => {
      for (;;) {
        machine.pc = block.start;
        machine.stack.top = nativeFrameSize(block);
        if (!(filter ? filter.next() : input.nextRecord())) return block.end - 1;
        rules();
      }
    };
  }

  /**
   * Compiles a function named `entry`,
   * together with the `hot` function and the warm ones that it reaches.
   */
  private build(entry: (module: Module) => string, hot?: number): unknown {
    const called = new Set<number>();
    const module = this.newModule(called);
    const sources = [entry(module)];
    const translated: number[] = [];
    for (const index of called) {
      const block = this.machine.program.functions[index];
      const isWanted = index === hot || this.lower.isWarm(index);
      sources.push(isWanted ? new Unit(module, block).asFunction(index) : this.stub(module, index));
      if (!isWanted) continue;
      translated.push(index);
      this.translatedWords += block.end - block.start;
    }
    const exported = ['entry', ...translated.map(functionName)];
    const text = [
      '"use strict";',
      module.bindings.declaration(),
      ...sources,
      `return [${exported.join(', ')}];`,
    ].join('\n');
    const [compiled, ...functions] = new Function('bindings', text)(
      module.bindings.toObject(),
    ) as unknown[];
    translated.forEach((index, position) => (this.functions[index] = functions[position]));
    return compiled;
  }

  /** Stands for a function that is not warm yet, and calls its translation once there is one. */
  private stub({ bindings }: Module, index: number): string {
    const { parameterCount } = this.machine.program.functions[index];
    const parameters = Array.from({ length: parameterCount }, (_, slot) => `local${slot}`);
    const all = ['frame', ...parameters].join(', ');
    const translation = `${bindings.bind('translations', this.functions)}[${index}]`;
    return [
      `function ${functionName(index)}(${all}) {`,
      `  if (${translation} !== undefined) return ${translation}(${all});`,
      `  ${bindings.bind('lower', this.lower)}.countCall(${index}, frame);`,
      `  return interpreted(${index}, frame, [${parameters.join(', ')}]);`,
      '}',
    ].join('\n');
  }

  private newModule(called: Set<number>): Module {
    const { machine, sourceMap, functions, columns, assigned } = this;
    const bindings = new Bindings();
    bindings.bind('machine', machine);
    bindings.bind('stack', machine.stack);
    bindings.bind('numbers', machine.numbers);
    bindings.bind('interpreted', (index: number, frame: number, args: readonly Argument[]) =>
      this.interpreted(index, frame, args),
    );
    const callee = (index: number): string => {
      if (functions[index]) return bindings.bind(functionName(index), functions[index]);
      called.add(index);
      return functionName(index);
    };
    return { machine, bindings, sourceMap, callee, columns, assigned };
  }

  /** Hands a call to the dispatch loop, because it is cold or too deep for JavaScript's stack. */
  private interpreted(index: number, frame: number, args: readonly Argument[]): Argument {
    const { stack, program } = this.machine;
    const block = program.functions[index];
    if (frame > stack.nativeLimit) this.lower.noteOverflow();
    stack.reserve(frame + args.length);
    for (let offset = 0; offset < args.length; offset++) {
      const arg = args[offset];
      if (typeof arg === 'number') stack.numbers[frame + offset] = arg;
      else stack.references[frame + offset] = arg;
    }
    this.lower.interpret(block, frame);
    return block.returns === 'number' ? stack.numbers[frame] : stack.references[frame];
  }

  private blockAt(address: number): Block {
    return (this.blocks ??= blocksOf(this.machine.program)).find(
      ({ end }) => address < end,
    ) as Block;
  }
}

function functionName(index: number): string {
  return `function${index}`;
}

/**
 * The text of `--dump-jit`. Generated code holds none of the program's text,
 * so a legend says what its names stand for.
 */
export function listGeneratedCode(machine: Machine): string {
  return new Jit(machine, {
    interpret: () => undefined,
    isWarm: () => true,
    noteOverflow: () => undefined,
    countCall: () => undefined,
  })
    .listing()
    .map(({ block, code }) => {
      const names = new Set(code.match(/\b[a-zA-Z]+\d+\b|numbers\[\d+\]/g));
      const legend = [...names].flatMap((name) => {
        const meaning = meaningOf(name, block, machine.program);
        return meaning === undefined ? [] : `//   ${name}: ${meaning}\n`;
      });
      return `// ${titleOf(block)}\n${legend.join('')}${code}\n`;
    })
    .join('\n');
}

function meaningOf(
  name: string,
  block: Block,
  { numbers, objects, functions }: Program,
): string | undefined {
  const [, kind, digits] = /^([a-zA-Z]+)\[?(\d+)/.exec(name) ?? [];
  const index = Number(digits);
  if (kind === 'local') return block.locals[index].name;
  if (kind === 'function') return functions[index].name;
  const number = kind === 'global' || kind === 'numbers' ? numbers[index] : undefined;
  if (number?.kind === 'variable') return number.name;
  return kind !== 'register' && objects[index]?.kind === kind
    ? describeObject(objects[index], index)
    : undefined;
}
