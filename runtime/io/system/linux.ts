// The short cuts that Linux offers. Where /proc is missing, each gives way to the portable method.
import { constants, readlinkSync, statSync } from 'node:fs';
import { Backoff } from '../backoff';
import { findForeignDescriptors, type PipeEnd, posix, statsOf } from './posix';
import type { Descriptors, NonBlockingReader, PipeMaker, System, Watchdog } from './system';

const loadShell = (): typeof import('./shell') => require('./shell') as typeof import('./shell');

/** /dev/null, /dev/zero, /dev/full and their kin. */
const MEMORY_DEVICES = 1;
const OFFER_LIMIT_MS = 2000;

/**
 * A here-document is a pipe in dash and busybox. bash may use a file, but has process substitution.
 */
const OFFER = `if [ -z "$BASH_VERSION" ]; then offer() { exec 9<<END
END
}; else set +o posix; eval 'offer() { exec 9< <(:); }'; fi; offer`;

export const linux: System = {
  ...posix,
  isTerminal(fd) {
    const stats = statsOf(fd);
    return stats?.isCharacterDevice() === true && stats.rdev >> 8 !== MEMORY_DEVICES;
  },
  foreignDescriptors: () => findForeignDescriptors(unpairedByInode),
  nonBlockingReader: (fd, descriptors) =>
    reopenNonBlocking(fd, descriptors) ?? posix.nonBlockingReader(fd, descriptors),
  watchdog: (isEmbedded) => new (loadShell().ShellWatchdog)(isEmbedded, true),
  pipeMaker(watchdog) {
    const borrow = hasOwnProc() && watchdog.send(OFFER) ? pipeBorrower(watchdog) : undefined;
    return (nonBlocking) => borrow?.(nonBlocking) ?? loadShell().makeFifo(nonBlocking);
  },
};

/** A /proc from another namespace has other processes under our numbers. */
function hasOwnProc(): boolean {
  try {
    return readlinkSync('/proc/self') === String(process.pid);
  } catch {
    return false;
  }
}

function unpairedByInode(pipes: readonly PipeEnd[]): PipeEnd[] {
  const arePair = (one: PipeEnd, other: PipeEnd): boolean =>
    one.stats.ino === other.stats.ino &&
    one.stats.dev === other.stats.dev &&
    one.isWritable !== other.isWritable;
  return pipes.filter((one) => !pipes.some((other) => arePair(one, other)));
}

/** A pipe or terminal can be opened anew, with flags that other processes do not share. */
function reopenNonBlocking(fd: number, descriptors: Descriptors): NonBlockingReader | undefined {
  const { O_RDONLY, O_NONBLOCK, O_NOCTTY } = constants;
  let reopened: number;
  try {
    reopened = descriptors.open(`/proc/self/fd/${fd}`, O_RDONLY | O_NONBLOCK | O_NOCTTY);
  } catch {
    return undefined;
  }
  return {
    use: (action) => action(reopened),
    close(): void {
      descriptors.close(reopened);
      descriptors.close(fd);
    },
  };
}

/**
 * The watchdog's shell holds a new pipe as its descriptor 9. We open that under /proc,
 * and have it make the next. Unlike a FIFO, this takes no process and no temporary folder.
 */
function pipeBorrower(watchdog: Watchdog): PipeMaker {
  const path = `/proc/${watchdog.pid}/fd/9`;
  let takenInode: number | undefined;
  let works = true;

  function awaitOffer(): boolean {
    const backoff = new Backoff(OFFER_LIMIT_MS);
    do {
      const stats = statSync(path, { throwIfNoEntry: false });
      if (stats && stats.ino !== takenInode) {
        takenInode = stats.ino;
        return stats.isFIFO();
      }
    } while (watchdog.send('') && backoff.pause());
    return false;
  }

  return (nonBlocking) => {
    try {
      works &&= awaitOffer();
      return works ? loadShell().openEnds(path, nonBlocking) : undefined;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EMFILE') throw error;
      works = false;
      return undefined;
    } finally {
      watchdog.send(works ? 'offer' : 'exec 9<&-');
    }
  };
}
