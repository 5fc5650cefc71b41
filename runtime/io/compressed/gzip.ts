import { readSync } from 'node:fs';
import type { Zlib } from 'node:zlib';
import type { ByteSource } from '../channel';
import type { SourceContext } from '../descriptors/sources';
import type { OpenFile } from '../files';
import { ServiceThread } from '../service-thread';
import { archiveError } from './archive-error';
import { type GunzipReply, type GunzipRequest, gunzipService } from './gunzip-service';

const SLOT_SIZE = 256 * 1024;
const SLOTS = 8;
const CANCELLED = -(2 ** 30);
/** An archive up to this size is unpacked in less time than a thread takes to start. */
const SMALL_ARCHIVE = 1024 * 1024;
const SMALL_TEXT = 16 * 1024 * 1024;

type GunzipThread = ServiceThread<GunzipRequest, GunzipReply>;

/** Opens gzip files, and keeps the thread of one for the next. */
export class Gunzipper {
  private readonly idle: GunzipThread[] = [];

  constructor(private readonly context: SourceContext) {}

  /** On success, the source takes over the descriptor. */
  open(name: string, file: OpenFile): ByteSource {
    const { pool } = this.context;
    const text = unpackIfSmall(file);
    if (text) {
      pool.close(file.fd);
      return bufferSource(text);
    }
    const thread = this.idle.pop() ?? ServiceThread.start(pool, gunzipService);
    return new GunzipSource(name, file, thread, this.context, () => this.idle.push(thread));
  }

  stop(): void {
    for (const thread of this.idle.splice(0)) thread.stop();
  }
}

function unpackIfSmall({ fd, stats }: OpenFile): Buffer | undefined {
  if (!stats.isFile() || stats.size > SMALL_ARCHIVE) return undefined;
  const { gunzipSync } = require('node:zlib') as typeof import('node:zlib');
  try {
    const archive = Buffer.allocUnsafe(stats.size);
    const { buffer, engine } = gunzipSync(
      archive.subarray(0, readSync(fd, archive, 0, archive.length, 0)),
      { maxOutputLength: SMALL_TEXT, chunkSize: SLOT_SIZE, info: true },
    ) as unknown as { buffer: Buffer; engine: Zlib };
    // zlib stops at a zero behind a member, whatever follows it.
    return archive.subarray(engine.bytesWritten).some((byte) => byte !== 0) ? undefined : buffer;
  } catch {
    // Too much text, or damage: the thread deals with both.
    return undefined;
  }
}

function bufferSource(text: Buffer): ByteSource {
  let position = 0;
  return {
    read(into, at, length): number {
      const count = text.copy(into, at, position, Math.min(position + length, text.length));
      position += count;
      return count;
    },
    close: () => 0,
  };
}

class GunzipSource implements ByteSource {
  private readonly ring = Buffer.from(new SharedArrayBuffer(SLOTS * SLOT_SIZE));
  private readonly freeSlots = new Int32Array(new SharedArrayBuffer(4)).fill(SLOTS);
  private slotsTaken = 0;
  /** The unread part of the current slot. */
  private start = 0;
  private end = 0;
  private ended = false;

  constructor(
    private readonly name: string,
    private readonly file: OpenFile,
    private readonly thread: GunzipThread,
    private readonly context: SourceContext,
    private readonly onClosed: () => void,
  ) {
    thread.send({
      fd: file.fd,
      seekable: file.stats.isFile(),
      ring: this.ring,
      slotSize: SLOT_SIZE,
      freeSlots: this.freeSlots,
    });
  }

  read(into: Buffer, at: number, length: number): number {
    if (this.start === this.end && !this.takeSlot()) return 0;
    const count = this.ring.copy(into, at, this.start, Math.min(this.start + length, this.end));
    this.start += count;
    if (this.start === this.end) this.addFreeSlots(1);
    return count;
  }

  close(): number {
    this.addFreeSlots(CANCELLED);
    while (!this.ended) this.ended = typeof this.thread.receive() !== 'number';
    this.context.pool.close(this.file.fd);
    this.onClosed();
    return 0;
  }

  private takeSlot(): boolean {
    if (this.ended) return false;
    if (this.file.stats.isFile()) this.context.backlog.flushPaced({ overdueOnly: true });
    else this.context.backlog.flush();
    const reply = this.thread.receive();
    if (typeof reply !== 'number') {
      this.ended = true;
      if (reply.failure !== undefined) throw archiveError(this.name, reply.failure);
      return false;
    }
    this.start = (this.slotsTaken++ % SLOTS) * SLOT_SIZE;
    this.end = this.start + reply;
    return true;
  }

  private addFreeSlots(count: number): void {
    Atomics.add(this.freeSlots, 0, count);
    Atomics.notify(this.freeSlots, 0);
  }
}
