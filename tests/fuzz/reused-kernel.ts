// The fuzzer's bundle has this in place of the kernel's loader. Reserving 2 GB for each run would
// take longer than the run, and memory that an earlier run has left dirty also shows up any read of
// bytes that were never written.
import { loadKernel as loadAnew, type LoadedKernel } from '../../runtime/kernel/load';

const loaded = new Map<string, LoadedKernel>();
let thread = 0;

export function loadKernel(wantSimd: boolean): LoadedKernel {
  const key = `${thread} ${wantSimd}`;
  if (!loaded.has(key)) loaded.set(key, loadAnew(wantSimd));
  return loaded.get(key)!;
}

/** Runs that are alive at the same time need a memory each. */
export function onThread<Result>(index: number, action: () => Result): Result {
  thread = index;
  try {
    return action();
  } finally {
    thread = 0;
  }
}
