import { opendirSync } from 'node:fs';
import { upToNul } from '../../../io/file-names';
import { encode, fromByteStringLossless } from '../../../text/utf8';
import type { Awk, AwkArray } from '../../api';

/** A file name as C would pass it to the system. */
export function pathOf(name: string): Buffer {
  return encode(upToNul(name));
}

/** The names in a directory, in the system's order and without `.` and `..`. */
export function namesIn(directory: string): string[] {
  const entries = opendirSync(pathOf(directory), { encoding: 'latin1' });
  try {
    const names: string[] = [];
    for (let entry; (entry = entries.readSync());) names.push(fromByteStringLossless(entry.name));
    return names;
  } finally {
    entries.closeSync();
  }
}

/** The result of an action on files, or else `fallback`, with the cause in ERRNO. */
export function orErrno<Result>(awk: Awk, fallback: Result, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (typeof (error as NodeJS.ErrnoException).errno !== 'number') throw error;
    awk.setErrno(error);
    return fallback;
  }
}

/** Whether the program has switched something on by creating `PROCINFO[key]`. */
export function isInProcinfo(awk: Awk, key: string): boolean {
  return (awk.variables.get('PROCINFO') as AwkArray | undefined)?.has(key) ?? false;
}
