import { AwkError } from '../errors';
import type { ByteSource } from '../io/channel';
import type { Heap } from '../memory/heap';
import { MAX_TEXT_LENGTH } from '../memory/text-buffer';
import type { Preview } from './preview';
import { ByteSeparator, INDEX_ENTRIES, type InputWindow, type RecordSeparator } from './separators';

/** The index has room in front for the end of the line before its first. */
const INDEX_OFFSET = 16;
const INDEX_BYTES = INDEX_OFFSET + (INDEX_ENTRIES + 72) * 4;
/** A chunk should stay in the processor's cache, and leave room there for the program's arrays. */
export const CHUNK_BYTES = 256 * 1024;

/** What all readers of a run share. */
export interface ReaderHost {
  readonly heap: Heap;
  /** RS. It may change between any two records. */
  readonly separator: RecordSeparator;
  /** The bytes of this range are about to be overwritten. */
  beforeOverwrite(start: number, end: number): void;
}

/**
 * Reads a source in chunks, straight into the heap,
 * and hands out its records as ranges of the chunk.
 */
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
  cursor = 0;
  private indexEnd = 0;
  /** The entries before this one have rows in the batch. */
  batchEnd = 0;
  indexLimit = INDEX_ENTRIES;
  private readonly words: Int32Array;
  private scannedWith: RecordSeparator;
  private capacity = 0;
  private hasDiscarded = false;
  protected hasIndex = true;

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

  /**
   * Whether a record is just the bytes up to a separator,
   * so that one may be taken without a call of `next`.
   */
  get cutsAtByte(): boolean {
    return (
      this.fixedSeparator === undefined &&
      this.host.separator instanceof ByteSeparator &&
      !this.inspectsRecords
    );
  }

  protected get inspectsRecords(): boolean {
    return false;
  }

  /**
   * For a reader that inspects records:
   * a way to parse the next ones ahead, up to `previewLimit`, if there is one now.
   */
  preview(): Preview | undefined {
    return undefined;
  }

  get previewLimit(): number {
    return this.filled;
  }

  /** From here on `cursor` counts the rows of a batch, until the next record is read by itself. */
  leaveIndex(): void {
    this.forgetIndex();
    this.hasIndex = false;
  }

  /** How many lines from `cursor` on are in the index. The entry before them is made to fit. */
  indexedLines(): number {
    if (this.cursor === this.indexEnd || this.scannedWith !== this.host.separator) return 0;
    this.words[this.cursor - 1] = this.position - 1;
    return this.indexEnd - this.cursor;
  }

  /**
   * For a reader that `cutsAtByte`: moves on to the line that holds an address, or to the last
   * whole line if that comes first. Returns how many lines it has passed over, or -1 if it has
   * no whole line.
   */
  skipTo(goal: number): number {
    const {
      words,
      index,
      host: { heap, separator },
    } = this;
    if (this.position === this.filled) return -1;
    this.forgetIndex();
    const skipped = heap.kernel.skipLines(
      this.position,
      this.filled,
      goal,
      (separator as ByteSeparator).byte,
      index,
    );
    if (skipped >= 0)
      this.found(words[index >> 2], words[(index >> 2) + 1], words[(index >> 2) + 1] + 1);
    return skipped;
  }

  /**
   * Moves on to the next record, or returns false at the end.
   * If reading fails, it can be tried again.
   */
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
    this.batchEnd = 0;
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
    heap.release(this.index - INDEX_OFFSET, INDEX_BYTES);
    this.base = this.position = this.filled = this.capacity = 0;
    this.forgetIndex();
    this.atEnd = true;
  }

  protected forgetIndex(): void {
    this.hasIndex = true;
    this.scanned = this.cursor = this.indexEnd = this.batchEnd = 0;
  }

  private takeIndexed(): true {
    const end = this.words[this.cursor++];
    return this.found(this.position, end, end + 1);
  }

  protected advance(): boolean {
    const { separator } = this.host;
    if (separator !== this.scannedWith) this.forgetIndex();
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
    if (capacity === 0) this.index = heap.allocate(INDEX_BYTES) + INDEX_OFFSET;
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
