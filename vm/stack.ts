import type { Block } from '../compiler/bytecode/program';
import { AwkError } from '../runtime/errors';
import { SLACK } from '../runtime/memory/heap';
import { Cell } from '../runtime/values/cell';
import type { ScalarContext } from '../runtime/values/context';
import type { Reference } from './routines/signatures';

const SLOTS = 2 ** 23 - SLACK / 8;

/** A frame is the locals, these two slots, and then the operands. */
export const enum Link {
  ReturnAddress,
  CallerFrame,
  Size,
}

/** In place of a return address: the frame was entered from JavaScript. */
export const OUTSIDE = -1;

/**
 * The VM's own stack, so that recursion is not bound by JavaScript's.
 * A slot has a lane for numbers and one for the rest.
 */
export class Stack {
  readonly numbers: Float64Array;
  readonly references: Reference[] = [];
  /** The first free slot, for a routine that runs awk code in its turn. */
  top = 0;
  /**
   * Frames above this slot go to the dispatch loop, which does not recurse.
   * `Tiers` raises it for a while.
   */
  nativeLimit = NATIVE_STACK_LIMIT;
  /** The cells of local variables, by slot. They and their buffers serve one call after another. */
  private readonly cells: (Cell | undefined)[] = [];

  constructor(private readonly context: ScalarContext) {
    const { heap } = context;
    heap.budget.forgive(SLOTS * 8);
    this.numbers = new Float64Array(heap.bytes.buffer, heap.allocate(SLOTS * 8), SLOTS);
  }

  cellAt(slot: number): Cell {
    return (slot < this.cells.length ? this.cells[slot] : undefined) ?? this.createCell(slot);
  }

  /**
   * Turns the arguments at `frame` into a frame of the block, and returns where its operands start.
   */
  enter(
    { locals, parameterCount, stackSize }: Block,
    frame: number,
    returnAddress: number,
    callerFrame: number,
  ): number {
    const { numbers, references } = this;
    const link = frame + locals.length;
    this.reserve(link + Link.Size + stackSize);
    for (let index = 0; index < locals.length; index++) {
      if (locals[index].type !== 'cell') continue;
      const cell = this.cellAt(frame + index);
      references[frame + index] =
        index < parameterCount ? cell.bind(references[frame + index] as Cell) : cell;
    }
    numbers[link + Link.ReturnAddress] = returnAddress;
    numbers[link + Link.CallerFrame] = callerFrame;
    return link + Link.Size;
  }

  reserve(end: number): void {
    if (end < this.references.length) return;
    if (end >= SLOTS) throw new AwkError('functions nest too deeply: the stack is full');
    while (this.references.length <= end) this.references.push(undefined);
  }

  private createCell(slot: number): Cell {
    while (this.cells.length <= slot) this.cells.push(undefined);
    return (this.cells[slot] = new Cell(this.context, true));
  }
}

/**
 * Generated code recurses on JavaScript's stack, which is small.
 * It runs freely up to this slot of the VM's own stack.
 */
export const NATIVE_STACK_LIMIT = 12_000;

/**
 * A generated function counts as so many slots more than it has,
 * for the rest of its JavaScript frame.
 */
const NATIVE_FRAME_OVERHEAD = 14;

/** Its temporaries grow with its code. */
export function nativeFrameSize({ locals, stackSize, start, end }: Block): number {
  return locals.length + stackSize + NATIVE_FRAME_OVERHEAD + Math.min((end - start) >> 3, 100);
}
