import { freeAddressSpace } from '../address-space';
import { KERNEL_BINARY } from './binary.generated';
import type { Kernel } from './kernel';

const PAGE_BYTES = 65536;
/**
 * Just under 2 GiB, so that every address is a small integer to V8. Untouched pages cost nothing.
 */
const MOST_PAGES = 32767;
const FEWEST_PAGES = 256;
/** Under `ulimit -v`, arrays and V8 need the rest. */
const SHARE_OF_FREE_SPACE = 1 / 3;

export interface LoadedKernel {
  readonly memory: ArrayBufferLike;
  readonly kernel: Kernel;
}

/**
 * Reserves the memory of a text heap, with the SIMD kernel if it is wanted and the host can run it.
 */
export function loadKernel(wantSimd: boolean): LoadedKernel {
  if (wantSimd) {
    try {
      return withLargestMemory(simdKernel, MOST_PAGES);
    } catch {
      // No WebAssembly, no SIMD, or no address space for its guard pages:
      // the plain kernel needs none of them.
    }
  }
  const fitting = Math.floor((freeAddressSpace() * SHARE_OF_FREE_SPACE) / PAGE_BYTES);
  return withLargestMemory(plainKernel, Math.max(1, Math.min(fitting, MOST_PAGES)));
}

function withLargestMemory(load: (pages: number) => LoadedKernel, mostPages: number): LoadedKernel {
  for (let pages = mostPages; ; pages >>= 1) {
    try {
      return load(pages);
    } catch (error) {
      if (!(error instanceof RangeError) || pages < FEWEST_PAGES) throw error;
    }
  }
}

function simdKernel(pages: number): LoadedKernel {
  // V8 does not count shared memory towards its next collection,
  // which would otherwise start at once.
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
  const module = new WebAssembly.Module(Buffer.from(KERNEL_BINARY, 'base64'));
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  return { memory: memory.buffer, kernel: exports as unknown as Kernel };
}

function plainKernel(pages: number): LoadedKernel {
  const { PlainKernel } = require('./plain') as typeof import('./plain');
  const memory = new SharedArrayBuffer(pages * PAGE_BYTES);
  return { memory, kernel: new PlainKernel(Buffer.from(memory), new Int32Array(memory)) };
}
