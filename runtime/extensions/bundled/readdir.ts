import { codeOf } from '../../io/system-error';
import type { Awk, InputRecord } from '../api';
import { isInProcinfo, namesIn } from './files/paths';
import { statusOf, typeOf } from './files/status';

export default function readdir(awk: Awk): void {
  awk.addInputParser(({ name, errorCode }) =>
    errorCode === 'EISDIR' ? entriesOf(name, isInProcinfo(awk, 'readdir_override')) : undefined,
  );
}

/** `inode/name/type` for each entry. */
function* entriesOf(directory: string, laysOutFields: boolean): Generator<InputRecord> {
  for (const name of ['.', '..', ...namesIn(directory)]) {
    const [inode, type] = identify(`${directory}/${name}`) ?? [];
    if (inode === undefined) continue;
    const text = `${inode}/${name}/${type}`;
    const nameEnd = text.length - 2;
    yield {
      text,
      fields: laysOutFields
        ? [
            [0, inode.length],
            [inode.length + 1, nameEnd],
            [nameEnd + 1, text.length],
          ]
        : undefined,
    };
  }
}

/** Node lists no inode numbers, so each entry is looked at. One that is gone by now is left out. */
function identify(path: string): [inode: string, type: string] | undefined {
  try {
    const stats = statusOf(path, false);
    return [`${stats.ino}`, typeOf(stats).letter];
  } catch (error) {
    return codeOf(error) === 'ENOENT' ? undefined : ['0', 'u'];
  }
}
