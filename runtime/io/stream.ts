// An open redirection, the table that finds it by name,
// and the hook by which an extension supplies one.
import type { Heap } from '../memory/heap';
import { TextBuffer } from '../memory/text-buffer';
import { type Cell, Has } from '../values/cell';
import type { ByteSink, ByteSource } from './channel';
import type { Output } from './output';
import type { SystemError } from './system-error';

export interface Releasable {
  release(): void;
}

export interface StreamParts<Reader> {
  readonly output?: Output;
  readonly reader?: Reader;
  readonly source?: ByteSource;
  /** For a command: waits for its end and returns its status. */
  readonly wait?: () => number;
  /** The output or reader is a standard one, which outlives this name for it. */
  readonly isStandard?: boolean;
}

/** One open redirection: a file or command, with a writing end, a reading end or both. */
export class Stream<Reader extends Releasable> {
  /** Each end is undefined if the stream never had it, or once it is closed. */
  output: Output | undefined;
  reader: Reader | undefined;

  /** A stream that was opened later has a higher `serial`. */
  constructor(
    readonly name: string,
    readonly serial: number,
    private readonly parts: StreamParts<Reader>,
  ) {
    this.output = parts.output;
    this.reader = parts.reader;
  }

  get isCommand(): boolean {
    return this.parts.wait !== undefined;
  }

  /** Closes all that is open, even if a part of it fails. */
  close(): number {
    let status: number;
    try {
      status = this.closeWritingEnd();
    } catch (error) {
      this.closeReadingEnd();
      throw error;
    }
    const readingStatus = this.closeReadingEnd();
    return this.isCommand ? readingStatus : status || readingStatus;
  }

  closeWritingEnd(): number {
    const { output } = this;
    this.output = undefined;
    if (output === undefined) return 0;
    if (!this.parts.isStandard) return output.close();
    return output.flush() ? 0 : -1;
  }

  /** As in gawk, this is the step that waits for a command. */
  closeReadingEnd(): number {
    const { reader } = this;
    const { source, wait } = this.parts;
    this.reader = undefined;
    let status = 0;
    if (reader !== undefined && source !== undefined) {
      reader.release();
      status = source.close();
    }
    return wait ? wait() : status;
  }
}

interface Entry<Stream> {
  readonly name: string;
  readonly stream: Stream;
  /** The name as heap bytes, and their hash, once it was looked up in that form. */
  bytes: TextBuffer | undefined;
  hash: number;
}

/**
 * Open streams by name. A name that is heap text, a field for example,
 * is found without making a string of it.
 */
export class StreamTable<Stream> {
  private readonly byName = new Map<string, Entry<Stream>>();
  /** Of two names with one hash, the one used last. */
  private readonly byHash = new Map<number, Entry<Stream>>();
  private recent: Entry<Stream> | undefined = undefined;

  constructor(private readonly heap: Heap) {}

  find(name: Cell): Stream | undefined {
    const { recent } = this;
    if (recent !== undefined && name.state & Has.String && name.string === recent.name)
      return recent.stream;
    const entry =
      name.state & Has.String ? this.byName.get(name.string) : this.findText(name.toText());
    this.recent = entry;
    return entry?.stream;
  }

  get(name: string): Stream | undefined {
    return this.byName.get(name)?.stream;
  }

  add(name: string, stream: Stream): void {
    this.byName.set(name, { name, stream, bytes: undefined, hash: -1 });
  }

  remove(name: string): void {
    const entry = this.byName.get(name);
    if (entry === undefined) return;
    this.byName.delete(name);
    if (this.byHash.get(entry.hash) === entry) this.byHash.delete(entry.hash);
    entry.bytes?.release();
    this.recent = undefined;
  }

  streams(): Stream[] {
    return Array.from(this.byName.values(), ({ stream }) => stream);
  }

  private findText({ start, end }: Cell): Entry<Stream> | undefined {
    const hash = this.hashOf(start, end);
    const known = this.byHash.get(hash);
    if (
      known?.bytes &&
      this.heap.kernel.compare(known.bytes.start, known.bytes.end, start, end) === 0
    )
      return known;
    const entry = this.byName.get(this.heap.read(start, end));
    if (entry === undefined) return undefined;
    if (entry.bytes === undefined) {
      entry.bytes = new TextBuffer(this.heap);
      entry.bytes.putString(entry.name);
      entry.hash = hash;
    }
    this.byHash.set(hash, entry);
    return entry;
  }

  private hashOf(start: number, end: number): number {
    const { view, bytes } = this.heap;
    let hash = end - start;
    let at = start;
    for (; at + 4 <= end; at += 4) {
      hash = Math.imul(hash ^ view.getInt32(at, true), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    for (; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    return hash & 0x3fffffff;
  }
}

export interface Reading<Reader> {
  readonly source: ByteSource;
  readonly reader: Reader;
}

/**
 * Lets extensions take over a stream as it is opened.
 * What it returns closes the file that it was given.
 */
export interface Interceptor<Reader> {
  input(name: string, file: ByteSource | SystemError): Reading<Reader> | undefined;
  output(
    name: string,
    append: boolean,
    file: StreamParts<Reader> | SystemError,
  ): ByteSink | undefined;
  twoWay(name: string): (Reading<Reader> & { readonly sink: ByteSink }) | undefined;
}
