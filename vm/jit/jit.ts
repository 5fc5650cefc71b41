import { decode, decodeAt } from '../../compiler/bytecode/decode';
import { Op } from '../../compiler/bytecode/opcodes';
import { type Block, blocksOf } from '../../compiler/bytecode/program';
import { SourceMap } from '../../compiler/source';
import type { Machine } from '../machine';
import type { Reference } from '../routines/signatures';
import type { Interpret, NativeFunction, NativeRegion } from '../tiers';
import { Bindings } from './bindings';
import { type Module, Unit } from './unit';

type Argument = number | Reference;

export function mayGenerateCode(): boolean {
  try {
    new Function('');
    return true;
  } catch {
    return false;
  }
}

/** The second tier: turns bytecode into JavaScript, for V8 to compile. */
export class Jit {
  private readonly sourceMap: SourceMap;
  private readonly functions = new Map<number, unknown>();
  private readonly phases = new Map<Block, NativeRegion>();

  constructor(private readonly machine: Machine, private readonly interpret: Interpret) {
    this.sourceMap = new SourceMap([...machine.program.sources]);
  }

  /** The loop whose `loop` instruction is at this address. */
  loop(address: number): NativeRegion {
    const { target, next } = decodeAt(this.machine.program.code, address);
    return this.build((module) => new Unit(module, this.blockAt(address), target, next).asRegion('entry')) as NativeRegion;
  }

  phase(block: Block): NativeRegion {
    const region = this.phases.get(block) ?? this.build((module) => new Unit(module, block).asRegion('entry')) as NativeRegion;
    this.phases.set(block, region);
    return region;
  }

  functionEntry(index: number): NativeFunction {
    const { locals, parameterCount, returns } = this.machine.program.functions[index];
    const slot = (type: string | undefined, offset: number): string => `stack.${type === 'number' ? 'numbers' : 'references'}[frame + ${offset}]`;
    const args = ['frame', ...locals.slice(0, parameterCount).map(({ type }, offset) => slot(type, offset))];
    return this.build((module) => `function entry(frame) { ${slot(returns, 0)} = ${module.callee(index)}(${args.join(', ')}); }`) as NativeFunction;
  }

  loopsAround(address: number): number[] {
    const later = decode(this.machine.program.code, address, this.blockAt(address).end).slice(1);
    return later.filter(({ opcode, target = 0 }) => opcode === Op.Loop && target <= address).map(({ operands: [loop] }) => loop);
  }

  /** The code of every phase and function, as `--jit=always` would generate it. */
  listing(): { block: Block; code: string }[] {
    const { program } = this.machine;
    const module = this.newModule(new Set());
    return blocksOf(program).map((block) => {
      const unit = new Unit(module, block);
      return { block, code: block.returns ? unit.asFunction(program.functions.indexOf(block)) : unit.asRegion(block.name) };
    });
  }

  /** Compiles a function named `entry`, together with the awk functions that it reaches and that have no code yet. */
  private build(entry: (module: Module) => string): unknown {
    const wanted = new Set<number>();
    const module = this.newModule(wanted);
    const sources = [entry(module)];
    for (const index of wanted) sources.push(new Unit(module, this.machine.program.functions[index]).asFunction(index));
    const exported = ['entry', ...Array.from(wanted, functionName)];
    const text = ['"use strict";', module.bindings.declaration(), ...sources, `return [${exported.join(', ')}];`].join('\n');
    const [compiled, ...functions] = new Function('bindings', text)(module.bindings.toObject()) as unknown[];
    Array.from(wanted).forEach((index, position) => this.functions.set(index, functions[position]));
    return compiled;
  }

  private newModule(wanted: Set<number>): Module {
    const { machine, sourceMap, functions } = this;
    const bindings = new Bindings();
    bindings.bind('machine', machine);
    bindings.bind('stack', machine.stack);
    bindings.bind('numbers', machine.runtime.numbers);
    bindings.bind('interpreted', (index: number, frame: number, args: readonly Argument[]) => this.interpreted(index, frame, args));
    const callee = (index: number): string => {
      if (functions.has(index)) return bindings.bind(functionName(index), functions.get(index));
      wanted.add(index);
      return functionName(index);
    };
    return { machine, bindings, sourceMap, callee };
  }

  /** Hands a call that is too deep for JavaScript's stack to the dispatch loop. */
  private interpreted(index: number, frame: number, args: readonly Argument[]): Argument {
    const { stack, program } = this.machine;
    const block = program.functions[index];
    stack.reserve(frame + args.length);
    args.forEach((arg, offset) => {
      if (typeof arg === 'number') stack.numbers[frame + offset] = arg;
      else stack.references[frame + offset] = arg;
    });
    this.interpret(block, frame);
    return block.returns === 'number' ? stack.numbers[frame] : stack.references[frame];
  }

  private blockAt(address: number): Block {
    return blocksOf(this.machine.program).find(({ end }) => address < end) as Block;
  }
}

function functionName(index: number): string {
  return `function${index}`;
}
