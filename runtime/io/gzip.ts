import { readSync } from 'node:fs';
import type { Zlib } from 'node:zlib';
import { copyBytes } from '../bytes';
import { AwkError } from '../errors';
import type { ByteSource } from './channel';
import type { SourceContext } from './descriptors';
import type { OpenFile } from './files';
import { ServiceThread, type ThreadScope } from './service-thread';

const SLOT_SIZE = 256 * 1024;
const SLOTS = 8;
const CANCELLED = -(2 ** 30);
/** An archive up to this size is unpacked in less time than a thread takes to start. */
const SMALL_ARCHIVE = 1024 * 1024;
const SMALL_TEXT = 16 * 1024 * 1024;

type GunzipThread = ServiceThread<GunzipRequest, GunzipReply>;

/** Opens gzip files, and keeps the thread of one for the next. */
export class GzipFiles {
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
      const count = copyBytes(text.subarray(position), into, at, length);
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
    const count = copyBytes(this.ring.subarray(this.start, this.end), into, at, length);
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

interface GunzipRequest {
  readonly fd: number;
  readonly seekable: boolean;
  /** A ring of slots of `slotSize` bytes, filled in turn. */
  readonly ring: Uint8Array;
  readonly slotSize: number;
  /** One element: the number of free slots, or a negative one once the reader wants no more. */
  readonly freeSlots: Int32Array;
}

/**
 * The length of the text in the next slot, or the end,
 * after which the descriptor is no longer used.
 */
type GunzipReply = number | { readonly failure: string | undefined };

/** Unpacks one file after another. This runs in a service thread, and must stay self-contained. */
function gunzipService({
  load,
  reply,
}: ThreadScope<GunzipReply>): (request: GunzipRequest) => void {
  const { readSync } = load('node:fs') as typeof import('node:fs');
  const { createGunzip } = load('node:zlib') as typeof import('node:zlib');
  const { once } = load('node:events') as typeof import('node:events');
  const input = Buffer.allocUnsafe(64 * 1024);

  async function unpack({ fd, seekable, ring, slotSize, freeSlots }: GunzipRequest): Promise<void> {
    let slot = 0;
    let delivered = 0;
    let consumed = 0;
    const isCancelled = (): boolean => Atomics.load(freeSlots, 0) < 0;

    function deliver(text: Uint8Array): void {
      while (Atomics.load(freeSlots, 0) === 0) Atomics.wait(freeSlots, 0, 0);
      if (Atomics.sub(freeSlots, 0, 1) < 0) return;
      ring.set(text, slot);
      slot = (slot + slotSize) % ring.length;
      delivered += text.length;
      reply(text.length);
    }

    /** Delivers what was not delivered yet, and feeds zlib single bytes from `carefulFrom` on. */
    async function pass(carefulFrom: number): Promise<void> {
      let produced = 0;
      let unread = input.subarray(0, 0);
      consumed = 0;

      /** Returns false at the end of the file. */
      function fill(): boolean {
        if (unread.length > 0) return true;
        const length = consumed < carefulFrom ? input.length : 1;
        unread = input.subarray(0, readSync(fd, input, 0, length, seekable ? consumed : null));
        return unread.length > 0;
      }

      function consume(count: number): void {
        consumed += count;
        unread = unread.subarray(count);
      }

      /** zlib goes from one member to the next, and stops at a zero behind one. */
      async function unpackMembers(): Promise<void> {
        const gunzip = createGunzip({ chunkSize: slotSize });
        gunzip.on('data', (text: Buffer) => {
          produced += text.length;
          if (produced > delivered) deliver(text.subarray(text.length - (produced - delivered)));
        });
        const ended = once(gunzip, 'end');
        let fail: (error: Error) => void = () => {};
        ended.catch((error: Error) => fail(error));
        try {
          while (fill()) {
            if (isCancelled()) return;
            const before = gunzip.bytesWritten;
            await new Promise<void>((resolve, reject) => {
              fail = reject;
              gunzip.write(unread, (error) => (error ? reject(error) : resolve()));
            });
            consume(gunzip.bytesWritten - before);
            if (unread.length > 0) break;
          }
          gunzip.end();
          await ended;
        } finally {
          gunzip.destroy();
        }
      }

      while (!isCancelled() && fill()) {
        const isPadding = consumed > 0 && unread[0] === 0;
        const paddingLength = isPadding ? unread.findIndex((byte) => byte !== 0) : 0;
        if (isPadding) consume(paddingLength < 0 ? unread.length : paddingLength);
        else await unpackMembers();
      }
    }

    try {
      await pass(Infinity);
    } catch (error) {
      // Node drops the text of the step that meets the damage.
      // Going over it again in small steps recovers it.
      if (seekable && (error as NodeJS.ErrnoException).code === 'Z_DATA_ERROR')
        await pass(consumed);
      throw error;
    }
  }

  return (request) => {
    unpack(request).then(
      () => reply({ failure: undefined }),
      (error: Error) => reply({ failure: error.message }),
    );
  };
}

/**
 * Not a SystemError: a program must not take part of an archive for the whole, even under getline.
 */
export function archiveError(name: string, cause: string): AwkError {
  return new AwkError(`cannot decompress "${name}": ${cause}`);
}
