import { constants, fstatSync, readSync } from 'node:fs';
import type { ByteSource } from '../channel';
import type { Backlog } from '../output';
import { codeOf, SystemError } from '../system-error';
import { Patience } from './patience';
import type { DescriptorPool } from './pool';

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
  private probe: Probe | undefined;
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
    if (this.probe) this.probe.close();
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
    this.probe ??= twinProbe(this.fd, this.context.pool) ?? socketProbe(this.fd, this.context.pool);
    return this.probe?.use((fd) => retry(() => readFrom(fd), limitMs));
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
  let patience: Patience | undefined;
  for (;;) {
    const count = read();
    if (count !== NOT_READY || !(patience ??= new Patience(limitMs)).pause()) return count;
  }
}

/** A way to read a blocking descriptor without blocking. Node has no fcntl. */
interface Probe {
  use(action: (nonBlocking: number) => number): number;
  /** Closes the original descriptor too. */
  close(): void;
}

/** Linux opens a pipe or terminal anew, with flags that other processes do not share. */
function twinProbe(fd: number, pool: DescriptorPool): Probe | undefined {
  let twin: number;
  try {
    twin = pool.open(
      `/proc/self/fd/${fd}`,
      constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY,
    );
  } catch {
    return undefined;
  }
  return {
    use: (action) => action(twin),
    close(): void {
      pool.close(twin);
      pool.close(fd);
    },
  };
}

/** For sockets, and for pipes on other systems, the handle of an idle net.Socket switches the flag. */
function socketProbe(fd: number, pool: DescriptorPool): Probe | undefined {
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
