import { AwkError } from '../../errors';
import { grownLength, type Slabs } from './slabs';

// A place is a page, and a word in it. A key that is longer than a page has one to itself.
const PAGE_BITS = 18,
  PAGE_WORDS = 1 << PAGE_BITS;
const MOST_PAGES = 2 ** (31 - PAGE_BITS);

/**
 * The bytes of the keys that do not fit an entry of their table.
 * Only the first page is ever copied to grow.
 */
export class LongKeys {
  private readonly pages: Int32Array[];
  /** The words taken of the last page. */
  private used = 0;

  constructor(
    private readonly view: DataView,
    private readonly slabs: Slabs,
  ) {
    this.pages = [slabs.integers(16)];
  }

  get isSmall(): boolean {
    return this.pages.length === 1 && this.pages[0].length < 4096;
  }

  /** For a small one. */
  clear(): void {
    this.used = 0;
  }

  /** Copies heap bytes, and returns their place. */
  add(start: number, end: number): number {
    const place = this.take((end - start + 3) >> 2);
    const { view } = this,
      page = this.pages[place >> PAGE_BITS];
    for (let at = start, word = place & (PAGE_WORDS - 1); at < end; at += 4)
      page[word++] = view.getInt32(at, true);
    return place;
  }

  addFrom(other: LongKeys, otherPlace: number, length: number): number {
    const place = this.take((length + 3) >> 2);
    other.copyTo(this.pages[place >> PAGE_BITS], place & (PAGE_WORDS - 1), otherPlace, length);
    return place;
  }

  holds(place: number, start: number, end: number): boolean {
    const { view } = this,
      page = this.pages[place >> PAGE_BITS];
    let at = start,
      word = place & (PAGE_WORDS - 1);
    for (; at + 4 < end; at += 4) if (page[word++] !== view.getInt32(at, true)) return false;
    return (page[word] ^ view.getInt32(at, true)) << ((at - end) << 3) === 0;
  }

  copyTo(target: Int32Array, to: number, place: number, length: number): void {
    const page = this.pages[place >> PAGE_BITS];
    for (let done = 0, word = place & (PAGE_WORDS - 1); done < length; done += 4)
      target[to++] = page[word++];
  }

  private take(words: number): number {
    const { pages } = this;
    if (this.used + words > pages[pages.length - 1].length) this.makeRoom(words);
    this.used += words;
    return ((pages.length - 1) << PAGE_BITS) | (this.used - words);
  }

  private makeRoom(words: number): void {
    const { pages, slabs } = this;
    const needed = this.used + words;
    if (pages.length === 1 && needed <= PAGE_WORDS) {
      pages[0] = slabs.lengthened(pages[0], Math.min(grownLength(needed), PAGE_WORDS));
    } else {
      if (pages.length === MOST_PAGES)
        throw new AwkError('out of memory: the keys of one array are too large');
      pages.push(slabs.integers(Math.max(words, PAGE_WORDS)));
      this.used = 0;
    }
  }
}
