import { type BigIntStats, statfsSync } from 'node:fs';
import { upToNul } from '../../io/file-names';
import { SystemError } from '../../io/system-error';
import type { Awk, AwkArray } from '../api';
import { namesIn, orErrno, pathOf } from './files/paths';
import { describeStatus, statusOf } from './files/status';

/** The values are glibc's. NOCHDIR changes nothing, as the walk never changes directory. */
const FTS = {
  COMFOLLOW: 1,
  LOGICAL: 2,
  NOCHDIR: 4,
  PHYSICAL: 16,
  SEEDOT: 32,
  XDEV: 64,
  SKIP: 512,
} as const;

const ALL_FLAGS = Object.values(FTS).reduce<number>((all, flag) => all | flag, 0);

export default function filefuncs(awk: Awk): void {
  const systemCall = (action: () => void): number =>
    orErrno(awk, -1, () => {
      action();
      return 0;
    });
  for (const [name, flag] of Object.entries(FTS)) awk.variables.set(`FTS_${name}`, flag);

  awk.defineFunction('chdir', ['string'], (path) => systemCall(() => process.chdir(upToNul(path))));
  awk.defineFunction('stat', ['string', 'array', 'rest'], (path, data, follow) =>
    systemCall(() => {
      data.clear();
      describeStatus(data, path, path, statusOf(path, follow.length > 0));
    }),
  );
  awk.defineFunction('statvfs', ['string', 'array'], (path, data) =>
    systemCall(() => describeFileSystem(data, path)),
  );
  awk.defineFunction('fts', ['array', 'number', 'array'], (roots, flags, data) =>
    systemCall(() => walkTrees(roots, flags, data)),
  );
}

function describeFileSystem(data: AwkArray, path: string): void {
  data.clear();
  const { bsize, blocks, bfree, bavail, files, ffree } = statfsSync(pathOf(path));
  const facts = { bsize, frsize: bsize, blocks, bfree, bavail, files, ffree, favail: ffree };
  for (const [key, value] of Object.entries(facts)) data.set(key, value);
}

function walkTrees(roots: AwkArray, flags: number, data: AwkArray): void {
  if (flags & ~ALL_FLAGS || !(flags & FTS.LOGICAL) === !(flags & FTS.PHYSICAL))
    throw SystemError.of('EINVAL');
  const paths = roots.keys().map((key) => {
    const path = roots.get(key) ?? '';
    if (typeof path !== 'object') return `${path}`;
    if (path.type === 'array') throw new Error('the list of paths must not hold a subarray');
    return path.text;
  });
  data.clear();
  const walk = new TreeWalk(flags);
  for (const path of paths) walk.visitRoot(data, path);
  if (walk.failure) throw walk.failure;
}

interface Entry {
  readonly name: string;
  readonly path: string;
  /** The directories above it, the root first. */
  readonly ancestors: readonly BigIntStats[];
}

/** One call of `fts`. */
class TreeWalk {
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
