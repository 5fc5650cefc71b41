import type { MemoryBudget } from '../../memory/budget';
import { type Cell, Has, Kind, State } from '../cell';

/** Up to this length, a copy for each element costs no more than sharing a string would. */
const SHORT_TEXT = 64;
const LONGEST_TEXT = 500;

// A reference is a NaN with two words of payload. The low word is the place: a page, and a word
// in it. It is never 0, as it is in the constant NaN, the only other one that an array puts
// among its numbers.
const PAGE_BITS = 16;
const MOST_PAGES = 2 ** (31 - PAGE_BITS);
// The high word holds the length in bytes, the room in words, and the form.
const QUIET_NAN = 0x7ff80000;
const LENGTH_MASK = 511,
  ROOM_SHIFT = 9,
  ROOM_MASK = 255,
  FORM_SHIFT = 17,
  FORM_MASK = 3;

/**
 * A numeric string has its number in front of its text.
 * Input that is partly a number, or was never asked, is loaded as input again.
 */
const enum Form {
  String,
  StrNum,
  Input,
}
const STATES = [State.StringText, State.StrNum | Has.Text, State.InputText];

const PAGE_BYTES = 4 << PAGE_BITS;
/** Pages double from this size on. */
const FIRST_PAGE_BYTES = 4096;
/** Each buffer costs V8 some bookkeeping, and brings its next collection nearer. */
const MOST_PAGES_AT_ONCE = 128;
const NO_PAGE = new DataView(new ArrayBuffer(0));

/**
 * The texts of a large array's elements. As JavaScript strings, millions of them would keep V8's
 * collector busier than the program. An element refers to its text through the NaN that stands in
 * place of its number, so storing a number frees it.
 */
export class TextStore {
  /** Changes with each text that is put. */
  stores = 0;
  private references!: Int32Array;
  private pages: DataView[] = [NO_PAGE];
  /** The bytes taken of the last page. */
  private used = PAGE_BYTES;
  private pageBytes = 0;
  /** What the next pages are cut from, and how much of it is left. */
  private block: ArrayBufferLike = NO_PAGE.buffer;
  private spareBytes = 0;
  /** At this many pages, the texts that are still in use are counted. */
  private nextCollection = 0;

  constructor(
    private readonly budget: MemoryBudget,
    private numbers: Float64Array,
  ) {
    this.follow(numbers);
  }

  /** The array has moved its numbers. */
  follow(numbers: Float64Array): void {
    this.numbers = numbers;
    this.references = new Int32Array(numbers.buffer, numbers.byteOffset, 2 * numbers.length);
  }

  has(slot: number): boolean {
    return this.references[2 * slot] !== 0 && this.numbers[slot] !== this.numbers[slot];
  }

  /**
   * Text that moves between elements, as in a sort, or is long and stored twice,
   * is better off as a shared string.
   */
  accepts(source: Cell): boolean {
    const { state } = source;
    // Nobody is likely to ask whether a whole line is a number.
    const kind = source.end - source.start > SHORT_TEXT ? state & Has.KindMask : source.kind;
    const isFreshText =
      (kind === Kind.String || kind === Kind.StrNum || kind === Kind.Input) &&
      (state & (Has.Text | Has.String | Has.Stored)) === Has.Text;
    return (
      isFreshText && source.end - source.start <= LONGEST_TEXT && this.pages.length < MOST_PAGES
    );
  }

  put(slot: number, source: Cell, slotCount: number): void {
    const {
      start,
      end,
      state,
      heap: { view },
    } = source;
    const form =
      state & Has.NumericOrder
        ? Form.StrNum
        : (state & Has.KindMask) === Kind.Input || source.isPartlyNumeric
          ? Form.Input
          : Form.String;
    const words = ((end - start + 3) >> 2) + (form === Form.StrNum ? 2 : 0);
    const { references } = this;
    this.stores = (this.stores + 1) & 0x3fffffff;
    let room = this.has(slot) ? this.roomOf(slot) : -1;
    if (words > room) {
      // A text that has grown once will probably grow again.
      room = room < 0 ? words : words + (words >> 1);
      if (this.pages.length > this.nextCollection) this.collect(slotCount);
      references[2 * slot] = this.take(room);
    }
    references[2 * slot + 1] =
      QUIET_NAN | (form << FORM_SHIFT) | (room << ROOM_SHIFT) | (end - start);
    const page = this.pages[references[2 * slot] >> PAGE_BITS];
    const at = offsetOf(references[2 * slot]);
    if (form === Form.StrNum) page.setFloat64(at, source.number, true);
    copyWords(page, form === Form.StrNum ? at + 8 : at, view, start, end - start);
    if (end - start > SHORT_TEXT) source.state |= Has.Stored;
  }

  load(target: Cell, slot: number): Cell {
    const place = this.references[2 * slot],
      shape = this.references[2 * slot + 1];
    const page = this.pages[place >> PAGE_BITS];
    const at = offsetOf(place),
      length = shape & LENGTH_MASK,
      form = (shape >> FORM_SHIFT) & FORM_MASK;
    target.clear().reserve(length);
    const {
      start,
      heap: { view },
    } = target;
    if (form === Form.StrNum) target.number = page.getFloat64(at, true);
    copyWords(view, start, page, form === Form.StrNum ? at + 8 : at, length);
    return target.setView(start, start + length, STATES[form] | Has.Stored);
  }

  /** The number of a numeric string, and NaN for any other text. */
  numberAt(slot: number): number {
    const place = this.references[2 * slot],
      form = (this.references[2 * slot + 1] >> FORM_SHIFT) & FORM_MASK;
    return form === Form.StrNum
      ? this.pages[place >> PAGE_BITS].getFloat64(offsetOf(place), true)
      : NaN;
  }

  private roomOf(slot: number): number {
    return (this.references[2 * slot + 1] >> ROOM_SHIFT) & ROOM_MASK;
  }

  private take(words: number): number {
    if (this.used + 4 * words + 8 >= this.pageBytes) this.addPage();
    const place = ((this.pages.length - 1) << PAGE_BITS) | (this.used >> 2);
    this.used += 4 * words;
    return place;
  }

  private addPage(): void {
    this.pageBytes = Math.min(Math.max(2 * this.pageBytes, FIRST_PAGE_BYTES), PAGE_BYTES);
    this.budget.charge(this.pageBytes);
    if (this.spareBytes < this.pageBytes) {
      this.spareBytes = this.pageBytes * Math.min(1 + (this.pages.length >> 4), MOST_PAGES_AT_ONCE);
      this.block = new ArrayBuffer(this.spareBytes);
    }
    this.pages.push(
      new DataView(this.block, this.block.byteLength - this.spareBytes, this.pageBytes),
    );
    this.spareBytes -= this.pageBytes;
    this.used = 0;
  }

  /** Once half of the pages is waste, the texts move to new ones. */
  private collect(slotCount: number): void {
    let liveBytes = 0;
    for (let slot = 0; slot < slotCount; slot++)
      if (this.has(slot)) liveBytes += 4 * this.roomOf(slot);
    if (2 * liveBytes < (this.pages.length - 2) * PAGE_BYTES) this.repack(slotCount);
    // Far enough ahead that counting costs a fraction of storing.
    this.nextCollection = Math.ceil(1.5 * this.pages.length + (4 * slotCount) / PAGE_BYTES);
  }

  private repack(slotCount: number): void {
    const { pages, references } = this;
    this.pages = [NO_PAGE];
    this.used = PAGE_BYTES;
    for (let slot = 0; slot < slotCount; slot++) {
      if (!this.has(slot)) continue;
      const oldPlace = references[2 * slot],
        room = this.roomOf(slot);
      references[2 * slot] = this.take(room);
      copyWords(
        this.pages[this.pages.length - 1],
        this.used - 4 * room,
        pages[oldPlace >> PAGE_BITS],
        offsetOf(oldPlace),
        4 * room,
      );
    }
  }
}

function offsetOf(place: number): number {
  return (place & ((1 << PAGE_BITS) - 1)) << 2;
}

/**
 * Copies up to three bytes too many.
 * A double moves eight at once, but only one that is no NaN is sure to keep its bits.
 */
function copyWords(
  target: DataView,
  to: number,
  source: DataView,
  from: number,
  length: number,
): void {
  let done = 0;
  for (; done + 28 < length; done += 32) {
    const a = source.getFloat64(from + done, true),
      b = source.getFloat64(from + done + 8, true);
    const c = source.getFloat64(from + done + 16, true),
      d = source.getFloat64(from + done + 24, true);
    if (a !== a || b !== b || c !== c || d !== d) break;
    target.setFloat64(to + done, a, true);
    target.setFloat64(to + done + 8, b, true);
    target.setFloat64(to + done + 16, c, true);
    target.setFloat64(to + done + 24, d, true);
  }
  for (; done + 4 < length; done += 8) {
    const double = source.getFloat64(from + done, true);
    if (double !== double) break;
    target.setFloat64(to + done, double, true);
  }
  for (; done < length; done += 4)
    target.setInt32(to + done, source.getInt32(from + done, true), true);
}
