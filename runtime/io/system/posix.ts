// macOS, the BSDs, and whatever else has /bin/sh.
import { fstatSync, readdirSync, renameSync, type Stats, statSync, writeSync } from 'node:fs';
import type { Descriptors, NonBlockingReader, System } from './system';

const loadShell = (): typeof import('./shell') => require('./shell') as typeof import('./shell');

/** So many descriptors are tried where /dev/fd cannot be listed. */
const UNLISTED_DESCRIPTORS = 64;
const PERMISSIONS = 0o777;

export const posix: System = {
  pathDelimiter: ':',
  hasTextMode: false,
  servicesFile: '/etc/services',
  hasFolder: (name) => name.includes('/'),
  devicePath: (name) => name,
  expandOperand: (operand) => [operand],
  usesUtf8: ({ LC_ALL, LC_CTYPE, LANG }) => /utf-?8/i.test(LC_ALL || LC_CTYPE || LANG || ''),
  // The tty module takes milliseconds to load.
  isTerminal(fd) {
    const stats = statsOf(fd);
    return stats?.isCharacterDevice() === true && stats.rdev !== nullDevice();
  },
  write: (fd, from, at, length) => writeSync(fd, from, at, length),
  replaceFile: (from, to) => renameSync(from, to),
  foreignDescriptors: () => findForeignDescriptors(unpairedByOrder),
  nonBlockingReader: switchToNonBlocking,
  shellWith: (environment) => loadShell().shellWith(environment),
  onPty: (command, environment) => loadShell().onPty(command, environment),
  toolCommand: (tool, args, environment) => loadShell().toolCommand(tool, args, environment),
  watchdog: (isEmbedded) => new (loadShell().ShellWatchdog)(isEmbedded, false),
  pipeMaker: () => loadShell().makeFifo,
};

export function statsOf(fd: number): Stats | undefined {
  try {
    return fstatSync(fd);
  } catch {
    return undefined;
  }
}

function nullDevice(): number | undefined {
  try {
    return statSync('/dev/null').rdev;
  } catch {
    return undefined;
  }
}

export interface PipeEnd {
  readonly fd: number;
  readonly stats: Stats;
  readonly isWritable: boolean;
}

/**
 * Node's descriptors lie among the inherited ones, under the same small numbers, and a write to
 * one could crash it. They are event queues, which have no file type on Linux and pass for
 * pipes without permissions on macOS, and pipes of which Node holds both ends. `unpaired` picks
 * the other pipes.
 */
export function findForeignDescriptors(
  unpaired: (pipes: readonly PipeEnd[], firstQueue: number) => PipeEnd[],
): number[] {
  const foreign: number[] = [];
  const pipes: PipeEnd[] = [];
  let firstQueue = Infinity;
  for (const fd of listDescriptors()) {
    const stats = statsOf(fd);
    if (!stats || stats.isDirectory() || stats.isBlockDevice()) continue;
    if (stats.isFile() || stats.isSocket() || stats.isCharacterDevice()) foreign.push(fd);
    else if (stats.isFIFO() && stats.mode & PERMISSIONS)
      pipes.push({ fd, stats, isWritable: isWritable(fd) });
    else firstQueue = Math.min(firstQueue, fd);
  }
  return [...foreign, ...unpaired(pipes, firstQueue).map(({ fd }) => fd)];
}

function listDescriptors(): number[] {
  let listed: number[] = [];
  try {
    listed = readdirSync('/dev/fd').map(Number);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EMFILE') throw error;
  }
  // FreeBSD lists only the first three, whatever is open.
  if (listed.length <= 3) listed = Array.from({ length: UNLISTED_DESCRIPTORS }, (_, fd) => fd);
  return listed.filter((fd) => fd > 2).sort((left, right) => left - right);
}

/** The system checks the descriptor's mode before it sees that there is nothing to write. */
function isWritable(fd: number): boolean {
  try {
    writeSync(fd, Buffer.alloc(1), 0, 0);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EBADF';
  }
}

/**
 * On macOS the two ends of a pipe have nothing in common. But Node takes the lowest free numbers:
 * first for an event queue, and then for each pipe's reading end before its writing end. So a pipe
 * below the queue is foreign, as is one that breaks that order. Of two like ends in a row either
 * may be the foreign one. Both count, unless a free number lies between them.
 */
function unpairedByOrder(pipes: readonly PipeEnd[], firstQueue: number): PipeEnd[] {
  let firstFree = firstQueue;
  while (firstFree < Infinity && statsOf(firstFree)) firstFree++;
  const isAmongNodes = ({ fd }: PipeEnd): boolean => fd > firstQueue || firstQueue === Infinity;
  const runs = [
    pipes.filter((end) => isAmongNodes(end) && end.fd < firstFree),
    pipes.filter(({ fd }) => fd > firstFree),
  ];
  const breaksOrder = ({ isWritable }: PipeEnd, index: number, run: PipeEnd[]): boolean =>
    isWritable === (run[index - 1]?.isWritable ?? true) ||
    isWritable === (run[index + 1]?.isWritable ?? false);
  return [
    ...pipes.filter((end) => !isAmongNodes(end)),
    ...runs.flatMap((run) => run.filter(breaksOrder)),
  ];
}

/** For a pipe or socket, the undocumented handle of an idle net.Socket switches the flag. */
function switchToNonBlocking(fd: number, descriptors: Descriptors): NonBlockingReader | undefined {
  // Another runtime's socket would start to read.
  if (process.versions.bun ?? process.versions.deno) return undefined;
  const { Socket } = require('node:net') as typeof import('node:net');
  let socket: import('node:net').Socket & { _handle?: { setBlocking?(blocking: boolean): void } };
  try {
    socket = new Socket({ fd, readable: false, writable: false }).unref();
  } catch {
    return undefined;
  }
  const setBlocking = socket._handle?.setBlocking?.bind(socket._handle);
  if (!setBlocking) return undefined;
  return {
    use(action): number {
      setBlocking(false);
      try {
        return action(fd);
      } finally {
        setBlocking(true);
      }
    },
    close: () => descriptors.close(fd, () => socket.destroy()),
  };
}
