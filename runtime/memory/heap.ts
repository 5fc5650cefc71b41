// The memory that JavaScript and the kernel share.
//
//     | the kernel's tables | blocks, in use or on the free list of their size ... | untouched pages |
//
// Invariants:
// - It never moves or grows, so an address stays valid until its block is released.
// - Behind what was asked for, each block has `SLACK` bytes that the kernel may read and write.

import { AwkError } from '../errors';
import type { Kernel } from '../kernel/kernel';
import { type LoadedKernel, loadKernel } from '../kernel/load';
import { MemoryBudget } from './budget';

/** Bytes that a kernel may touch past the end of a range. */
export const SLACK = 64;
const SMALLEST_BLOCK_BITS = 7;
/** The kernel keeps its tables below the first block. */
const KERNEL_CONSTANTS_END = 65536;
/** Up to this length a loop beats the call into Node's native code. */
const SHORT_STRING = 24;

interface Latin1Buffer extends Buffer {
  latin1Slice(start: number, end: number): string;
  latin1Write(text: string, at: number, length: number): number;
}

/**
 * The one block of memory that holds all text of a run: input chunks, variables and output buffers.
 * It never moves, so text is a pair of addresses that both JavaScript and the kernel can read.
 */
export class Heap {
  readonly bytes: Latin1Buffer;
  readonly words: Int32Array;
  readonly view: DataView;
  readonly kernel: Kernel;
  readonly budget = new MemoryBudget();
  private top = KERNEL_CONSTANTS_END;
  private readonly freeBlocks: number[][] = Array.from({ length: 32 }, () => []);

  constructor({ simd = true, memory: reused }: { simd?: boolean; memory?: LoadedKernel } = {}) {
    const { memory, kernel } = reused ?? loadKernel(simd);
    this.bytes = Buffer.from(memory) as Latin1Buffer;
    this.words = new Int32Array(memory);
    this.view = new DataView(memory);
    this.kernel = kernel;
  }

  /** How many bytes `allocate(size)` really provides. */
  capacityFor(size: number): number {
    return (1 << blockBits(size)) - SLACK;
  }

  /**
   * Returns an address, aligned to 64, with room for `size` bytes and the kernel's slack.
   * The bytes are not zeroed.
   */
  allocate(size: number): number {
    const bits = blockBits(size);
    const reused = this.freeBlocks[bits].pop();
    if (reused !== undefined) return reused;
    const address = this.top;
    if (address + (1 << bits) > this.bytes.length) throw outOfMemory(this.bytes.length);
    this.budget.charge(1 << bits);
    this.budget.textBytes = this.top = address + (1 << bits);
    return address;
  }

  /** The bytes of a released block stay as they are until the next `allocate`. */
  release(address: number, size: number): void {
    this.freeBlocks[blockBits(size)].push(address);
  }

  /** The bytes of a range as a one-byte string that shares nothing with the heap. */
  read(start: number, end: number): string {
    const length = end - start;
    if (length > 12) return this.readLong(start, end);
    return length > 6
      ? this.readShort(start, 6) + this.readShort(start + 6, length - 6)
      : this.readShort(start, length);
  }

  /** A quick test that spares a call of the kernel. It may say no to a range that is ASCII. */
  isShortAscii(start: number, end: number): boolean {
    const { view } = this;
    return (
      end - start <= 16 &&
      ((view.getInt32(start, true) |
        view.getInt32(start + 4, true) |
        view.getInt32(start + 8, true) |
        view.getInt32(start + 12, true)) &
        0x80808080) ===
        0
    );
  }

  holds(start: number, end: number, text: string): boolean {
    const { bytes } = this;
    if (end - start !== text.length) return false;
    for (let i = 0; i < text.length; i++) if (bytes[start + i] !== text.charCodeAt(i)) return false;
    return true;
  }

  write(at: number, text: string): void {
    const { bytes } = this;
    const { length } = text;
    if (length > SHORT_STRING) this.writeLong(at, text);
    else for (let i = 0; i < length; i++) bytes[at + i] = text.charCodeAt(i);
  }

  private readLong(start: number, end: number): string {
    this.budget.charge(end - start);
    return this.bytes.latin1Slice(start, end);
  }

  private writeLong(at: number, text: string): void {
    // A rope becomes one flat string here.
    this.budget.charge(text.length);
    this.bytes.latin1Write(text, at, text.length);
  }

  private readShort(at: number, length: number): string {
    const b = this.bytes;
    switch (length) {
      case 0:
        return '';
      case 1:
        return String.fromCharCode(b[at]);
      case 2:
        return String.fromCharCode(b[at], b[at + 1]);
      case 3:
        return String.fromCharCode(b[at], b[at + 1], b[at + 2]);
      case 4:
        return String.fromCharCode(b[at], b[at + 1], b[at + 2], b[at + 3]);
      case 5:
        return String.fromCharCode(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4]);
      default:
        return String.fromCharCode(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4], b[at + 5]);
    }
  }
}

function blockBits(size: number): number {
  if (size + SLACK > 2 ** 30) throw outOfMemory(2 ** 30);
  return Math.max(SMALLEST_BLOCK_BITS, 32 - Math.clz32(size + SLACK - 1));
}

function outOfMemory(room: number): AwkError {
  return new AwkError(
    `out of memory: the strings and buffers in use need more than the ${Math.round(room / 2 ** 20)} MB that the text heap can give`,
  );
}
