import { closeSync, constants, openSync } from 'node:fs';
import { system } from './system';
import { codeOf } from './system-error';

/** Left free, once the limit is known, for commands, threads and extensions. */
const SPARE_DESCRIPTORS = 24;

type Closer = (fd: number) => void;

/** An open file that can give up its descriptor, and take another when it is next used. */
export interface Suspendable {
  suspend(): void;
}

/**
 * Opens descriptors, and makes room for them by suspending the output files that were
 * written longest ago.
 */
export class DescriptorPool {
  /**
   * For each descriptor, a closer for each stream that uses it.
   * Only an inherited one can have several.
   */
  private readonly users = new Map<number, Closer[]>();
  /** In the order of their last use. */
  private readonly suspendable = new Set<Suspendable>();
  private mostSuspendable = Infinity;

  /** An embedder gives an empty set, as the descriptors of the process are its own. */
  constructor(private inherited?: Set<number>) {}

  /** Throws Node's own errors. */
  open(path: string | Buffer, flags: number): number {
    if (this.suspendable.size >= this.mostSuspendable) this.suspendOldest();
    return this.adopt(this.withRoom(() => openSync(path, flags)));
  }

  adopt(fd: number, closer: Closer = closeSync): number {
    this.users.set(fd, [...(this.users.get(fd) ?? []), closer]);
    return fd;
  }

  /**
   * Ends one use of a descriptor, and closes it after the last.
   * Standard input, output and error stay open.
   */
  close(fd: number, specialCloser?: Closer): void {
    const closers = this.users.get(fd) ?? [];
    const closer = closers.pop();
    if (!closer || closers.length > 0) return;
    this.users.delete(fd);
    this.inherited?.delete(fd);
    (specialCloser ?? closer)(fd);
  }

  /** The descriptors above 2 that the process was started with, and that are still open. */
  get inheritedDescriptors(): ReadonlySet<number> {
    return (this.inherited ??= new Set(
      this.withRoom(system.foreignDescriptors).filter((fd) => !this.users.has(fd)),
    ));
  }

  markUsed(file: Suspendable): void {
    this.suspendable.delete(file);
    this.suspendable.add(file);
  }

  forget(file: Suspendable): void {
    this.suspendable.delete(file);
  }

  /** Repeats an action that fails for want of descriptors, as long as some can be freed. */
  withRoom<Result>(action: () => Result): Result {
    for (;;) {
      try {
        return action();
      } catch (error) {
        if (!isOutOfDescriptors(error) || this.suspendable.size === 0) throw error;
        this.mostSuspendable = Math.max(1, this.suspendable.size - SPARE_DESCRIPTORS);
        while (this.suspendable.size >= this.mostSuspendable) this.suspendOldest();
      }
    }
  }

  /** Sees to it that `count` descriptors are free, for a use that cannot be repeated. */
  reserve(count: number): void {
    const taken: number[] = [];
    const path = system.devicePath('/dev/null');
    try {
      while (taken.length < count)
        taken.push(this.withRoom(() => openSync(path, constants.O_RDONLY)));
    } catch (error) {
      // A process that may not open the device cannot tell, and takes its chance.
      if (isOutOfDescriptors(error)) throw error;
    } finally {
      for (const fd of taken) closeSync(fd);
    }
  }

  private suspendOldest(): void {
    const [oldest] = this.suspendable;
    this.suspendable.delete(oldest);
    oldest.suspend();
  }
}

function isOutOfDescriptors(error: unknown): boolean {
  const code = codeOf(error);
  return code === 'EMFILE' || code === 'ENFILE';
}
