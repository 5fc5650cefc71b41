import type { Block } from '../compiler/bytecode/program';
import type { Jit } from './jit/jit';
import type { Machine } from './machine';
import { NATIVE_STACK_LIMIT } from './native-limit';

export type JitMode = 'hot' | 'always' | 'never';

/** Runs a loop or a whole phase on an existing frame, and returns the address at which the dispatch loop goes on. */
export type NativeRegion = (frame: number) => number;
/** Runs a function on the arguments at `frame`, and leaves its result there. */
export type NativeFunction = (frame: number) => void;

/** Runs a function in the dispatch loop, in the manner of a `NativeFunction`. */
export type Interpret = (block: Block, frame: number) => void;

/** Loading the JIT costs about as much as interpreting this many rounds of a short loop. */
const HOT_LOOP = 400;
const HOT_FUNCTION = 400;

/** Decides when code moves from the dispatch loop to generated JavaScript. */
export class Tiers {
  private readonly loops: (NativeRegion | undefined)[];
  private readonly functions: (NativeFunction | undefined)[];
  private readonly loopHeat: Int32Array;
  private readonly functionHeat: Int32Array;
  private jit: Jit | undefined;
  private isEnabled: boolean;

  /** `beforeJit` is called once, before the first translation. */
  constructor(
    private readonly machine: Machine,
    private readonly mode: JitMode,
    private readonly interpret: Interpret,
    private readonly beforeJit?: () => void,
  ) {
    const { loopCount, functions } = machine.program;
    this.isEnabled = mode !== 'never';
    this.loops = Array.from({ length: loopCount });
    this.functions = Array.from(functions, () => undefined);
    this.loopHeat = new Int32Array(loopCount).fill(mode === 'always' ? HOT_LOOP : 0);
    this.functionHeat = new Int32Array(functions.length).fill(mode === 'always' ? HOT_FUNCTION : 0);
  }

  /** Counts a round of the loop whose `loop` instruction is at this address. */
  nativeLoop(loop: number, address: number, frame: number): NativeRegion | undefined {
    if (!this.isEnabled || frame > NATIVE_STACK_LIMIT) return undefined;
    return this.loops[loop] ?? (++this.loopHeat[loop] > HOT_LOOP ? this.translateLoop(loop, address) : undefined);
  }

  /** Counts a call. */
  nativeFunction(index: number, frame: number): NativeFunction | undefined {
    if (!this.isEnabled || frame > NATIVE_STACK_LIMIT) return undefined;
    return this.functions[index] ??= ++this.functionHeat[index] > HOT_FUNCTION ? this.loadJit()?.functionEntry(index) : undefined;
  }

  nativePhase(block: Block): NativeRegion | undefined {
    return this.mode === 'always' && this.isEnabled ? this.loadJit()?.phase(block) : undefined;
  }

  private translateLoop(loop: number, address: number): NativeRegion | undefined {
    const jit = this.loadJit();
    // The loops around a hot loop take at least as long, so they move over at their next round.
    for (const outer of jit?.loopsAround(address) ?? []) this.loopHeat[outer] = HOT_LOOP;
    return this.loops[loop] = jit?.loop(address);
  }

  private loadJit(): Jit | undefined {
    if (this.jit) return this.jit;
    const { Jit, mayGenerateCode } = require('./jit/jit') as typeof import('./jit/jit');
    this.isEnabled = mayGenerateCode();
    if (!this.isEnabled) return undefined;
    this.beforeJit?.();
    return this.jit = new Jit(this.machine, this.interpret);
  }
}
