import { constants, fstatSync, type Stats, statSync } from 'node:fs';
import type { ByteSink, ByteSource, OperandSource } from './channel';
import {
  APPENDING,
  DescriptorSink,
  FileSink,
  FileSource,
  type SourceContext,
  TRUNCATING,
  WaitingSource,
} from './descriptors';
import { descriptorNamed, systemPath } from './file-names';
import { Flushing } from './output';
import { system } from './system';
import { SystemError } from './system-error';
import { statsOf } from './system/posix';

export interface OpenFile {
  readonly fd: number;
  readonly stats: Stats;
}

export interface Destination {
  readonly sink: ByteSink;
  readonly flushing: Flushing;
  /** It is a file that is appended to, and not empty. */
  readonly hasText?: boolean;
}

/**
 * Tells, on closing, if a regular file has shrunk before all of it was read.
 * Only then, as other threads may read it too.
 */
export function noticingTruncation(
  source: ByteSource,
  { fd, stats }: OpenFile,
  onTruncated: () => void,
): ByteSource {
  let unread = stats.size;
  return {
    read(into, at, length): number {
      const count = source.read(into, at, length);
      unread -= count;
      return count;
    },
    close(): number {
      const hasShrunk = unread > 0 && fstatSync(fd).size < stats.size;
      const status = source.close();
      if (hasShrunk) onTruncated();
      return status;
    },
  };
}

/** Opens files by their awk names. Every method throws a SystemError that names the file. */
export class Files {
  constructor(private readonly context: SourceContext) {}

  openForReading(name: string): OpenFile {
    const action = `cannot open "${name}" for reading`;
    const file = this.open(name, descriptorNamed(name, 'read'), constants.O_RDONLY, action);
    if (!file.stats.isDirectory()) return file;
    this.context.pool.close(file.fd);
    throw SystemError.of('EISDIR', action);
  }

  source(name: string, { fd, stats }: OpenFile = this.openForReading(name)): ByteSource {
    return stats.isFile()
      ? new FileSource(fd, name, this.context)
      : new WaitingSource(fd, name, this.context);
  }

  destination(name: string, append: boolean): Destination {
    const { pool } = this.context;
    const special = descriptorNamed(name, 'write');
    const { fd, stats } = this.open(
      name,
      special,
      append ? APPENDING : TRUNCATING,
      `cannot redirect to "${name}"`,
    );
    const canReopen = special === undefined && stats.isFile();
    const sink = canReopen
      ? new FileSink(fd, systemPath(name), pool)
      : new DescriptorSink(fd, pool);
    return {
      sink,
      flushing: canReopen ? Flushing.InBulk : flushingFor(fd),
      hasText: canReopen && stats.size > 0,
    };
  }

  standardSource(): OperandSource {
    const stats = statsOf(0);
    if (!stats?.isFile()) return new WaitingSource(0, '-', this.context);
    return Object.assign(new FileSource(0, '-', this.context), {
      file: { fd: undefined, size: stats.size },
    });
  }

  standardDestination(fd: 1 | 2): Destination {
    return {
      sink: new DescriptorSink(fd, this.context.pool),
      flushing: fd === 1 ? flushingFor(fd) : Flushing.AtOnce,
    };
  }

  private open(name: string, special: number | undefined, flags: number, action: string): OpenFile {
    try {
      const fd =
        special !== undefined && special > 2
          ? this.claim(special)
          : this.openPath(systemPath(name), flags);
      return { fd, stats: fstatSync(fd) };
    } catch (error) {
      throw SystemError.from(error, action);
    }
  }

  private claim(fd: number): number {
    const { pool } = this.context;
    if (!pool.inheritedDescriptors.has(fd)) throw SystemError.of('ENOENT');
    return pool.adopt(fd);
  }

  private openPath(path: string | Buffer, flags: number): number {
    const { backlog, pool } = this.context;
    // Opening a FIFO waits for its other end, which may in turn be waiting for our output.
    if (!backlog.isEmpty && isFifo(path)) backlog.flush();
    backlog.flushPaced({ overdueOnly: true });
    return pool.open(path, flags);
  }
}

function isFifo(path: string | Buffer): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFIFO() === true;
  } catch {
    // Opening it will tell what is wrong, if anything is.
    return false;
  }
}

function flushingFor(fd: number): Flushing {
  if (system.isTerminal(fd)) return Flushing.AtOnce;
  const stats = statsOf(fd);
  return stats?.isFile() || stats?.isCharacterDevice() ? Flushing.InBulk : Flushing.WhenFull;
}
