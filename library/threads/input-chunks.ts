import type { Interface } from 'node:readline';
import { PassThrough } from 'node:stream';
import { encode } from '../../runtime/text/utf8';
import type { RunOptions } from '../api';
import { isText } from '../embedding/options';

/** Copying more at a time would hold up the event loop. */
const LARGEST_CHUNK = 256 * 1024;

/** What a Node stream has beyond being iterable. */
interface Destroyable {
  on?(event: 'error', listener: () => void): unknown;
  destroy?(): unknown;
}

/** Cuts a run's input into chunks that can be handed to another thread. */
export class InputChunks {
  private chunks: AsyncGenerator<Uint8Array<ArrayBuffer>, void> | undefined = undefined;
  private readonly input: NonNullable<RunOptions['input']>;
  private readonly stream: Destroyable;

  constructor(input: NonNullable<RunOptions['input']>) {
    this.input = isLineReader(input) ? textOfLines(input) : input;
    this.stream = isText(this.input) ? {} : (this.input as Destroyable);
    // A stream may fail before it is read, and reading it then reports that.
    this.stream.on?.('error', () => undefined);
  }

  /** All of the input, if it is small and at hand. */
  whole(): Uint8Array | undefined {
    const { input } = this;
    return isText(input) && input.length <= LARGEST_CHUNK ? copyOf(input) : undefined;
  }

  async next(): Promise<Uint8Array<ArrayBuffer> | undefined> {
    this.chunks ??= chunksOf(isText(this.input) ? [this.input] : this.input);
    return (await this.chunks.next()).value ?? undefined;
  }

  close(): void {
    this.stream.destroy?.();
    this.chunks?.return().catch(() => undefined);
  }
}

/** `node:readline` and `node:readline/promises` each have a class of their own. */
function isLineReader(input: unknown): input is Interface {
  return typeof (input as Partial<Interface>).setPrompt === 'function';
}

/**
 * A `readline` interface drops the line ends.
 * It must be listened to at once, as it keeps no line for a later reader.
 */
function textOfLines(lines: Interface): PassThrough {
  const text = new PassThrough({ highWaterMark: LARGEST_CHUNK });
  if ((lines as { closed?: boolean }).closed) return text.end();
  lines
    .on('line', (line) => text.writable && !text.write(`${line}\n`) && lines.pause())
    .on('error', (error: Error) => text.destroy(error))
    .on('close', () => text.end());
  return text.on('drain', () => lines.resume()).on('close', () => lines.close());
}

async function* chunksOf(
  pieces: AsyncIterable<unknown> | Iterable<unknown>,
): AsyncGenerator<Uint8Array<ArrayBuffer>, void> {
  for await (const piece of pieces) {
    if (!isText(piece))
      throw new TypeError(`it gave a value of type ${typeof piece}, not a string or bytes`);
    for (let start = 0, end; start < piece.length; start = end) {
      end = start + LARGEST_CHUNK;
      if (typeof piece === 'string' && (piece.codePointAt(end - 1) ?? 0) > 0xffff) end++;
      yield copyOf(
        typeof piece === 'string' ? piece.slice(start, end) : piece.subarray(start, end),
      );
    }
  }
}

/** With a buffer of its own, as sending a view would send all of its buffer. */
function copyOf(text: string | Uint8Array): Uint8Array<ArrayBuffer> {
  return new Uint8Array(typeof text === 'string' ? encode(text) : text);
}
