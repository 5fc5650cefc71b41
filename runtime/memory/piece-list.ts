import type { Heap } from './heap';
import type { TextBuffer } from './text-buffer';

/**
 * A list of texts that one call of the kernel writes one after another. Generated code has one for
 * each `print` and concatenation: the constants stand in it for good, and the other ranges are
 * stored just before it is written.
 */
export class PieceList {
  private readonly address: number;

  constructor(
    private readonly heap: Heap,
    private readonly count: number,
  ) {
    this.address = heap.allocate(8 * count);
  }

  /** The index in the heap's words of a piece's start. Its end follows. */
  wordOf(piece: number): number {
    return (this.address >> 2) + 2 * piece;
  }

  set(piece: number, start: number, end: number): void {
    this.heap.words[this.wordOf(piece)] = start;
    this.heap.words[this.wordOf(piece) + 1] = end;
  }

  /** Makes a piece whatever the first one of another list is at the time. */
  follow(piece: number, other: PieceList): void {
    this.set(piece, -other.address, 0);
  }

  writeTo(target: TextBuffer): void {
    const end = this.heap.kernel.concatenate(target.end, target.limit, this.address, this.count);
    if (end > 0) target.end = end;
    else this.writeEach(target);
  }

  private writeEach(target: TextBuffer): void {
    const { words } = this.heap;
    for (let piece = 0; piece < this.count; piece++) {
      const own = this.wordOf(piece);
      const word = words[own] < 0 ? -words[own] >> 2 : own;
      target.putBytes(words[word], words[word + 1]);
    }
  }
}
