import type { Heap } from '../memory/heap';
import { TextBuffer } from '../memory/text-buffer';
import { type Cell, Has } from '../values/cell';

interface Entry<Stream> {
  readonly name: string;
  readonly stream: Stream;
  /** The name as heap bytes, and their hash, once it was looked up in that form. */
  bytes: TextBuffer | undefined;
  hash: number;
}

/** Open streams by name. A name that is heap text, a field for example, is found without making a string of it. */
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
