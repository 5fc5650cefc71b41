// Sources and sinks on file descriptors. A descriptor that another process has made non-blocking is waited for.
import { constants, fstatSync, readSync, writeSync } from 'node:fs';
import type { ByteSink, ByteSource } from './channel';
import type { DescriptorPool, Suspendable } from './descriptor-pool';
import type { Backlog } from './output';
import { codeOf, SystemError } from './system-error';

export const APPENDING = constants.O_WRONLY | constants.O_CREAT | constants.O_APPEND;
export const TRUNCATING = constants.O_WRONLY | constants.O_CREAT | constants.O_TRUNC;

/** A descriptor that stays open until the sink is closed: a pipe, a device, or one that was inherited. */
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

/** A regular file. The pool may take its descriptor away; the next write then opens it again, to append. */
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
    return folder === workingFolder() || path.indexOf('/') === 0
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

export function writeFully(fd: number, from: Buffer, at: number, length: number): void {
  const end = at + length;
  let backoff: Backoff | undefined;
  while (at < end) {
    try {
      at += writeSync(fd, from, at, end - at);
      backoff = undefined;
    } catch (error) {
      const code = codeOf(error);
      if (code !== 'EAGAIN' && code !== 'EINTR') throw SystemError.from(error);
      (backoff ??= new Backoff()).pause();
    }
  }
}

const NOT_READY = -1;
/** A producer that is silent for this long is idle, not merely slower than the program. */
const IDLE_MS = 10;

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
    return this.readWhenReady((fd) => this.readIfReady(fd, into, at, length));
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
    return timeoutMs > 0 ? this.readWithin(readFrom, timeoutMs) : this.readEventually(readFrom);
  }

  private readEventually(readFrom: (fd: number) => number): number {
    const count = readFrom(this.fd);
    if (count !== NOT_READY) return count;
    if (this.context.wantsRetry(this.name)) throw SystemError.of('EAGAIN', readAction(this.name));
    return retry(() => readFrom(this.fd), Infinity);
  }

  private readWithin(readFrom: (fd: number) => number, timeoutMs: number): number {
    const count = this.poll(readFrom, timeoutMs);
    if (count === undefined)
      throw SystemError.of('ENOTSUP', `cannot read "${this.name}" with a timeout`);
    if (count === NOT_READY) throw SystemError.of('ETIMEDOUT', readAction(this.name));
    return count;
  }

  /** Returns undefined if this kind of descriptor cannot be read without blocking. */
  private poll(readFrom: (fd: number) => number, limitMs: number): number | undefined {
    this.nonBlocking ??=
      reopenNonBlocking(this.fd, this.context.pool) ??
      switchToNonBlocking(this.fd, this.context.pool);
    return this.nonBlocking?.use((fd) => retry(() => readFrom(fd), limitMs));
  }

  private readIfReady(fd: number, into: Buffer, at: number, length: number): number {
    for (;;) {
      try {
        return readSync(fd, into, at, length, null);
      } catch (error) {
        const code = codeOf(error);
        if (code === 'EAGAIN') return NOT_READY;
        if (code !== 'EINTR') throw SystemError.from(error, readAction(this.name));
      }
    }
  }
}

/** As under inetd. While such a socket is polled, a command that writes to it could fail. */
function isAlsoOutput(fd: number): boolean {
  const stats = fstatSync(fd);
  return stats.isSocket() && [1, 2].some((output) => fstatSync(output).ino === stats.ino);
}

function readAction(name: string): string {
  return `cannot read "${name}"`;
}

function retry(read: () => number, limitMs: number): number {
  let backoff: Backoff | undefined;
  for (;;) {
    const count = read();
    if (count !== NOT_READY || !(backoff ??= new Backoff(limitMs)).pause()) return count;
  }
}

/** A way to read a blocking descriptor without blocking. Node has no fcntl. */
interface NonBlockingReader {
  use(action: (nonBlocking: number) => number): number;
  /** Closes the original descriptor too. */
  close(): void;
}

/** Linux opens a pipe or terminal anew, with flags that other processes do not share. */
function reopenNonBlocking(fd: number, pool: DescriptorPool): NonBlockingReader | undefined {
  let reopened: number;
  try {
    reopened = pool.open(
      `/proc/self/fd/${fd}`,
      constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY,
    );
  } catch {
    return undefined;
  }
  return {
    use: (action) => action(reopened),
    close(): void {
      pool.close(reopened);
      pool.close(fd);
    },
  };
}

/** For sockets, and for pipes on other systems, the handle of an idle net.Socket switches the flag. */
function switchToNonBlocking(fd: number, pool: DescriptorPool): NonBlockingReader | undefined {
  const { Socket } = require('node:net') as typeof import('node:net');
  let socket: import('node:net').Socket;
  try {
    socket = new Socket({ fd, readable: false, writable: false }).unref();
  } catch {
    return undefined;
  }
  const { _handle: handle } = socket as unknown as {
    _handle: { setBlocking(blocking: boolean): void };
  };
  return {
    use(action): number {
      handle.setBlocking(false);
      try {
        return action(fd);
      } finally {
        handle.setBlocking(true);
      }
    },
    close: () => pool.close(fd, () => socket.destroy()),
  };
}

const SHORTEST_PAUSE_MS = 0.02;
const LONGEST_PAUSE_MS = 10;

/**
 * Waits between attempts on a descriptor that is not ready, since Node has no synchronous poll.
 * Each pause is a quarter of the wait so far: a busy pipe is served promptly, and an idle one costs next to nothing.
 */
export class Backoff {
  private readonly since = milliseconds();
  private readonly neverNotified = new Int32Array(new SharedArrayBuffer(4));

  constructor(private readonly limitMs = Infinity) {}

  /** Returns false, without pausing, once the time is up. */
  pause(): boolean {
    const waited = milliseconds() - this.since;
    if (waited >= this.limitMs) return false;
    const pause = Math.min(
      Math.max(waited / 4, SHORTEST_PAUSE_MS),
      LONGEST_PAUSE_MS,
      this.limitMs - waited,
    );
    Atomics.wait(this.neverNotified, 0, 0, pause);
    return true;
  }
}

function milliseconds(): number {
  return process.uptime() * 1000;
}
