import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  lstatSync,
  openSync,
  readdirSync,
  type Stats,
} from 'node:fs';
import { codeOf } from './system-error';

/** Left free, once the limit is known, for commands, threads and extensions. */
const SPARE_DESCRIPTORS = 24;

type Closer = (fd: number) => void;

/** An open file that can give up its descriptor, and take another when it is next used. */
export interface Suspendable {
  suspend(): void;
}

/** Opens descriptors, and makes room for them by suspending the output files that were written longest ago. */
export class DescriptorPool {
  /** For each descriptor, a closer for each stream that uses it. Only an inherited one can have several. */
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

  /** Ends one use of a descriptor, and closes it after the last. Standard input, output and error stay open. */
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
      this.withRoom(findForeignDescriptors).filter((fd) => !this.users.has(fd)),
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
        const code = codeOf(error);
        if ((code !== 'EMFILE' && code !== 'ENFILE') || this.suspendable.size === 0) throw error;
        this.mostSuspendable = Math.max(1, this.suspendable.size - SPARE_DESCRIPTORS);
        while (this.suspendable.size >= this.mostSuspendable) this.suspendOldest();
      }
    }
  }

  /** Sees to it that `count` descriptors are free, for a use that cannot be repeated. */
  reserve(count: number): void {
    const taken: number[] = [];
    try {
      while (taken.length < count)
        taken.push(this.withRoom(() => openSync('/dev/null', constants.O_RDONLY)));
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

const READ_AND_WRITE = 0o600;

interface Descriptor {
  readonly fd: number;
  readonly stats: Stats;
}

/**
 * The open descriptors above 2 that are not Node's own. Node's lie among the inherited ones under the same small
 * numbers, and a write to one of them would crash it.
 */
function findForeignDescriptors(): number[] {
  if (!existsSync('/dev/fd')) return [];
  const open = readdirSync('/dev/fd')
    .map(Number)
    .filter((fd) => fd > 2)
    .flatMap(describe);
  const pipes = open.filter(({ stats }) => stats.isFIFO());
  return open
    .filter((one) => !pipes.some((other) => areEndsOfOnePipe(one, other)))
    .map(({ fd }) => fd);
}

function describe(fd: number): Descriptor[] {
  try {
    const stats = fstatSync(fd);
    // Event queues and counters have no file type.
    return stats.isFile() || stats.isFIFO() || stats.isSocket() || stats.isCharacterDevice()
      ? [{ fd, stats }]
      : [];
  } catch {
    // The listing's own descriptor, closed by now.
    return [];
  }
}

/** Node signals itself through pipes of which it holds both ends. */
function areEndsOfOnePipe(one: Descriptor, other: Descriptor): boolean {
  const isSame = one.stats.ino === other.stats.ino && one.stats.dev === other.stats.dev;
  return isSame && (accessOf(one.fd) ^ accessOf(other.fd)) === READ_AND_WRITE;
}

/** The entry in /dev/fd is readable and writable as the descriptor is. */
function accessOf(fd: number): number {
  return (lstatSync(`/dev/fd/${fd}`, { throwIfNoEntry: false })?.mode ?? 0) & READ_AND_WRITE;
}
