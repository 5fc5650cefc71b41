// Compressed data that no file name announces. Its first bytes are read by the time it is known, so
// it is passed to the decoder piece by piece, which works for a pipe and an embedder's stream too.
import type { Readable, Writable } from 'node:stream';
import type { Gunzip, Zlib } from 'node:zlib';
import { copyBytes } from '../bytes';
import type { ByteSource } from '../io/channel';
import { DescriptorPool } from '../io/descriptor-pool';
import { archiveError } from '../io/gzip';
import { ServiceThread, type ThreadScope } from '../io/service-thread';
import { banOn } from '../permissions';
import { asBuffer } from '../text/utf8';
import type { FormatHost } from './input-format';

/** bzip2's own three letters could start a text, so the mark of its first block counts too. */
const SIGNATURES: readonly (readonly [start: string, tool: string])[] = [
  ['\x1f\x8b\x08', 'gzip'],
  ['\xfd7zXZ\0', 'xz'],
  ['\x28\xb5\x2f\xfd', 'zstd'],
  ...Array.from('123456789', (level) => [`BZh${level}1AY&SY`, 'bzip2'] as const),
];
const LONGEST_SIGNATURE = 10;
const PIECE_BYTES = 256 * 1024;
const MOST_TEXT_AT_ONCE = 16 * 1024 * 1024;
const NOTHING: Buffer = Buffer.alloc(0);

/** Gives the text of compressed data, and passes any other on as it is. */
export class UnpackingSource implements ByteSource {
  /** Undefined until the first bytes have told, and empty for data that is not compressed. */
  private tool: string | undefined = undefined;
  /** What was read and is not unpacked yet, and what is unpacked and was not asked for yet. */
  private packed = NOTHING;
  private text = NOTHING;
  private hasEnded = false;
  private decoder: ByteSource | undefined = undefined;

  constructor(
    private readonly source: ByteSource,
    private readonly name: string,
    private readonly host: FormatHost,
  ) {}

  get isPacked(): boolean {
    return Boolean(this.tool);
  }

  get isPassingThrough(): boolean {
    return this.tool === '' && this.text.length === 0 && !this.hasEnded;
  }

  read(into: Buffer, at: number, length: number): number {
    while (this.text.length === 0) {
      if (this.decoder) return this.decoder.read(into, at, length);
      if (this.hasEnded) return 0;
      if (this.tool === '') return this.source.read(into, at, length);
      if (this.tool === undefined) this.detect(into.subarray(at, at + length));
      else this.unpack(this.tool);
    }
    const count = copyBytes(this.text, into, at, length);
    this.text = this.text.subarray(count);
    return count;
  }

  close(): number {
    return this.decoder?.close() ?? 0;
  }

  private detect(room: Buffer): void {
    const count = this.source.read(room, 0, Math.min(room.length, PIECE_BYTES));
    this.packed = Buffer.concat([this.packed, room.subarray(0, count)]);
    this.hasEnded = count === 0;
    const head = this.packed.toString('latin1', 0, LONGEST_SIGNATURE);
    this.tool = SIGNATURES.find(([start]) => head.startsWith(start))?.[1];
    if (this.tool || (count > 0 && SIGNATURES.some(([start]) => start.startsWith(head)))) return;
    this.tool = '';
    [this.text, this.packed] = [this.packed, NOTHING];
  }

  private unpack(tool: string): void {
    const { host, name } = this;
    const piece = this.nextPiece();
    // Archives may be padded with zeros.
    const start = piece.findIndex((byte) => byte !== 0);
    this.hasEnded = piece.length === 0;
    if (start < 0 || (tool === 'gzip' && this.gunzipAtOnce(piece.subarray(start)))) return;
    const ban = tool === 'gzip' ? undefined : banOn('commands', host.options);
    if (ban) throw archiveError(name, `running ${tool} is not allowed ${ban}`);
    this.packed = piece.subarray(start);
    this.decoder = host.adopt(new Decoder(tool, name, host.environment(), () => this.nextPiece()));
  }

  /** A small file is unpacked in less time than a thread takes to start. */
  private gunzipAtOnce(piece: Buffer): boolean {
    const { gunzipSync } = require('node:zlib') as typeof import('node:zlib');
    try {
      const { buffer, engine } = gunzipSync(piece, {
        maxOutputLength: MOST_TEXT_AT_ONCE,
        info: true,
      }) as unknown as { buffer: Buffer; engine: Zlib };
      [this.text, this.packed] = [buffer, piece.subarray(engine.bytesWritten)];
      return true;
    } catch {
      // The archive goes on, or is damaged: the decoder deals with both.
      return false;
    }
  }

  /** Empty at the end. */
  private nextPiece(): Buffer {
    const { packed } = this;
    this.packed = NOTHING;
    if (packed.length > 0) return packed;
    const piece = Buffer.allocUnsafe(PIECE_BYTES);
    return piece.subarray(0, this.source.read(piece, 0, PIECE_BYTES));
  }
}

/** Each request gets one reply. An empty piece ends the input. */
type Request =
  | { readonly kind: 'start'; readonly tool: string; readonly environment: Record<string, string> }
  | { readonly kind: 'piece'; readonly bytes: Uint8Array }
  | { readonly kind: 'more' };

type Reply =
  | { readonly kind: 'text'; readonly bytes: Uint8Array }
  | { readonly kind: 'hungry' }
  | { readonly kind: 'end'; readonly failure: string | undefined };

/** zlib's streams and a tool's pipes need an event loop, so they run in a service thread. */
class Decoder implements ByteSource {
  private readonly thread = ServiceThread.start(new DescriptorPool(undefined), decodeService);
  private text = NOTHING;
  private isHungry = false;
  private hasEnded = false;

  constructor(
    tool: string,
    private readonly name: string,
    environment: Record<string, string>,
    private readonly nextPiece: () => Uint8Array,
  ) {
    this.thread.send({ kind: 'start', tool, environment });
  }

  read(into: Buffer, at: number, length: number): number {
    const { thread } = this;
    while (this.text.length === 0 && !this.hasEnded) {
      // A copy, as a view would take its whole buffer along.
      if (this.isHungry) thread.send({ kind: 'piece', bytes: new Uint8Array(this.nextPiece()) });
      const reply = thread.receive();
      this.isHungry = reply.kind === 'hungry';
      this.hasEnded = reply.kind === 'end';
      if (reply.kind === 'end' && reply.failure) throw archiveError(this.name, reply.failure);
      if (reply.kind !== 'text') continue;
      this.text = asBuffer(reply.bytes);
      thread.send({ kind: 'more' });
    }
    const count = copyBytes(this.text, into, at, length);
    this.text = this.text.subarray(count);
    return count;
  }

  /** A tool that is still running ends when it loses its pipes. */
  close(): number {
    this.thread.stop();
    return 0;
  }
}

/** This runs in a service thread, and must stay self-contained. */
function decodeService({ load, reply }: ThreadScope<Reply>): (request: Request) => void {
  const chunkSize = 256 * 1024;
  const texts: Buffer[] = [];
  let output: Readable | undefined;
  /** Resolves once the decoder has taken a piece. */
  let take: (bytes: Uint8Array) => Promise<void>;
  let isAsked = false;
  let isHungry = true;
  let ending: Reply | undefined;

  function answer(): void {
    if (!isAsked || !(texts.length > 0 || ending || isHungry)) return;
    isAsked = false;
    if (texts.length === 0) return reply(ending ?? { kind: 'hungry' });
    reply({ kind: 'text', bytes: Buffer.concat(texts.splice(0)) });
    output?.resume();
  }

  function end(failure: string | undefined): void {
    ending ??= { kind: 'end', failure };
    answer();
  }

  function collect(stream: Readable): void {
    output = stream.on('data', (text: Buffer) => {
      if (texts.push(text) >= 8) stream.pause();
      answer();
    });
  }

  const write = (input: Writable, bytes: Uint8Array): Promise<void> =>
    new Promise((resolve) => input.write(bytes, () => resolve()));

  /**
   * zlib goes from one member to the next, but stops at a zero behind one,
   * and must then start anew.
   */
  function startZlib(): typeof take {
    const { createGunzip } = load('node:zlib') as typeof import('node:zlib');
    let gunzip: Gunzip | undefined;
    let ended: Promise<unknown> | undefined;
    const finish = async (): Promise<void> => {
      gunzip?.end();
      await ended;
      gunzip = undefined;
    };
    return async (bytes) => {
      if (bytes.length === 0) return finish().then(() => end(undefined));
      for (let at = 0; !ending; await finish()) {
        while (!gunzip && bytes[at] === 0) at++;
        if (at === bytes.length) return;
        if (!gunzip) {
          const started = (gunzip = createGunzip({ chunkSize }));
          ended = new Promise((resolve) => started.on('end', resolve));
          collect(started.on('error', (error) => end(error.message)));
        }
        const before = gunzip.bytesWritten;
        await write(gunzip, bytes.subarray(at));
        if ((at += gunzip.bytesWritten - before) === bytes.length) return;
      }
    };
  }

  function startTool(tool: string, env: Record<string, string>): typeof take {
    const { spawn } = load('node:child_process') as typeof import('node:child_process');
    const child = spawn(tool, ['-dc'], { env });
    let complaint = '';
    collect(child.stdout);
    child.stdin.on('error', () => {});
    child.stderr.on('data', (text: Buffer) => (complaint += text.toString('latin1')));
    child.on('error', () => end(`${tool} is not installed, or not on the PATH`));
    child.on('close', (status) => {
      const failure = complaint.trim().split('\n')[0] || `${tool} ended with status ${status}`;
      end(status === 0 ? undefined : failure);
    });
    return async (bytes) => (bytes.length > 0 ? write(child.stdin, bytes) : void child.stdin.end());
  }

  async function feed(bytes: Uint8Array): Promise<void> {
    isHungry = false;
    await take(bytes);
    // The text of a piece must be out before we wait for the next, as a live pipe may not send one.
    await new Promise(setImmediate);
    isHungry = bytes.length > 0;
    answer();
  }

  return (request) => {
    if (request.kind === 'piece') void feed(request.bytes);
    if (request.kind === 'start')
      take = request.tool === 'gzip' ? startZlib() : startTool(request.tool, request.environment);
    isAsked = true;
    // Text that was held back gets its turn first.
    setImmediate(answer);
  };
}
