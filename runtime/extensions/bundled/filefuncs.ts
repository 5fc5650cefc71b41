import { statfsSync } from 'node:fs';
import { SystemError } from '../../io/system-error';
import { upToNul } from '../../io/system-names';
import type { Awk, AwkArray } from '../api';
import { orErrno, pathOf } from './files/paths';
import { describeStatus, statusOf } from './files/status';
import { FTS, TreeWalk } from './files/tree-walk';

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
