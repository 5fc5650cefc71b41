import { addressSpaceLimit, freeAddressSpace } from '../address-space';
import { AwkError } from '../errors';

const MB = 2 ** 20;
const CHECK_EVERY = 16 * MB;
/** Below this, V8 need not be asked for its limit: loading node:v8 takes milliseconds. */
const SURELY_FITS = 32 * MB;
/**
 * The part of V8's limit that only young objects can use.
 * It is larger from Node 24 on, but then so is the default limit.
 */
const YOUNG_GENERATION = 48 * MB;
/** What a collection may map while it runs, beside a part that grows with the heap. */
const ROOM_TO_COLLECT = 192 * MB;
const LEAST_TOTAL = 3300 * MB;
/** V8 slows to a crawl and then aborts when its heap is nearly full. */
const USABLE_SHARE = 0.55;
const LONGEST_LIST = 80_000_000;

/** A guess at the bytes of a small object, such as a boxed value or a link of a rope. */
export const SMALL_OBJECT = 64;

const loadV8 = (): typeof import('node:v8') => require('node:v8') as typeof import('node:v8');

/**
 * Ends a run that keeps growing with an error of ours, before V8 or the system kills it.
 * Code that allocates charges a rough size, which only decides when the real use is measured.
 */
export class MemoryBudget {
  /** The bytes of the text heap, which V8 does not count. */
  textBytes = 0;
  private credit = CHECK_EVERY;
  private forgiven = 0;

  /** Call this before allocating. */
  charge(bytes: number): void {
    if ((this.credit -= bytes) < 0) this.check(bytes);
  }

  /**
   * For an allocation that will stay mostly untouched,
   * so that it neither counts nor causes a measurement.
   */
  forgive(bytes: number): void {
    this.credit += bytes;
    this.forgiven += bytes;
  }

  private check(wanted: number): void {
    this.credit = CHECK_EVERY;
    if (!this.shortage(wanted, 1)) return;
    collectGarbage();
    // Without a margin, a run just under the limit would do little but collect.
    const error = this.shortage(wanted, 0.8);
    if (error) throw error;
  }

  /** The error to give if more than this share of a limit is used. */
  private shortage(wanted: number, share: number): AwkError | undefined {
    const { heapUsed, external, rss } = memoryUsage();
    const total = heapUsed + external + this.textBytes - this.forgiven + wanted;
    if (total < SURELY_FITS) return undefined;
    // A container's limit is enforced by SIGKILL, which would lose the output.
    // Freed memory may stay resident, so the total must agree.
    const container = process.constrainedMemory() || Infinity;
    if (rss + 2 * CHECK_EVERY > share * container && total > container / 2)
      return overQuota(container, '');
    if (share * freeAddressSpace() < wanted + ROOM_TO_COLLECT + heapUsed / 2)
      return overQuota(addressSpaceLimit(), ' of address space (ulimit -v)');
    if (heapUsed < SURELY_FITS && total < LEAST_TOTAL * share) return undefined;
    const usable = usableHeap();
    const isShort = heapUsed > share * usable || total > share * Math.max(usable, LEAST_TOTAL);
    return isShort ? outOfMemory('the arrays and strings of the program are too large') : undefined;
  }
}

/** V8 aborts the process when a JavaScript array grows beyond about a gigabyte. */
export function checkListLength(length: number): void {
  if (length > LONGEST_LIST) throw new AwkError(`out of memory: V8 cannot list ${length} elements`);
}

function memoryUsage(): NodeJS.MemoryUsage {
  const usage = process.memoryUsage();
  // Bun counts all the address space that the text heap has reserved.
  return process.versions.bun ? { ...usage, heapUsed: usage.rss, external: 0 } : usage;
}

function usableHeap(): number {
  // Bun has no such limit, and makes one up from its present size.
  if (process.versions.bun) return LEAST_TOTAL;
  return (
    Math.min(loadV8().getHeapStatistics().heap_size_limit - YOUNG_GENERATION, chosenOldSpace()) *
    USABLE_SHARE
  );
}

/**
 * V8 tells only the sum of its generations,
 * and leaves the young one as large when the old one is made small.
 */
function chosenOldSpace(): number {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const megabytes = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Number(megabytes) * MB || Infinity;
}

function overQuota(bytes: number, kind: string): AwkError {
  return new AwkError(
    `out of memory: the process may use only ${Math.round(bytes / MB)} MB${kind}`,
  );
}

function outOfMemory(cause: string): AwkError {
  return new AwkError(
    `out of memory: ${cause}; NODE_OPTIONS=--max-old-space-size=MEGABYTES raises the limit`,
  );
}

function collectGarbage(): void {
  const { runInNewContext } = require('node:vm') as typeof import('node:vm');
  try {
    loadV8().setFlagsFromString('--expose-gc');
    runInNewContext('gc()');
    if (!globalThis.gc) loadV8().setFlagsFromString('--no-expose-gc');
  } catch {
    // Without a collection, garbage counts too, and the run meets its limit a little sooner.
  }
}
