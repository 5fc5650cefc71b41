import type { Block } from '../compiler/bytecode/program';
import { Jit } from './jit/jit';
import type { Machine } from './machine';

export type JitMode = 'hot' | 'always' | 'never';

/**
 * Runs a loop or a whole phase on an existing frame,
 * and returns the address at which the dispatch loop goes on.
 */
export type NativeRegion = (frame: number) => number;
/** Runs a function on the arguments at `frame`, and leaves its result there. */
export type NativeFunction = (frame: number) => void;

/** Runs a function in the dispatch loop, in the manner of a `NativeFunction`. */
export type Interpret = (block: Block, frame: number) => void;

/** Loading the JIT costs about as much as interpreting this many rounds of a short loop. */
const HOT = 400;
/**
 * Once it is loaded, a translation is cheap.
 * Waiting longer would make V8 spend a tenth of a second on the dispatch loop.
 */
const WARM = 20;
/**
 * V8 takes as long to optimise an instruction as the dispatch loop takes to run it several thousand
 * times. So much code is translated on trust. From there on, each further word raises the runs that
 * are asked for, up to that break-even point.
 */
const TRUSTED_WORDS = 1200;
const RUNS_PER_WORD = 6;
const BREAK_EVEN = 8000;

const SPARE_SLOTS = 4000;
const FEWEST_SPARE_SLOTS = 100;

export interface TierOptions {
  readonly jit?: JitMode;
  /**
   * The rounds of a loop, or calls of a function,
   * that are left to the dispatch loop in the mode `hot`.
   */
  readonly hotAfter?: number;
  /** Is called once if the run turns out to be long enough for the JIT. */
  readonly beforeJit?: () => void;
}

/** Decides when code moves from the dispatch loop to generated JavaScript. */
export class Tiers {
  private readonly loops: (NativeRegion | undefined)[];
  private readonly functions: (NativeFunction | undefined)[];
  private readonly loopHeat: Int32Array;
  private readonly functionHeat: Int32Array;
  private hotAfter: number;
  private jit: Jit | undefined;
  /**
   * For `deepEntry`: the stack that is left, the code that was entered last,
   * and all that has overflowed.
   */
  private spareSlots = SPARE_SLOTS;
  private entered: object | undefined = undefined;
  private readonly recursive = new Set<object | undefined>();
  isEnabled: boolean;

  constructor(
    private readonly machine: Machine,
    private readonly interpret: Interpret,
    private readonly options: TierOptions,
  ) {
    const { loopCount, functions } = machine.program;
    this.isEnabled = options.jit !== 'never';
    this.hotAfter = options.jit === 'always' ? 0 : (options.hotAfter ?? HOT);
    this.loops = Array.from({ length: loopCount });
    this.functions = Array.from(functions, () => undefined);
    this.loopHeat = new Int32Array(loopCount);
    this.functionHeat = new Int32Array(functions.length);
  }

  /** Counts a round of the loop whose `loop` instruction is at this address. */
  nativeLoop(loop: number, address: number, frame: number): NativeRegion | undefined {
    const native =
      this.loops[loop] ??
      (++this.loopHeat[loop] > this.threshold ? this.translateLoop(loop, address) : undefined);
    return frame <= this.machine.stack.nativeLimit ? native : native && this.deepEntry(native);
  }

  /** Counts a call. */
  nativeFunction(index: number, frame: number): NativeFunction | undefined {
    if (!this.isEnabled) return undefined;
    const native = (this.functions[index] ??=
      ++this.functionHeat[index] > this.threshold
        ? this.loadJit()?.functionEntry(index)
        : undefined);
    return frame <= this.machine.stack.nativeLimit ? native : native && this.deepEntry(native);
  }

  /** Loading the JIT will pay, so code need not prove that. */
  expectLongRun(): void {
    this.hotAfter = Math.min(this.hotAfter, WARM);
  }

  nativePhase(block: Block): NativeRegion | undefined {
    return this.options.jit === 'always' && this.isEnabled
      ? this.loadJit()?.phase(block)
      : undefined;
  }

  /** The rounds or calls after which code is translated. */
  private get threshold(): number {
    const excess = (this.jit?.translatedWords ?? 0) - TRUSTED_WORDS;
    return excess <= 0 || this.options.jit === 'always'
      ? this.hotAfter
      : Math.min(this.hotAfter + excess * RUNS_PER_WORD, BREAK_EVEN);
  }

  /**
   * Deep in a recursion, as in a parser of a long list, what the recursive functions call can still
   * be generated code. Each entry gets half of the stack that is left for that. Code that uses it
   * up recurses itself, and is not entered again.
   */
  private deepEntry<Result>(
    native: (frame: number) => Result,
  ): ((frame: number) => Result) | undefined {
    if (this.spareSlots < FEWEST_SPARE_SLOTS || this.recursive.has(native)) return undefined;
    return (frame) => {
      const { stack } = this.machine;
      const { nativeLimit } = stack;
      const { spareSlots, entered } = this;
      stack.nativeLimit = frame + (this.spareSlots >>= 1);
      this.entered = native;
      try {
        return native(frame);
      } finally {
        stack.nativeLimit = nativeLimit;
        this.spareSlots = spareSlots;
        this.entered = entered;
      }
    };
  }

  private translateLoop(loop: number, address: number): NativeRegion | undefined {
    const jit = this.loadJit();
    // The loops around a hot loop take at least as long, so they move over sooner.
    for (const outer of jit?.loopsAround(address) ?? []) this.loopHeat[outer] += this.hotAfter;
    return (this.loops[loop] = jit?.loop(address));
  }

  private loadJit(): Jit | undefined {
    if (this.jit) return this.jit;
    const { Jit, mayGenerateCode } = require('./jit/jit') as typeof import('./jit/jit');
    this.isEnabled = mayGenerateCode();
    if (!this.isEnabled) return undefined;
    this.options.beforeJit?.();
    this.expectLongRun();
    return (this.jit = new Jit(this.machine, {
      interpret: this.interpret,
      isWarm: (index) =>
        this.options.jit === 'always' ||
        2 * this.functionHeat[index] > this.threshold - this.hotAfter,
      noteOverflow: () => void this.recursive.add(this.entered),
      countCall: (index, frame) => void this.nativeFunction(index, frame),
    }));
  }
}
