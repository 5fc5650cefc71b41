import {
  closeSync,
  constants,
  copyFileSync,
  fchmodSync,
  fchownSync,
  linkSync,
  openSync,
  realpathSync,
  rmSync,
  type Stats,
  statSync,
} from 'node:fs';
import { basename, dirname } from 'node:path';
import { system } from '../../../io/system';
import type { Watchdog } from '../../../io/system/system';
import { decode, toByteStringLossless } from '../../../text/utf8';
import { pathOf } from './paths';

const PERMISSIONS = 0o1777;
const SET_IDS = 0o6000;

/** The new text of a file. It grows beside the file, which stays as it is until one rename. */
export class Replacement {
  readonly descriptor: number;
  /** Both are absolute, as the program may change directory. */
  private readonly path: string;
  private readonly temporary: Buffer;
  private isOpen = true;

  constructor(
    name: string,
    private readonly original: Stats,
    watchdog: Watchdog,
  ) {
    const folder = decode(realpathSync.native(pathOf(dirname(name)), 'buffer'));
    this.path = `${folder}/${basename(name)}`;
    this.temporary = pathOf(
      `${folder}/.tsawk-${process.pid}-${Math.random().toString(36).slice(2)}`,
    );
    watchdog.removeIfKilled(this.temporary, toByteStringLossless(name));
    this.descriptor = openSync(this.temporary, 'wx', 0o600);
  }

  /**
   * Whether the name now stands for other text than the original's, which a commit would destroy.
   */
  isOutdated(): boolean {
    const present = statSync(pathOf(this.path), { throwIfNoEntry: false });
    return (
      present !== undefined &&
      (present.ino !== this.original.ino || present.size < this.original.size)
    );
  }

  /** With a suffix, the original lives on under its name plus the suffix. */
  commit(backupSuffix = ''): void {
    fchmodSync(
      this.descriptor,
      this.original.mode & (this.keepOwner() ? PERMISSIONS | SET_IDS : PERMISSIONS),
    );
    this.close();
    if (backupSuffix !== '') this.backUp(pathOf(this.path + backupSuffix));
    system.replaceFile(this.temporary, pathOf(this.path));
  }

  /** Removes the new text, unless it was committed. */
  discard(): void {
    rmSync(this.temporary, { force: true });
    this.close();
  }

  private close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    closeSync(this.descriptor);
  }

  /** Only root can give a file away, but others may still be able to keep its group. */
  private keepOwner(): boolean {
    const { uid, gid } = this.original;
    for (const owner of [uid, -1]) {
      try {
        fchownSync(this.descriptor, owner, gid);
        return owner === uid;
      } catch {
        continue;
      }
    }
    return false;
  }

  private backUp(backup: Buffer): void {
    const path = pathOf(this.path);
    if (backup.equals(path)) return;
    rmSync(backup, { force: true });
    try {
      linkSync(path, backup);
    } catch {
      // Some file systems have no hard links.
      copyFileSync(path, backup, constants.COPYFILE_EXCL);
    }
  }
}
