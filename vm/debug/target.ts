import { Op } from '../../compiler/bytecode/opcodes';
import type { Block, NumberSlot, Program } from '../../compiler/bytecode/program';
import { AwkError } from '../../runtime/errors';
import type { Runtime } from '../../runtime/runtime';
import type { Cell } from '../../runtime/values/cell';
import { Execution, type RunOptions } from '../execution';
import type { CodeMap } from './code-map';

/** Room in the run's table of numbers, for the constants in the user's expressions. */
const SPARE_NUMBERS = 2 ** 14;

/**
 * One run of the program under the debugger. Its variables can be reached before it starts and
 * after it has ended.
 */
export class Target {
  /** A run that has `failed` keeps its frames, but cannot go on. */
  state: 'new' | 'running' | 'failed' | 'ended' = 'new';
  readonly execution: Execution;
  readonly runtime: Runtime;
  readonly calls: CallStack;
  /** The part of the table that is in use. */
  readonly numbers: NumberSlot[];

  constructor(
    readonly program: Program,
    options: RunOptions,
    map: CodeMap,
  ) {
    const spare = new Array<NumberSlot>(SPARE_NUMBERS).fill({ kind: 'constant', value: 0 });
    this.execution = new Execution(
      { ...program, numbers: [...program.numbers, ...spare] },
      { ...options, jit: 'never', assignments: [] },
    );
    this.runtime = this.execution.runtime;
    // Now, so that they can be seen and changed before the run.
    for (const { name, value } of options.assignments ?? [])
      this.runtime.assignFromCommandLine(name, value);
    this.calls = new CallStack(program.code, map);
    this.numbers = [...program.numbers];
  }

  local(name: string, frame: Frame | undefined): Cell | undefined {
    const index = frame?.block.locals.findIndex((local) => local.name === name) ?? -1;
    return frame && index >= 0
      ? (this.execution.machine.stack.references[frame.base + index] as Cell)
      : undefined;
  }

  hasVariable(name: string, frame: Frame | undefined): boolean {
    return this.local(name, frame) !== undefined || this.runtime.globals.has(name);
  }

  variable(name: string, frame: Frame | undefined): Cell {
    if (!this.hasVariable(name, frame))
      throw new AwkError(`no symbol \`${name}' in current context`);
    return this.local(name, frame) ?? this.runtime.globals.read(name);
  }

  /**
   * The index of a counter or a constant in the table of numbers, which takes in a new constant.
   */
  numberSlot(wanted: NumberSlot): number {
    const identity = (slot: NumberSlot): number | string =>
      slot.kind === 'constant' ? slot.value : slot.name;
    const index = this.numbers.findIndex((slot) => Object.is(identity(slot), identity(wanted)));
    if (index >= 0) return index;
    if (this.numbers.length === this.runtime.numbers.length)
      throw new AwkError('the commands of this run hold too many different numbers');
    return this.numbers.push(wanted) - 1;
  }
}

/** One activation of a block. */
export interface Frame {
  readonly block: Block;
  /** The slot of its first local. */
  readonly base: number;
  /** How many frames lie under it. */
  readonly depth: number;
  /** The instruction that is about to run, or in a caller the one that is running. */
  pc: number;
  sp: number;
}

/**
 * Follows calls and returns from the instructions that pass by. The links in the VM's stack would
 * not do, since they end where the runtime has called back, as it does for `asort` and BEGINFILE.
 */
export class CallStack {
  /** The outermost comes first. */
  readonly frames: Frame[] = [];
  /** No slot from here on has ever been in use. */
  highWater = 0;
  private isLeaving = false;

  constructor(
    private readonly code: Int32Array,
    private readonly map: CodeMap,
  ) {}

  get top(): Frame | undefined {
    return this.frames.at(-1);
  }

  isAlive(frame: Frame): boolean {
    return this.frames[frame.depth] === frame;
  }

  follow(pc: number, base: number, sp: number): Frame {
    const { frames } = this;
    if (this.isLeaving) frames.pop();
    // `next` and `exit` drop frames without a return.
    while (this.top && !mayStillRun(this.top, pc, base)) frames.pop();
    if (this.top?.base !== base)
      frames.push({ block: this.map.blockAt(pc), base, depth: frames.length, pc, sp });
    const frame = frames[frames.length - 1];
    frame.pc = pc;
    frame.sp = sp;
    this.highWater = Math.max(this.highWater, sp);
    this.isLeaving = this.code[pc] === Op.Return || this.code[pc] === Op.Halt;
    return frame;
  }

  clear(): void {
    this.frames.length = 0;
  }
}

function mayStillRun({ base, block }: Frame, pc: number, runningBase: number): boolean {
  return base < runningBase || (base === runningBase && pc >= block.start && pc < block.end);
}
