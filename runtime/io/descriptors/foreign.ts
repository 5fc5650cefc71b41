import { existsSync, fstatSync, lstatSync, readdirSync, type Stats } from 'node:fs';

const READ_AND_WRITE = 0o600;

interface Descriptor {
  readonly fd: number;
  readonly stats: Stats;
}

/**
 * The open descriptors above 2 that are not Node's own. Node's lie among the inherited ones under the same small
 * numbers, and a write to one of them would crash it.
 */
export function findForeignDescriptors(): number[] {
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
