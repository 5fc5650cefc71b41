import { type BigIntStats, constants, lstatSync, readlinkSync, statSync } from 'node:fs';
import { decode } from '../../../text/utf8';
import type { AwkArray } from '../../api';
import { pathOf } from './paths';

export interface FileType {
  readonly name: string;
  /** As `ls -l` and readdir show it. */
  readonly letter: string;
}

const TYPES: ReadonlyMap<number, FileType> = new Map([
  [constants.S_IFREG, { name: 'file', letter: 'f' }],
  [constants.S_IFDIR, { name: 'directory', letter: 'd' }],
  [constants.S_IFLNK, { name: 'symlink', letter: 'l' }],
  [constants.S_IFBLK, { name: 'blockdev', letter: 'b' }],
  [constants.S_IFCHR, { name: 'chardev', letter: 'c' }],
  [constants.S_IFIFO, { name: 'fifo', letter: 'p' }],
  [constants.S_IFSOCK, { name: 'socket', letter: 's' }],
]);
const BLOCK_BYTES = 512;

export function statusOf(path: string, followLink: boolean): BigIntStats {
  return (followLink ? statSync : lstatSync)(pathOf(path), { bigint: true });
}

export function typeOf({ mode }: BigIntStats): FileType {
  return TYPES.get(Number(mode) & constants.S_IFMT) ?? { name: 'unknown', letter: 'u' };
}

/** Fills an array as `stat` does. */
export function describeStatus(
  target: AwkArray,
  name: string,
  path: string,
  stats: BigIntStats,
): void {
  target.set('name', name);
  for (const key of [
    'dev',
    'ino',
    'mode',
    'nlink',
    'uid',
    'gid',
    'size',
    'blocks',
    'blksize',
  ] as const)
    target.set(key, Number(stats[key]));
  for (const key of ['atime', 'mtime', 'ctime'] as const)
    target.set(key, Math.floor(Number(stats[`${key}Ms`]) / 1000));
  target.set('devbsize', BLOCK_BYTES);
  if (stats.isBlockDevice() || stats.isCharacterDevice()) {
    const [major, minor] = deviceNumbers(stats.rdev);
    target.set('rdev', Number(stats.rdev));
    target.set('major', Number(major));
    target.set('minor', Number(minor));
  }
  target.set(
    'pmode',
    (stats.isFile() ? '-' : typeOf(stats).letter) + permissionsOf(Number(stats.mode)),
  );
  if (stats.isSymbolicLink()) target.set('linkval', decode(readlinkSync(pathOf(path), 'buffer')));
  target.set('type', typeOf(stats).name);
}

function deviceNumbers(device: bigint): [major: bigint, minor: bigint] {
  if (process.platform === 'darwin') return [(device >> 24n) & 0xffn, device & 0xffffffn];
  return [
    ((device >> 8n) & 0xfffn) | ((device >> 32n) & 0xfffff000n),
    (device & 0xffn) | ((device >> 12n) & 0xffffff00n),
  ];
}

function permissionsOf(mode: number): string {
  return ['-xSs', '-xSs', '-xTt']
    .map((executeLetters, who) => {
      const bits = mode >> (6 - 3 * who);
      const special = (mode >> (11 - who)) & 1;
      return (
        (bits & 4 ? 'r' : '-') + (bits & 2 ? 'w' : '-') + executeLetters[2 * special + (bits & 1)]
      );
    })
    .join('');
}
