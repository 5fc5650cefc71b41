import { AwkError } from '../errors';
import type { ByteSource } from '../io/channel';
import type { Heap } from '../memory/heap';
import { MAX_TEXT_LENGTH } from '../memory/text-buffer';
import { INDEX_ENTRIES, type InputWindow, type RecordSeparator } from './separators';

const INDEX_BYTES = (INDEX_ENTRIES + 72) * 4;
/** With smaller chunks, V8 finds the code that fetches them worth optimising, which takes a core from a parallel run. */
export const CHUNK_BYTES = 1024 * 1024;

/** What all readers of a run share. */
export interface ReaderHost {
  readonly heap: Heap;
  /** RS. It may change between any two records. */
  readonly separator: RecordSeparator;
  /** The bytes of this range are about to be overwritten. */
  beforeOverwrite(start: number, end: number): void;
}

/** Reads a source in chunks, straight into the heap, and hands out its records as ranges of the chunk. */
export class RecordReader implements InputWindow {
  /** The present record. Its terminator runs from `end` to `position`. */
  start = 0;
  end = 0;
  position = 0;
  /** The chunk. */
  base = 0;
  filled = 0;
  scanned = 0;
  atEnd = false;
  index = 0;
  /** The entries of the index that are still unread, in words. */
  private cursor = 0;
  private indexEnd = 0;
  private readonly words: Int32Array;
  private scannedWith: RecordSeparator;
  private capacity = 0;
  private hasDiscarded = false;

  /** With a `fixedSeparator`, RS has no say. */
  constructor(
    protected readonly host: ReaderHost,
    private readonly source: ByteSource,
    private readonly chunkBytes = CHUNK_BYTES,
    protected fixedSeparator: RecordSeparator | undefined = undefined,
  ) {
    this.words = host.heap.words;
    this.scannedWith = host.separator;
  }

  get atStart(): boolean {
    return !this.hasDiscarded && this.position === this.base;
  }

  /** Whether all that was read has been handed out. */
  get isBetweenRecords(): boolean {
    return this.position === this.filled;
  }

  /** Moves on to the next record, or returns false at the end. If reading fails, it can be tried again. */
  next(): boolean {
    // The comparison tells V8 that the result is a boolean, which is quicker to test.
    if (this.cursor === this.indexEnd || this.scannedWith !== this.host.separator)
      return this.advance() === true;
    return this.takeIndexed();
  }

  found(start: number, end: number, next: number): true {
    this.start = start;
    this.end = end;
    this.position = next;
    return true;
  }

  foundIndexed(count: number): true {
    this.cursor = this.index >> 2;
    this.indexEnd = this.cursor + count;
    return this.takeIndexed();
  }

  /** Gives up on the source: the unread part of the input becomes its last record. */
  stop(): void {
    this.atEnd = true;
  }

  release(): void {
    if (this.capacity === 0) return;
    const { heap } = this.host;
    this.host.beforeOverwrite(this.base, this.base + this.capacity);
    heap.release(this.base, this.capacity);
    heap.release(this.index, INDEX_BYTES);
    this.base =
      this.position =
      this.filled =
      this.scanned =
      this.capacity =
      this.cursor =
      this.indexEnd =
        0;
    this.atEnd = true;
  }

  private takeIndexed(): true {
    const end = this.words[this.cursor++];
    return this.found(this.position, end, end + 1);
  }

  protected advance(): boolean {
    const { separator } = this.host;
    if (separator !== this.scannedWith) this.scanned = this.cursor = this.indexEnd = 0;
    this.scannedWith = separator;
    for (;;) {
      if (this.position < this.filled && (this.fixedSeparator ?? separator).scan(this)) return true;
      if (this.atEnd)
        return this.position < this.filled && this.found(this.position, this.filled, this.filled);
      this.fill();
    }
  }

  protected fill(): void {
    this.host.beforeOverwrite(this.base, this.base + this.capacity);
    this.makeRoom();
    const room = Math.min(
      this.base + this.capacity - this.filled,
      Math.max(this.chunkBytes, this.filled - this.position),
    );
    const count = this.source.read(this.host.heap.bytes, this.filled, room);
    this.filled += count;
    this.atEnd = count === 0;
  }

  /** Moves the unread input to the front of the chunk, which grows if a record fills half of it. */
  private makeRoom(): void {
    const { heap } = this.host;
    const { base, capacity, position } = this;
    const pending = this.filled - position;
    if (pending >= MAX_TEXT_LENGTH) throw new AwkError('record too long: the limit is 512 MB');
    if (capacity === 0) this.index = heap.allocate(INDEX_BYTES);
    if (pending * 2 >= capacity && capacity < MAX_TEXT_LENGTH) {
      this.capacity = heap.capacityFor(Math.max(capacity * 2, this.chunkBytes - 64));
      this.base = heap.allocate(this.capacity);
      if (capacity > 0) heap.release(base, capacity);
    }
    this.hasDiscarded ||= position > base;
    if (position === this.base) return;
    heap.kernel.copy(this.base, position, pending);
    this.scanned = this.base + Math.max(0, this.scanned - position);
    this.position = this.base;
    this.filled = this.base + pending;
  }
}
