import { constants, writeSync } from 'node:fs';
import type { ByteSink } from '../channel';
import { codeOf, SystemError } from '../system-error';
import { Patience } from './patience';
import type { DescriptorPool, Suspendable } from './pool';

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
  let patience: Patience | undefined;
  while (at < end) {
    try {
      at += writeSync(fd, from, at, end - at);
      patience = undefined;
    } catch (error) {
      const code = codeOf(error);
      if (code !== 'EAGAIN' && code !== 'EINTR') throw SystemError.from(error);
      (patience ??= new Patience()).pause();
    }
  }
}
