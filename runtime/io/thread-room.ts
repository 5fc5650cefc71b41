import { readFileSync } from 'node:fs';

/** Threads reserve gigabytes that they never touch, and V8 aborts the process if it cannot have its share. */
const LEAST_ADDRESS_SPACE = 16 * 2 ** 30;

/** False under a tight `ulimit -v`. */
export function hasRoomForThreads(): boolean {
  try {
    return !(Number(/^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1]) < LEAST_ADDRESS_SPACE);
  } catch {
    return true;
  }
}
