// The fuzzer's bundle has this in place of the kernel's loader. Reserving 2 GB for each run would take longer than
// the run, and memory that an earlier run has left dirty also shows up any read of bytes that were never written.
import { type LoadedKernel, loadKernel as loadAnew } from '../../runtime/kernel/load';

const loaded = new Map<boolean, LoadedKernel>();

export function loadKernel(wantSimd: boolean): LoadedKernel {
  if (!loaded.has(wantSimd)) loaded.set(wantSimd, loadAnew(wantSimd));
  return loaded.get(wantSimd)!;
}
