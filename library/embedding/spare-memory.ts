import { type LoadedKernel, loadKernel } from '../../runtime/kernel/load';

/**
 * Hands the heap's memory from one run to the next. V8 does not count it towards a collection, so new reservations
 * would pile up. It is held weakly, so that a thread that has stopped running awk gives it back.
 */
export class SpareMemory {
  /** There are several only if a run has started another. */
  private readonly spares: WeakRef<LoadedKernel>[] = [];

  lend<Result>(use: (memory: LoadedKernel) => Result): Result {
    const memory = this.spares.pop()?.deref() ?? loadKernel(true);
    try {
      return use(memory);
    } finally {
      this.spares.push(new WeakRef(memory));
    }
  }
}
