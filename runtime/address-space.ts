// What `ulimit -v` allows. V8 aborts the process if it cannot have its share,
// so we must stop short of that limit.
import { readFileSync } from 'node:fs';

/** Threads reserve gigabytes that they never touch. */
const LEAST_FOR_THREADS = 16 * 2 ** 30;

/** In bytes. Infinite if there is none, or if the system does not tell. */
export function addressSpaceLimit(): number {
  return numberIn('/proc/self/limits', /^Max address space +(\d+)/m) ?? Infinity;
}

export function freeAddressSpace(): number {
  const limit = addressSpaceLimit();
  return limit === Infinity
    ? limit
    : limit - 1024 * (numberIn('/proc/self/status', /^VmSize:\s+(\d+)/m) ?? 0);
}

export function hasRoomForThreads(): boolean {
  return addressSpaceLimit() >= LEAST_FOR_THREADS;
}

function numberIn(path: string, pattern: RegExp): number | undefined {
  try {
    const found = pattern.exec(readFileSync(path, 'latin1'));
    return found ? Number(found[1]) : undefined;
  } catch {
    return undefined;
  }
}
