// Carries Node's streams, which live in a service thread,
// to the synchronous reads and writes of the run.
//
// Invariants:
// - A write returns when the stream has taken it,
//   so its failure is reported by the print or flush that caused it.
// - The thread reads ahead by one window at most.
//   Beyond that the other process waits, as it would on a full pipe.
// - Whatever the run waits for, every reply is handled meanwhile,
//   so one stream never holds up another.
import type { Duplex, Readable, Writable } from 'node:stream';
import { copyBytes } from '../bytes';
import type { Stop } from '../stop';
import type { ByteSink, ByteSource } from './channel';
import { IDLE_MS, readAction, type SourceContext } from './descriptors';
import { SystemError } from './system-error';

export type RelayRequest =
  | { readonly kind: 'write'; readonly stream: number; readonly bytes: Uint8Array }
  | { readonly kind: 'taken'; readonly stream: number; readonly count: number }
  | { readonly kind: 'close'; readonly stream: number };

export type RelayReply =
  | { readonly kind: 'data'; readonly stream: number; readonly bytes: Uint8Array }
  | { readonly kind: 'end'; readonly stream: number; readonly failure?: string }
  | { readonly kind: 'written'; readonly failure: string | undefined };

/** The run's way to the thread. */
export interface RelayLink {
  send(request: RelayRequest): void;
  /** Handles replies until the condition holds, and returns false if the time is up first. */
  waitUntil(isReady: () => boolean, limitMs?: number): boolean;
}

interface Inbox {
  readonly chunks: Uint8Array[];
  hasEnded: boolean;
  /** The code of the error that ended it, until a read has reported that. */
  failure?: string;
  /** Gets the chunks as they come, in place of a reader. */
  readonly target: ByteSink | undefined;
}

/** The run's half. Streams go by numbers, which `open` hands out. */
export class Relay {
  private readonly inboxes = new Map<number, Inbox>();
  private lastStream = 0;
  private lastWrite: { readonly failure: string | undefined } | undefined;
  /**
   * What a target threw. It waits for `check`, as replies are handled in the midst of other work.
   */
  private failure: unknown;

  constructor(
    private readonly link: RelayLink,
    private readonly context: SourceContext,
    private readonly stop?: Stop,
  ) {}

  get isForwarding(): boolean {
    return [...this.inboxes.values()].some(({ target, hasEnded }) => target && !hasEnded);
  }

  open(target?: ByteSink): number {
    this.inboxes.set(++this.lastStream, { chunks: [], hasEnded: false, target });
    return this.lastStream;
  }

  close(stream: number): void {
    if (this.inboxes.delete(stream)) this.link.send({ kind: 'close', stream });
  }

  hasEnded(stream: number): boolean {
    return this.inboxes.get(stream)?.hasEnded ?? true;
  }

  /**
   * Throws if forwarding has failed.
   * A stop kills the commands, and must not pass for the end of their output either.
   */
  check(): void {
    const { failure } = this;
    this.failure = undefined;
    if (failure) throw failure;
    this.stop?.check();
  }

  handle(reply: RelayReply): void {
    if (reply.kind === 'written') return void (this.lastWrite = reply);
    const inbox = this.inboxes.get(reply.stream);
    if (!inbox) return;
    if (reply.kind === 'end') [inbox.hasEnded, inbox.failure] = [true, reply.failure];
    else if (inbox.target) this.forward(reply.stream, reply.bytes, inbox.target);
    else inbox.chunks.push(reply.bytes);
  }

  source(stream: number, name: string): ByteSource {
    const inbox = this.inboxes.get(stream) as Inbox;
    return {
      read: (into, at, length) => {
        if (inbox.chunks.length === 0) this.awaitInput(inbox, name);
        const [chunk] = inbox.chunks;
        if (!chunk) return 0;
        const count = Math.min(length, chunk.length);
        copyBytes(chunk, into, at, count);
        if (count < chunk.length) inbox.chunks[0] = chunk.subarray(count);
        else inbox.chunks.shift();
        this.link.send({ kind: 'taken', stream, count });
        return count;
      },
      close: () => (this.close(stream), 0),
    };
  }

  sink(stream: number): ByteSink {
    return {
      write: (from, at, length) => {
        // Sending a view would send all of its buffer.
        const bytes = new Uint8Array(from.subarray(at, at + length));
        const previous = this.lastWrite;
        this.link.send({ kind: 'write', stream, bytes });
        this.link.waitUntil(() => this.lastWrite !== previous);
        if (this.lastWrite?.failure) throw SystemError.of(this.lastWrite.failure);
      },
      close: () => (this.close(stream), 0),
    };
  }

  private awaitInput(inbox: Inbox, name: string): void {
    const { link, context } = this;
    const isReady = (): boolean => inbox.chunks.length > 0 || inbox.hasEnded;
    if (!context.backlog.prefersToWait || !link.waitUntil(isReady, IDLE_MS)) {
      context.backlog.flush();
      const timeoutMs = context.timeoutMs(name);
      if (!link.waitUntil(isReady, timeoutMs > 0 ? timeoutMs : Infinity))
        throw SystemError.of('ETIMEDOUT', readAction(name));
    }
    this.check();
    const { failure } = inbox;
    if (failure === undefined || inbox.chunks.length > 0) return;
    inbox.failure = undefined;
    throw SystemError.of(failure, readAction(name));
  }

  private forward(stream: number, bytes: Uint8Array, target: ByteSink): void {
    try {
      target.write(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length);
      this.link.send({ kind: 'taken', stream, count: bytes.length });
    } catch (error) {
      this.failure ??= error;
      this.close(stream);
    }
  }
}

export interface RelayService {
  /** Closing destroys the stream, unless `close` is given. */
  attach(
    stream: number,
    from: Readable | Writable,
    direction: 'read' | 'write',
    close?: () => void,
  ): void;
  handle(request: RelayRequest): void;
}

/** The thread's half. It travels there as source text, and must stay self-contained. */
export function createRelayService(reply: (message: RelayReply) => void): RelayService {
  const WINDOW_BYTES = 256 * 1024;
  const entries = new Map<number, { readonly socket: Duplex; untaken: number; close(): void }>();

  /**
   * Apart from the failures of datagrams, the reader is gone, however the system or Node words it.
   */
  const causeOf = ({ code }: NodeJS.ErrnoException): string =>
    code === 'EMSGSIZE' || code === 'ECONNREFUSED' ? code : 'EPIPE';

  return {
    attach(stream, from, direction, close = () => from.destroy()) {
      const entry = { socket: from as Duplex, untaken: 0, close };
      entries.set(stream, entry);
      // A write reports its own failure.
      entry.socket.on('error', () => undefined);
      if (direction === 'write') return;
      const end = (error?: NodeJS.ErrnoException): void =>
        reply({ kind: 'end', stream, failure: error?.code });
      entry.socket.on('end', end).on('error', end);
      entry.socket.on('data', (chunk: Buffer) => {
        if (!entries.has(stream)) return;
        reply({ kind: 'data', stream, bytes: new Uint8Array(chunk) });
        entry.untaken += chunk.length;
        if (entry.untaken > WINDOW_BYTES) entry.socket.pause();
      });
    },

    handle(request) {
      const entry = entries.get(request.stream);
      if (!entry) return;
      if (request.kind === 'write') {
        entry.socket.write(request.bytes, (error) =>
          reply({ kind: 'written', failure: error ? causeOf(error) : undefined }),
        );
      } else if (request.kind === 'taken') {
        entry.untaken -= request.count;
        if (entry.untaken <= WINDOW_BYTES) entry.socket.resume();
      } else {
        entries.delete(request.stream);
        entry.close();
      }
    },
  };
}
