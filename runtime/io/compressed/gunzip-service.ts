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
      const gunzip = createGunzip({ chunkSize: slotSize });
      let produced = 0;
      gunzip.on('data', (text: Buffer) => {
        produced += text.length;
        if (produced > delivered) deliver(text.subarray(text.length - (produced - delivered)));
      });
      let fail: (error: Error) => void = () => {};
      gunzip.on('error', (error) => fail(error));
      const step = (action: (done: (error?: Error | null) => void) => void): Promise<void> =>
        new Promise((resolve, reject) => {
          fail = reject;
          action((error) => (error ? reject(error) : resolve()));
        });
      try {
        for (consumed = 0; !isCancelled() && !gunzip.readableEnded;) {
          const count = readSync(
            fd,
            input,
            0,
            consumed < carefulFrom ? input.length : 1,
            seekable ? consumed : null,
          );
          if (count === 0) return await step((done) => gunzip.end().on('end', done));
          await step((done) => gunzip.write(input.subarray(0, count), done));
          consumed += count;
        }
      } finally {
        gunzip.destroy();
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
