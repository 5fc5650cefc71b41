import { Op } from '../../compiler/bytecode/opcodes';
import type { Block } from '../../compiler/bytecode/program';
import type { CodeMap } from './code-map';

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
 * Follows calls and returns from the instructions that pass by. The links in the VM's stack would not do,
 * since they end where the runtime has called back, as it does for `asort` and BEGINFILE.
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
