import type { BigIntStats } from 'node:fs';
import { SystemError } from '../../../io/system-error';
import type { AwkArray } from '../../api';
import { namesIn } from './paths';
import { describeStatus, statusOf } from './status';

/** The values are glibc's. NOCHDIR changes nothing, as the walk never changes directory. */
export const FTS = {
  COMFOLLOW: 1,
  LOGICAL: 2,
  NOCHDIR: 4,
  PHYSICAL: 16,
  SEEDOT: 32,
  XDEV: 64,
  SKIP: 512,
} as const;

interface Entry {
  readonly name: string;
  readonly path: string;
  /** The directories above it, the root first. */
  readonly ancestors: readonly BigIntStats[];
}

/** One call of `fts`. */
export class TreeWalk {
  /** The last failure, if any. */
  failure: SystemError | undefined = undefined;

  constructor(private readonly flags: number) {}

  /** As in gawk, a root is filed under the last part of its path. */
  visitRoot(results: AwkArray, path: string): void {
    const name = path === '/' ? path : path.slice(path.lastIndexOf('/') + 1);
    results.delete(name);
    this.visit(results.array(name), { name, path, ancestors: [] });
  }

  private visit(target: AwkArray, entry: Entry): void {
    const { flags } = this;
    const { name, path, ancestors } = entry;
    let own = target;
    try {
      const stats = this.statusOf(entry);
      const isEntered = stats.isDirectory() && (ancestors.length === 0 || name !== '..');
      if (isEntered) own = target.array('.');
      own.set('path', path);
      describeStatus(own.array('stat'), name, path, stats);
      if (
        !isEntered ||
        flags & FTS.SKIP ||
        (flags & FTS.XDEV && stats.dev !== (ancestors[0] ?? stats).dev)
      )
        return;
      if (ancestors.some(({ dev, ino }) => dev === stats.dev && ino === stats.ino))
        throw SystemError.of('ELOOP');
      const above = [...ancestors, stats];
      for (const child of [...(flags & FTS.SEEDOT ? ['..'] : []), ...namesIn(path)]) {
        this.visit(target.array(child), {
          name: child,
          path: `${path.replace(/\/$/, '')}/${child}`,
          ancestors: above,
        });
      }
    } catch (error) {
      this.failure = SystemError.from(error);
      own.set('path', path);
      own.set('error', this.failure.reason);
    }
  }

  private statusOf({ path, ancestors }: Entry): BigIntStats {
    const link = statusOf(path, false);
    const follows =
      this.flags & FTS.LOGICAL || (this.flags & FTS.COMFOLLOW && ancestors.length === 0);
    try {
      return follows && link.isSymbolicLink() ? statusOf(path, true) : link;
    } catch {
      // A link that leads nowhere is described itself.
      return link;
    }
  }
}
