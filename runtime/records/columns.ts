// The columns of a batch, with what generated code calls when a column has no answer.
import { Dictionary } from '../kernel/layouts';
import type { AwkArray } from '../values/arrays/array';
import type { Cell } from '../values/cell';
import type { ScalarContext } from '../values/context';
import { ANY_FIELD, type BatchColumn, type ColumnTables, FIRST_ROW, type Rows } from './batch';
import type { CurrentRecord } from './record';

/** The numbers of one field, or of every field. */
export class NumberColumn implements BatchColumn {
  misses = 0;

  constructor(
    readonly field: number,
    private readonly record: CurrentRecord,
    private readonly tables: ColumnTables,
  ) {}

  fill({ address, count, stride, width }: Rows): void {
    const { heap, context } = this.record.source;
    const numbers = this.tables.numbers.byteOffset + 8 * FIRST_ROW;
    if (this.field !== ANY_FIELD)
      heap.kernel.parseColumn(address, count, stride, this.field, numbers);
    else if (context.parser.ignoresRest)
      heap.kernel.parseFields(address, count, stride, width, numbers);
    else
      for (let field = 1; field <= width; field++)
        heap.kernel.parseColumn(address, count, stride, field, numbers);
  }

  /** The value of a field that was not assigned to and is a plain decimal number, or else NaN. */
  parse(field: number): number {
    const { record } = this;
    if (record.available < field) record.reach(field);
    const { edges, source } = record;
    const number = source.heap.kernel.parseSigned(edges.startOf(field), edges.endOf(field));
    if (number === number) this.misses++;
    return number;
  }

  /** As `parse`, for a value that was read by name. */
  parseCell(value: Cell): number {
    const number = value.toText().heap.kernel.parseSigned(value.start, value.end);
    if (number === number) this.misses++;
    return number;
  }

  /** `$index + 0` */
  convert(index: number): number {
    const { record } = this;
    this.misses++;
    const field = index | 0;
    return field === index && field > 0
      ? record.fieldNumberAt(field)
      : record.field(index).toNumber();
  }
}

const FEWEST_BUCKETS = 1024;
/** Up to this many buckets, a dictionary is kept sparse, which spares mispredicted probes. */
const SPARSE_BUCKETS = 8192;
const MOST_CODES = 2 ** 18;
const DICTIONARY_BYTES = Dictionary.EntryBytes + 4 * 2 * MOST_CODES;

/**
 * Gives each distinct text of the fields that serve as keys a small code. An array then needs no
 * hash to find an element, because a `SlotCache` has its slot by that code. A dictionary that is
 * full starts afresh.
 */
export class KeyDictionary {
  readonly caches: SlotCache[] = [];
  /** How many texts the last `encode` has added. */
  newTexts = 0;
  private address = 0;
  private serial = -1;

  constructor(private readonly context: ScalarContext) {}

  /** Returns how many texts it has looked up. */
  encode({ serial, address, count, stride, width }: Rows, { field, tables }: KeyColumn): number {
    // Codes must not change their meaning within a batch.
    if (serial !== this.serial) this.makeRoom();
    this.serial = serial;
    const before = this.header(Dictionary.Count);
    const codes = tables.codes.byteOffset + 4 * FIRST_ROW;
    const lookUps = this.context.heap.kernel.encodeColumn(
      address,
      count,
      stride,
      field === ANY_FIELD ? ~width : field,
      codes,
      this.address,
    );
    this.newTexts = this.header(Dictionary.Count) - before;
    return lookUps;
  }

  private makeRoom(): void {
    if (this.address === 0) return this.restart(FEWEST_BUCKETS);
    const buckets = this.header(Dictionary.Mask) + 1;
    const load = (this.header(Dictionary.Count) + 1) / buckets;
    const isCrowded = load >= (buckets < SPARSE_BUCKETS ? 1 / 8 : 0.45);
    const isFull = this.header(Dictionary.Used) > Dictionary.EntryBytes - 2 * Dictionary.LongestKey;
    if (isFull || (isCrowded && buckets === 2 * MOST_CODES)) this.restart(buckets);
    else if (isCrowded) this.context.heap.kernel.growDictionary(this.address, 2 * buckets - 1);
  }

  private restart(buckets: number): void {
    const { heap, hashSeed } = this.context;
    const address = (this.address ||= heap.allocate(DICTIONARY_BYTES));
    heap.bytes.fill(0, address, address + Dictionary.FirstEntry);
    heap.words[(address + Dictionary.Sentinel) >> 2] = -1;
    heap.words[(address + Dictionary.Seed) >> 2] = hashSeed;
    heap.words[(address + Dictionary.Used) >> 2] = Dictionary.FirstEntry;
    heap.kernel.growDictionary(address, buckets - 1);
    for (const cache of this.caches) cache.clear();
  }

  private header(offset: Dictionary): number {
    return this.context.heap.words[(this.address + offset) >> 2];
  }
}

/**
 * Each time that a column has brought so many new texts,
 * a third of its look-ups must have found an old one.
 */
const NEW_TEXTS_ON_TRIAL = 2 ** 15;

/** The codes of one field, or of every field. */
export class KeyColumn implements BatchColumn {
  misses = 0;
  private lookUps = 0;
  private newTexts = 0;
  private isUseless = false;

  constructor(
    readonly field: number,
    readonly dictionary: KeyDictionary,
    readonly tables: ColumnTables,
  ) {}

  fill(rows: Rows): void {
    if (this.isUseless) return;
    this.lookUps += this.dictionary.encode(rows, this);
    this.newTexts += this.dictionary.newTexts;
    if (this.newTexts < NEW_TEXTS_ON_TRIAL) return;
    this.isUseless = 2 * this.lookUps < 3 * this.newTexts;
    this.lookUps = this.newTexts = 0;
    if (this.isUseless) this.tables.codes.fill(0);
  }
}

/** An array that loses keys more often than this is not worth a cache. */
const MOST_CLEARS = 50;

/**
 * The slots that one array has for the texts of a field,
 * or for a function of them such as `tolower`.
 */
export class SlotCache {
  /** By code: the slot plus 1, or 0. Code 0 has none. */
  readonly slots = new Int32Array(MOST_CODES);
  /** By code: how many slots the array had when it lacked that key, plus 1. */
  private lacking: Int32Array | undefined = undefined;
  private highestCode = 0;
  private clears = 0;

  constructor(
    private readonly column: KeyColumn,
    private readonly fields: Pick<CurrentRecord, 'field'>,
    private readonly array: AwkArray,
    private readonly keyOf: ((text: Cell) => Cell) | undefined,
  ) {
    column.dictionary.caches.push(this);
    (array.watchers ??= []).push(() => this.highestCode > 0 && this.keysWereRemoved());
  }

  /** The slot plus 1 of the key that a field gives, which is added if it is missing. */
  add(code: number, index: number): number {
    const slot = this.array.slotOfCell(this.keyAt(index)) + 1;
    if (this.remembers(code)) this.slots[code] = slot;
    return slot;
  }

  /** 1 if the array has that key, else 0. */
  has(code: number, index: number): number {
    const { array } = this;
    if (this.lacking?.[code] === array.slotCount + 1) return 0;
    const slot = array.find(this.keyAt(index)) + 1;
    if (!this.remembers(code)) return slot > 0 ? 1 : 0;
    if (slot === 0) (this.lacking ??= new Int32Array(MOST_CODES))[code] = array.slotCount + 1;
    return (this.slots[code] = slot) > 0 ? 1 : 0;
  }

  clear(): void {
    this.slots.fill(0, 0, this.highestCode + 1);
    this.lacking?.fill(0, 0, this.highestCode + 1);
    this.highestCode = 0;
  }

  private keyAt(index: number): Cell {
    const text = this.fields.field(index);
    return this.keyOf ? this.keyOf(text) : text;
  }

  private remembers(code: number): boolean {
    if (this.clears > MOST_CLEARS) return false;
    if (code === 0) this.column.misses++;
    else if (code > this.highestCode) this.highestCode = code;
    return code !== 0;
  }

  private keysWereRemoved(): void {
    this.clears++;
    this.clear();
  }
}
