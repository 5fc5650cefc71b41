import type { ThreadScope } from '../service-thread';

export interface GunzipRequest {
  readonly fd: number;
  readonly seekable: boolean;
  /** A ring of slots of `slotSize` bytes, filled in turn. */
  readonly ring: Uint8Array;
  readonly slotSize: number;
  /** One element: the number of free slots, or a negative one once the reader wants no more. */
  readonly freeSlots: Int32Array;
}

/** The length of the text in the next slot, or the end, after which the descriptor is no longer used. */
export type GunzipReply = number | { readonly failure: string | undefined };

/** Unpacks one file after another. This runs in a service thread, and must stay self-contained. */
export function gunzipService({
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
      // Node drops the text of the step that meets the damage. Going over it again in small steps recovers it.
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
