// Sources and sinks on file descriptors.
// A descriptor that another process has made non-blocking is waited for.
import { constants, readSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { Backoff } from './backoff';
import type { ByteSink, ByteSource } from './channel';
import type { DescriptorPool, Suspendable } from './descriptor-pool';
import type { Backlog } from './output';
import { system } from './system';
import { codeOf, SystemError } from './system-error';
import { statsOf } from './system/posix';
import type { NonBlockingReader } from './system/system';

export const APPENDING = constants.O_WRONLY | constants.O_CREAT | constants.O_APPEND;
export const TRUNCATING = constants.O_WRONLY | constants.O_CREAT | constants.O_TRUNC;

/**
 * A descriptor that stays open until the sink is closed:
 * a pipe, a device, or one that was inherited.
 */
export class DescriptorSink implements ByteSink {
  constructor(
    private readonly fd: number,
    private readonly pool: DescriptorPool,
  ) {}

  write(from: Buffer, at: number, length: number): void {
    writeFully(this.fd, from, at, length);
  }

  close(): number {
    this.pool.close(this.fd);
    return 0;
  }
}

/**
 * A regular file. The pool may take its descriptor away; the next write then opens it
 * again, to append.
 */
export class FileSink implements ByteSink, Suspendable {
  /** An extension may change the working folder while the file is suspended. */
  private readonly folder = workingFolder();

  constructor(
    private fd: number | undefined,
    private readonly path: string | Buffer,
    private readonly pool: DescriptorPool,
  ) {
    pool.markUsed(this);
  }

  write(from: Buffer, at: number, length: number): void {
    try {
      this.fd ??= this.pool.open(this.presentPath(), APPENDING);
    } catch (error) {
      throw SystemError.from(error);
    }
    this.pool.markUsed(this);
    writeFully(this.fd, from, at, length);
  }

  suspend(): void {
    const { fd } = this;
    this.fd = undefined;
    if (fd !== undefined) this.pool.close(fd);
  }

  close(): number {
    this.pool.forget(this);
    this.suspend();
    return 0;
  }

  private presentPath(): string | Buffer {
    const { path, folder } = this;
    return folder === workingFolder() || isAbsolute(path.toString())
      ? path
      : Buffer.concat([Buffer.from(`${folder}/`), Buffer.from(path)]);
  }
}

function workingFolder(): string {
  try {
    return process.cwd();
  } catch {
    // The folder was deleted.
    return '.';
  }
}

export function writeFully(
  fd: number,
  from: Buffer,
  at: number,
  length: number,
  whileWaiting?: () => void,
): void {
  const end = at + length;
  let backoff: Backoff | undefined;
  while (at < end) {
    try {
      at += system.write(fd, from, at, end - at);
      backoff = undefined;
    } catch (error) {
      const code = codeOf(error);
      if (code !== 'EAGAIN' && code !== 'EINTR') throw SystemError.from(error);
      whileWaiting?.();
      (backoff ??= new Backoff()).pause();
    }
  }
}

const NOT_READY = -1;
/** A producer that is silent for this long is idle, not merely slower than the program. */
export const IDLE_MS = 10;

export interface SourceContext {
  readonly pool: DescriptorPool;
  readonly backlog: Backlog;
  /** 0 or less for no limit. */
  timeoutMs(name: string): number;
  /** Whether the program wants to hear that a non-blocking descriptor has nothing to read. */
  wantsRetry(name: string): boolean;
}

/** A regular file, which never keeps a read waiting. */
export class FileSource implements ByteSource {
  constructor(
    private readonly fd: number,
    private readonly name: string,
    private readonly context: SourceContext,
  ) {}

  read(into: Buffer, at: number, length: number): number {
    this.context.backlog.flushPaced({ overdueOnly: true });
    try {
      return readSync(this.fd, into, at, length, null);
    } catch (error) {
      throw SystemError.from(error, readAction(this.name));
    }
  }

  close(): number {
    this.context.pool.close(this.fd);
    return 0;
  }
}

/** A pipe, socket or terminal. Pending output is flushed before a read waits for it. */
export class WaitingSource implements ByteSource {
  private nonBlocking: NonBlockingReader | undefined;
  private isAlsoOutput: boolean | undefined;

  constructor(
    private readonly fd: number,
    private readonly name: string,
    private readonly context: SourceContext,
  ) {}

  read(into: Buffer, at: number, length: number): number {
    return this.readWhenReady((fd) => readIfReady(fd, this.name, into, at, length));
  }

  readWithin(into: Buffer, at: number, length: number, milliseconds: number): number | undefined {
    if ((this.isAlsoOutput ??= isAlsoOutput(this.fd))) return undefined;
    const count = this.poll((fd) => readIfReady(fd, this.name, into, at, length), milliseconds);
    return count === NOT_READY ? undefined : count;
  }

  close(): number {
    if (this.nonBlocking) this.nonBlocking.close();
    else this.context.pool.close(this.fd);
    return 0;
  }

  private readWhenReady(readFrom: (fd: number) => number): number {
    const { context, name } = this;
    const count =
      context.backlog.prefersToWait && !(this.isAlsoOutput ??= isAlsoOutput(this.fd))
        ? this.poll(readFrom, IDLE_MS)
        : undefined;
    if (count !== undefined && count !== NOT_READY) return count;
    context.backlog.flush();
    const timeoutMs = context.timeoutMs(name);
    return timeoutMs > 0 ? this.readOrTimeOut(readFrom, timeoutMs) : this.readEventually(readFrom);
  }

  private readEventually(readFrom: (fd: number) => number): number {
    const count = readFrom(this.fd);
    if (count !== NOT_READY) return count;
    if (this.context.wantsRetry(this.name)) throw SystemError.of('EAGAIN', readAction(this.name));
    return retry(() => readFrom(this.fd), Infinity);
  }

  private readOrTimeOut(readFrom: (fd: number) => number, timeoutMs: number): number {
    const count = this.poll(readFrom, timeoutMs);
    if (count === undefined)
      throw SystemError.of('ENOTSUP', `cannot read "${this.name}" with a timeout`);
    if (count === NOT_READY) throw SystemError.of('ETIMEDOUT', readAction(this.name));
    return count;
  }

  /** Returns undefined if this kind of descriptor cannot be read without blocking. */
  private poll(readFrom: (fd: number) => number, limitMs: number): number | undefined {
    this.nonBlocking ??= system.nonBlockingReader(this.fd, this.context.pool);
    return this.nonBlocking?.use((fd) => retry(() => readFrom(fd), limitMs));
  }
}

/** A non-blocking pipe of our own, for a run that has other work to do while it waits. */
export class PolledPipe implements ByteSource, ByteSink {
  constructor(
    private readonly fd: number,
    private readonly name: string,
    private readonly context: SourceContext,
    private readonly whileWaiting: () => void,
  ) {}

  read(into: Buffer, at: number, length: number): number {
    const { fd, name, context } = this;
    const attempt = (): number => {
      const count = readIfReady(fd, name, into, at, length);
      this.whileWaiting();
      return count;
    };
    let count = context.backlog.prefersToWait ? retry(attempt, IDLE_MS) : NOT_READY;
    if (count !== NOT_READY) return count;
    context.backlog.flush();
    const timeoutMs = context.timeoutMs(name);
    count = retry(attempt, timeoutMs > 0 ? timeoutMs : Infinity);
    if (count === NOT_READY) throw SystemError.of('ETIMEDOUT', readAction(name));
    return count;
  }

  write(from: Buffer, at: number, length: number): void {
    writeFully(this.fd, from, at, length, this.whileWaiting);
    this.whileWaiting();
  }

  close(): number {
    this.context.pool.close(this.fd);
    return 0;
  }
}

function readIfReady(fd: number, name: string, into: Buffer, at: number, length: number): number {
  for (;;) {
    try {
      return readSync(fd, into, at, length, null);
    } catch (error) {
      const code = codeOf(error);
      if (code === 'EAGAIN') return NOT_READY;
      // How Windows may report the end of a pipe.
      if (code === 'EOF') return 0;
      if (code !== 'EINTR') throw SystemError.from(error, readAction(name));
    }
  }
}

/** As under inetd. While such a socket is polled, a command that writes to it could fail. */
function isAlsoOutput(fd: number): boolean {
  const stats = statsOf(fd);
  return stats?.isSocket() === true && [1, 2].some((output) => statsOf(output)?.ino === stats.ino);
}

export function readAction(name: string): string {
  return `cannot read "${name}"`;
}

function retry(read: () => number, limitMs: number): number {
  let backoff: Backoff | undefined;
  for (;;) {
    const count = read();
    if (count !== NOT_READY || !(backoff ??= new Backoff(limitMs)).pause()) return count;
  }
}
