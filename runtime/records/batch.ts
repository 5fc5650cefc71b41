// Prepares a few hundred lines at a time, because the kernel is several times quicker in one long
// call than in many short ones. Each line gets a row of pairs of words, and two tables run beside
// the rows, with an entry for each pair:
//
//     rows     | -, NF | $0: start, end | $1: start, end | $2: start, end | -, NF | $0 ...
//     numbers  |       |                |                | 12.5           |
//     codes    |       |                | 7              |                |
//
// Fields with a computed index have a second such pair of tables,
// which is valid only for the fields that a row has.
//
// Invariants:
// - A batch only saves work. NaN in `numbers` and 0 in `codes` mean "ask the record",
//   and row 0 has nothing else.
// - Rows are overwritten only when the record is replaced,
//   and the reader's place is always that behind the record.
// - What is prepared follows what the program did with a sample of records that were
//   read one by one.
import { BatchSize } from '../kernel/layouts';
import { Counter } from '../names';
import { Has, State } from '../values/cell';
import { type Preview, Previewer } from './preview';
import type { RecordReader } from './reader';
import { type CurrentRecord, MOST_WANTED, Progress } from './record';
import { BlankSplitter, ByteSplitter, type Splitter } from './splitters';

const PAIRS: number = BatchSize.Pairs;
/** The blank row comes first. */
export const FIRST_ROW = MOST_WANTED + 4;
const WIDEST_ROW = 600;
/** The pairs that the kernel may write behind the last row. */
const SPARE_PAIRS = 80;

const SAMPLE_RECORDS = 40;
/**
 * Samples come often at first, when programs skip headers and fill their tables,
 * and then ever more rarely.
 */
const FIRST_SAMPLE_GAP = 1000;
const LONGEST_SAMPLE_GAP = 64_000;
/** Work is done ahead for all lines if this share of them needs it. */
const WORTHWHILE_SHARE = 0.35;
/** Searching so many bytes for one beyond ASCII takes as long as a call of the kernel. */
const BYTES_PER_CALL = 200;
const MOST_EMPTY_PREVIEWS = 8;
const EVERYWHERE = 2 ** 31 - 1;

/** What fills the rows. Fields that have a type besides their text get a pair only by name. */
const enum Maker {
  Splitter,
  Format,
  TypedFormat,
}

/** Stands for a field whose number is computed. */
export const ANY_FIELD = -1;

/** Where a batch lies in the heap. */
export interface Rows {
  /** Differs from one batch to the next. */
  readonly serial: number;
  readonly address: number;
  readonly count: number;
  /** In bytes. */
  readonly stride: number;
  readonly width: number;
}

/** Something that the kernel can work out for one field of all rows. */
export interface BatchColumn {
  readonly field: number;
  /** How often the program has had to work it out itself. */
  misses: number;
  fill(rows: Rows): void;
}

/** The columns that generated code reads. */
export interface ColumnTables {
  readonly numbers: Float64Array;
  readonly codes: Int32Array;
}

export class Batch {
  private reader: RecordReader;
  /** The reader's cursor at the first row. */
  private firstLine = 0;
  private serial = 0;
  /** The end of the last row's line. */
  private end = 0;
  /** In pairs. */
  private stride = 2;
  /** The word of row 0. */
  private base = 0;
  /** The fields that a row has room for, and what is known of a record that fills it. */
  private width = 0;
  private progressIfFull = Progress.Unsplit;
  private onlyCounts = false;
  /** The length of a line's end. */
  private gap = 1;
  readonly previewer: Previewer;
  private maker = Maker.Splitter;
  /** The rows that a format has made lately, and the batches in a row for which it made none. */
  private previewed = 0;
  private emptyPreviews = 0;
  /** The records that end here or before have `state`. */
  private stateEnd = EVERYWHERE;
  private state: number = State.InputText;

  private readonly words: Int32Array;
  private allocated: readonly ColumnTables[] | undefined = undefined;
  private readonly columns: BatchColumn[] = [];
  private activeColumns: readonly BatchColumn[] = [];
  /** The records left to read one by one, and those that may be batched before the next sample. */
  private singles = SAMPLE_RECORDS;
  private untilSample = 0;
  private sampleGap = FIRST_SAMPLE_GAP;
  private sampled = 0;
  private sampledBytes = 0;

  constructor(
    private readonly record: CurrentRecord,
    private readonly counters: Float64Array,
    private readonly highestField: number,
    private readonly idle: RecordReader,
    nameCount: number,
  ) {
    this.previewer = new Previewer(record, Math.min(highestField, MOST_WANTED), nameCount);
    this.reader = idle;
    this.words = record.source.heap.words;
    record.onSplitterChange = () => this.cancel();
  }

  /** Makes the next row the record, if there is one. */
  next(): boolean {
    const { reader, words, counters, width } = this;
    const { cursor } = reader;
    if (cursor >= reader.batchEnd) return false;
    const row = (FIRST_ROW + Math.imul(cursor - this.firstLine, this.stride)) | 0;
    const word = (this.base + 2 * row) | 0;
    const count = words[word - 1];
    const end = words[word + 1];
    reader.cursor = cursor + 1;
    reader.position = end + this.gap;
    counters[Counter.NR]++;
    counters[Counter.FNR]++;
    const state = end <= this.stateEnd ? this.state : this.lookAhead(words[word], end);
    if (count < width) this.record.viewRow(row, word, state, count, count, Progress.Complete);
    else this.record.viewRow(row, word, state, count, width, this.progressIfFull);
    return true;
  }

  /**
   * Prepares the lines that a reader has found.
   * Returns false if the next record is to be read by itself.
   */
  fill(reader: RecordReader): boolean {
    if (this.singles > 0) return false;
    const preview = reader.preview();
    if (!preview && !reader.cutsAtByte) return false;
    const maker = !preview ? Maker.Splitter : preview.type ? Maker.TypedFormat : Maker.Format;
    if (this.sampled > 0 || maker !== this.maker) this.choose(maker);
    if (!preview && reader.indexedLines() === 0) return false;
    if (this.untilSample <= 0) return this.startSample(SAMPLE_RECORDS);
    const { stride } = this;

    const most = Math.min(Math.floor((PAIRS - FIRST_ROW) / stride), BatchSize.Lines);
    const count = preview ? this.previewRows(reader, preview, most) : this.splitRows(reader, most);
    if (count === 0) return false;
    const rows = {
      serial: this.serial++,
      address: 4 * this.base + 8 * FIRST_ROW,
      count,
      stride: 8 * stride,
      width: this.width,
    };
    for (const column of this.activeColumns) column.fill(rows);
    if (this.stateEnd !== EVERYWHERE) this.stateEnd = 0;
    this.untilSample -= count;
    this.reader = reader;
    this.firstLine = reader.cursor;
    reader.batchEnd = reader.cursor + count;
    this.end = this.words[this.base + 2 * (FIRST_ROW + (count - 1) * stride) + 1];
    return true;
  }

  private splitRows(reader: RecordReader, most: number): number {
    const { splitter, source } = this.record;
    const count = Math.min(reader.indexedLines(), most);
    this.gap = 1;
    const isOneCall = splitter instanceof BlankSplitter || splitter instanceof ByteSplitter;
    if (!isOneCall && this.width > 0) return this.splitOneByOne(splitter, reader.cursor, count);
    const separator = splitter instanceof ByteSplitter ? splitter.separator : -1;
    const limit = this.onlyCounts ? -1 : this.width;
    source.heap.kernel.splitLines(
      reader.cursor << 2,
      count,
      separator,
      4 * this.base + 8 * FIRST_ROW,
      8 * this.stride,
      limit,
    );
    return count;
  }

  /** This spares no call of the kernel, but gives the program its columns. */
  private splitOneByOne(splitter: Splitter, firstLine: number, count: number): number {
    const { words, width, stride } = this;
    let word = this.base + 2 * FIRST_ROW;
    for (let line = firstLine; line < firstLine + count; line++, word += 2 * stride) {
      const start = (words[word] = words[line - 1] + 1);
      const end = (words[word + 1] = words[line]);
      words[word - 1] = start < end ? splitter.split(start, end, 4 * word + 8, width) : 0;
    }
    return count;
  }

  private previewRows(reader: RecordReader, preview: Preview, most: number): number {
    const { previewer, stride, width } = this;
    const { splits } = this.record;
    // A record of which the program wants more than its row has is parsed twice.
    const isWasted =
      this.previewed > SAMPLE_RECORDS && splits.whole > this.previewed * WORTHWHILE_SHARE;
    const layout = { base: this.base, word: this.base + 2 * FIRST_ROW, stride, width, most };
    const count = isWasted
      ? 0
      : previewer.fill(preview, reader.position, reader.previewLimit, layout);
    this.previewed =
      this.previewed > SAMPLE_RECORDS ? (splits.whole = 0) + count : this.previewed + count;
    this.emptyPreviews = count > 0 ? 0 : this.emptyPreviews + 1;
    this.gap = previewer.gap;
    if (isWasted) this.startSample(LONGEST_SAMPLE_GAP);
    else if (this.emptyPreviews > MOST_EMPTY_PREVIEWS) this.startSample(FIRST_SAMPLE_GAP);
    if (count > 0) reader.leaveIndex();
    return count;
  }

  /** Counts a record that was read by itself. */
  noteSingle(bytes: number): void {
    if (this.singles === 0) return;
    this.singles--;
    this.sampled++;
    this.sampledBytes += bytes;
  }

  /**
   * Drops the rows that are left. A program that causes this often is better off without batches.
   */
  cancel(): void {
    const { reader } = this;
    const wasWasted = reader.cursor < reader.batchEnd;
    this.leave();
    if (wasWasted || this.singles === 0)
      this.startSample(wasWasted ? FIRST_SAMPLE_GAP : SAMPLE_RECORDS);
  }

  /** The reader is no longer that of the main input. */
  leave(): void {
    this.reader.batchEnd = 0;
    this.reader = this.idle;
  }

  addColumn(column: BatchColumn): void {
    this.columns.push(column);
    this.restart();
  }

  /** Generated code has come to want more of the rows. */
  restart(): void {
    this.leave();
    this.startSample(SAMPLE_RECORDS);
  }

  tablesFor(field: number): ColumnTables {
    return this.tables[field === ANY_FIELD ? 1 : 0];
  }

  private get tables(): readonly ColumnTables[] {
    if (this.allocated) return this.allocated;
    const { heap } = this.record.source;
    const memory = heap.bytes.buffer;
    // The odd sizes keep the tables from competing for the same lines of the cache.
    const rowBytes = 8 * (PAIRS + SPARE_PAIRS);
    const address = heap.allocate(4 * rowBytes);
    this.base = address >> 2;
    return (this.allocated = [address + rowBytes, address + 2.5 * rowBytes].map((table) => ({
      numbers: new Float64Array(memory, table, PAIRS).fill(NaN),
      codes: new Int32Array(memory, table + rowBytes, PAIRS).fill(0),
    })));
  }

  /** Finds how far the batch is ASCII from this record on, and returns the record's state. */
  private lookAhead(start: number, end: number): number {
    this.stateEnd = this.record.source.heap.kernel.skipAscii(start, this.end);
    return end <= this.stateEnd ? this.state : State.InputText;
  }

  private startSample(records: number): false {
    const { splits, source } = this.record;
    this.singles = records;
    this.sampled = this.sampledBytes = source.context.asciiChecks = 0;
    splits.partial = splits.whole = splits.counted = splits.widest = 0;
    for (const column of this.columns) column.misses = 0;
    return false;
  }

  /** Decides from the sample what to prepare. */
  private choose(maker: Maker): void {
    const isPreviewed = maker !== Maker.Splitter;
    const {
      splits,
      splitter,
      source: { context },
    } = this.record;
    const enough = this.sampled * WORTHWHILE_SHARE;
    const wanted = Math.min(this.highestField, MOST_WANTED);
    // One more than the widest shows that a record has no further field.
    const forAll = Math.max(wanted, splits.widest + 1 + (splits.widest >> 2));
    if (isPreviewed) this.width = maker === Maker.TypedFormat ? 0 : wanted;
    else if (!splitter.isStateless || splits.partial + splits.whole < enough) this.width = 0;
    else this.width = splits.whole >= enough && forAll <= WIDEST_ROW ? forAll : wanted;
    this.onlyCounts =
      !isPreviewed &&
      this.width === 0 &&
      splits.counted >= enough &&
      splitter instanceof BlankSplitter;
    this.progressIfFull =
      this.width > 0 ? Progress.Partial : this.onlyCounts ? Progress.Counted : Progress.Unsplit;
    this.activeColumns = this.columns.filter(
      ({ field, misses }) =>
        (field <= this.width || (isPreviewed && field > wanted)) &&
        misses >= (field === ANY_FIELD ? (enough * this.width) / 3 : enough),
    );
    // Generated code reads a constant field's entry unchecked,
    // which must not be that of the next row's $0.
    const hasLineColumn = this.activeColumns.some(({ field }) => field === 0);
    const { pairs } = this.previewer;
    this.stride =
      Math.max(this.width, hasLineColumn || isPreviewed || pairs > 0 ? wanted + pairs : 0) + 2;
    this.maker = maker;
    this.previewed = this.emptyPreviews = splits.whole = 0;
    for (const { numbers, codes } of this.tables) {
      numbers.fill(NaN);
      codes.fill(0);
    }
    const looksAhead = context.asciiChecks * BYTES_PER_CALL > this.sampledBytes;
    this.state = looksAhead ? State.InputText | Has.Ascii : State.InputText;
    this.stateEnd = looksAhead ? 0 : EVERYWHERE;
    this.untilSample = this.sampleGap;
    this.sampleGap = Math.min(4 * this.sampleGap, LONGEST_SAMPLE_GAP);
    this.sampled = 0;
  }
}
