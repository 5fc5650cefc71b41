// The current record. Fields are found only as far as the program reads,
// and get a cell only when it needs one.
//
//     line   | a b   c d |      the record, in the input chunk or in a block of its own
//     edges  | $1: start, end | $2: start, end | ...      valid up to `available`
//     cells  | $1 | $2 | ...                              valid while they have the record's stamp
//
// Invariants:
// - `detach` is called before input is overwritten, so the record never points at stale bytes.
// - A field that was assigned to lives in its cell. $0 is rebuilt only when it is read.
// - The splitter that was in force when the record was read is the one that splits it.

import { AwkError } from '../errors';
import { Cell, Has, Kind, State } from '../values/cell';
import type { ScalarContext } from '../values/context';
import { Edges, MAX_FIELDS } from './edges';
import { BlankSplitter, type Splitter } from './splitters';

/**
 * The offset of a field that the input did not have.
 * It is unassigned, but unlike such a variable it never equals 0.
 */
const ABSENT = 0;
const ABSENT_STATE = Kind.Unassigned | Has.Text;
const LAST_STAMP = 2 ** 30;
/** Programs that read no field beyond this one may have their records split only in part. */
export const MOST_WANTED = 100;

/** What the program is known to read. */
export interface FieldNeeds {
  readonly highestField: number;
  readonly hasComputedFields: boolean;
  readonly usesFieldCount: boolean;
}

/** Writes the fields of a changed record, where they need more than OFS between them. */
export type Joiner = (target: Cell, record: CurrentRecord) => void;

export const enum Progress {
  Unsplit,
  Counted,
  Partial,
  Complete,
}
const enum Edit {
  None,
  Pending,
  Rebuilt,
}

/** $0 and its fields. A field is a pair of offsets into the input until the program asks for it. */
export class CurrentRecord {
  /** Changes whenever input that was read ahead of this record is replaced. */
  epoch = 0;
  joiner: Joiner | undefined = undefined;
  /** Its row in the columns of the batch, and how many fields that has. Row 0 is blank. */
  row = 0;
  rowWidth = 0;
  /** `State.InputText`, with `Has.Ascii` if that is known of the whole record. */
  fieldState: number = State.InputText;
  /**
   * How records were split since a batch last looked:
   * how many in part, whole or only counted, and the most fields.
   */
  readonly splits = { partial: 0, whole: 0, counted: 0, widest: 0 };
  /** Is called when records that were split ahead can no longer be used. */
  onSplitterChange: () => void = () => undefined;
  /** The text that the offsets point into. */
  private readonly line: Cell;
  /** $0 after a field was changed. */
  private readonly rebuilt: Cell;
  private readonly missing: Cell;
  readonly edges: Edges;
  /** The cell of a field is valid while it has the record's stamp. */
  private readonly cells: (Cell | undefined)[] = [undefined];
  private stamp = 1;
  private progress = Progress.Unsplit;
  private edit = Edit.None;
  /**
   * In a record that is edited and split only in part:
   * the length of the text behind the last field found.
   */
  private tailLength = 0;
  /** How many fields have their offsets in `edges`. */
  available = 0;
  private count = 0;
  private lowestEdited = 0;
  private highestEdited = 0;
  private wanted: number;
  private readonly onlyCounts: boolean;

  /** `separator` is what joins the fields of a changed record. */
  constructor(
    private readonly context: ScalarContext,
    needs: FieldNeeds,
    public splitter: Splitter,
    private readonly separator: Cell,
  ) {
    const { highestField, hasComputedFields, usesFieldCount } = needs;
    this.line = new Cell(context, true).setView(ABSENT, ABSENT, ABSENT_STATE);
    this.rebuilt = new Cell(context, true);
    this.missing = new Cell(context).setView(ABSENT, ABSENT, ABSENT_STATE);
    this.edges = new Edges(context.heap);
    this.onlyCounts = highestField === 0 && !hasComputedFields;
    this.wanted =
      (usesFieldCount && hasComputedFields) || highestField > MOST_WANTED ? 0 : highestField;
  }

  /** The text that the fields were cut from. */
  get source(): Cell {
    return this.line;
  }

  /** Differs from one record to the next. */
  get serial(): number {
    return this.stamp;
  }

  /** Whether a field was assigned to, so that $0 is no longer its source. */
  get isEdited(): boolean {
    return this.edit !== Edit.None;
  }

  /**
   * Makes a range of the input the record.
   * `detach` must be called before those bytes are overwritten.
   */
  view(start: number, end: number): void {
    this.line.setView(start, end, State.InputText);
    this.forgetFields();
  }

  /**
   * Makes a row of a batch the record.
   * Its line is the pair at `word`, and `available` of its `count` fields follow.
   */
  viewRow(
    row: number,
    word: number,
    state: number,
    count: number,
    available: number,
    progress: Progress,
  ): void {
    const { line } = this;
    const { words } = line.heap;
    line.state = this.fieldState = state;
    line.start = words[word];
    line.end = words[word + 1];
    this.edges.origin = word + 1;
    this.row = row;
    this.count = count;
    this.available = this.rowWidth = available;
    this.progress = progress;
    this.edit = Edit.None;
    if (++this.stamp === LAST_STAMP) this.restartStamps();
  }

  /** The input in this range is about to go away, so the record keeps a copy if it lies there. */
  detach(rangeStart: number, rangeEnd: number): void {
    this.epoch = (this.epoch + 1) % LAST_STAMP;
    const { line, edges, cells } = this;
    const { start, end } = line;
    if (start === ABSENT || start < rangeStart || end > rangeEnd) return;
    line.own();
    const shift = line.start - start;
    edges.shift(this.available, start, end, shift);
    for (let field = 1; field <= this.available; field++) {
      const cell = cells[field];
      if (cell?.stamp === this.stamp && cell.start >= start && cell.start <= end)
        cell.setView(cell.start + shift, cell.end + shift, cell.state);
    }
  }

  /** The present record keeps the fields that the old splitter gives it. */
  useSplitter(splitter: Splitter): void {
    if (splitter === this.splitter) return;
    if (!this.isFraction) this.splitAll();
    this.splitter = splitter;
    this.onSplitterChange();
    if (splitter.splitsWhole) this.wanted = 0;
  }

  /**
   * Call this after CONVFMT has changed.
   * A number that was assigned to $0 then has another text, and other fields.
   */
  reformat(): void {
    if (this.isFraction) this.setWhole(this.context.keyCell.setNumber(this.line.number));
  }

  clear(): void {
    this.line.setView(ABSENT, ABSENT, ABSENT_STATE);
    this.forgetFields();
  }

  whole(): Cell {
    if (this.edit === Edit.None) return this.line;
    if (this.edit === Edit.Pending) this.rebuild();
    return this.rebuilt;
  }

  /**
   * Adds $0 to a text, if it is yet to be joined, and spares a copy that way.
   * Returns whether it did.
   */
  joinInto(target: Cell): boolean {
    if (this.edit !== Edit.Pending || this.joiner !== undefined) return false;
    this.join(target);
    return true;
  }

  fieldCount(): number {
    if (this.progress === Progress.Unsplit || this.progress === Progress.Partial)
      this.countFields();
    return this.count;
  }

  field(index: number): Cell {
    const field = index | 0;
    return field === index && field > 0 ? this.fieldAt(field) : this.fieldAtAnyIndex(index);
  }

  /** For an index that is known to be a positive integer. */
  fieldAt(field: number): Cell {
    if (field > this.available && !this.splitTo(field)) return this.missing;
    const cell =
      (field < this.cells.length ? this.cells[field] : undefined) ?? this.createCell(field);
    if (cell.stamp !== this.stamp) {
      const start = this.edges.startOf(field);
      cell.stamp = this.stamp;
      cell.setView(
        start,
        this.edges.endOf(field),
        start === ABSENT ? ABSENT_STATE : this.fieldState,
      );
    }
    return cell;
  }

  /**
   * Makes the offsets of a field valid, which are equal if it is missing.
   * It is at most `MOST_WANTED`.
   */
  reach(field: number): void {
    if (!this.splitTo(field)) this.edges.set(field, ABSENT, ABSENT);
  }

  /** Needs no cell, unless the field may have been given a number. */
  fieldNumberAt(field: number): number {
    if (field > this.available && !this.splitTo(field)) return 0;
    if (this.edit !== Edit.None) return +this.fieldAt(field).toNumber();
    return +this.context.parser.convert(this.edges.startOf(field), this.edges.endOf(field));
  }

  setField(index: number, value: Cell): void {
    const field = checkedIndex(index);
    if (field === 0) return this.setWhole(value);
    if (field > this.available && !this.splitTo(field)) this.resize(field);
    this.beginEdit();
    this.fieldAt(field).assign(value);
    if (field < this.lowestEdited) this.lowestEdited = field;
    if (field > this.highestEdited) this.highestEdited = field;
  }

  setFieldCount(value: number): void {
    if (!(value > -1)) throw new AwkError(`NF cannot be set to ${value}`);
    this.splitAll();
    this.beginEdit();
    this.resize(Math.trunc(value));
  }

  /** Takes a field out, and moves those behind it forward. */
  removeField(field: number): void {
    const count = this.fieldCount();
    if (field > count) return;
    for (let next = field + 1; next <= count; next++) this.setField(next - 1, this.fieldAt(next));
    this.setFieldCount(count - 1);
  }

  setWhole(value: Cell): void {
    const { line } = this;
    line.assign(value).toText().own();
    line.state |= Has.Text;
    this.forgetFields();
  }

  fieldTexts(): string[] {
    return Array.from({ length: this.fieldCount() }, (_, index) =>
      this.fieldAt(index + 1).toString(),
    );
  }

  /**
   * Gives the record the fields that it had where it was read,
   * should they differ from those that it has here.
   */
  takeFields(texts: readonly string[]): void {
    const own = this.fieldTexts();
    if (own.length === texts.length && own.every((text, index) => text === texts[index])) return;
    const { line, edges } = this;
    const length = line.end - line.start;
    // The texts lie behind the line, in its block.
    line.reserve(texts.reduce((sum, text) => sum + text.length, 0));
    this.forgetFields();
    edges.reserve(texts.length);
    texts.forEach((text, index) => {
      line.putString(text);
      edges.set(index + 1, line.end - text.length, line.end);
    });
    line.end = line.start + length;
    this.count = this.available = texts.length;
    this.progress = Progress.Complete;
  }

  private get isFraction(): boolean {
    return (
      this.edit === Edit.None &&
      ((this.line.state & Has.KindMask) === Kind.Number
        ? !Number.isInteger(this.line.number)
        : this.line.state === State.Big)
    );
  }

  private forgetFields(): void {
    this.progress = Progress.Unsplit;
    this.edit = Edit.None;
    this.available = this.row = this.rowWidth = 0;
    this.fieldState = State.InputText;
    this.edges.leaveRow(0);
    if (++this.stamp === LAST_STAMP) this.restartStamps();
  }

  private restartStamps(): void {
    for (const cell of this.cells) if (cell) cell.stamp = 0;
    this.stamp = 1;
  }

  private fieldAtAnyIndex(index: number): Cell {
    const field = checkedIndex(index);
    return field === 0 ? this.whole() : field > MAX_FIELDS ? this.missing : this.fieldAt(field);
  }

  private createCell(field: number): Cell {
    while (this.cells.length <= field) this.cells.push(undefined);
    return (this.cells[field] = new Cell(this.context, true));
  }

  /** Returns whether the record has such a field. */
  private splitTo(field: number): boolean {
    const { line, wanted } = this;
    if (this.progress === Progress.Unsplit && field <= wanted && line.end > line.start) {
      this.splits.partial++;
      this.edges.leaveRow(0);
      this.count = this.available = this.splitter.split(
        line.start,
        line.end,
        this.edges.address,
        wanted,
      );
      this.progress = this.available < wanted ? Progress.Complete : Progress.Partial;
    } else {
      this.splitAll();
    }
    return field <= this.available;
  }

  private splitAll(): void {
    if (this.progress === Progress.Complete) return;
    this.edges.leaveRow(0);
    this.count = this.available = this.edges.splitAll(
      this.splitter,
      this.line.start,
      this.line.end,
    );
    this.progress = Progress.Complete;
    this.splits.whole++;
    if (this.count > this.splits.widest) this.splits.widest = this.count;
    if (this.count > 0) this.splitter.typeFields?.(this);
  }

  private countFields(): void {
    if (!this.onlyCounts || !(this.splitter instanceof BlankSplitter)) return this.splitAll();
    this.count = this.context.heap.kernel.countBlankSeparated(this.line.start, this.line.end);
    this.progress = Progress.Counted;
    this.splits.counted++;
  }

  private beginEdit(): void {
    if (this.edit === Edit.None) {
      this.lowestEdited = MAX_FIELDS;
      this.highestEdited = 0;
      this.tailLength =
        this.progress === Progress.Partial ? this.line.end - this.edges.endOf(this.available) : 0;
    }
    this.edit = Edit.Pending;
  }

  private resize(count: number): void {
    const { edges, cells } = this;
    this.row = this.rowWidth = 0;
    this.fieldState = State.InputText;
    edges.leaveRow(this.available);
    edges.reserve(count);
    for (let field = this.count + 1; field <= count; field++) {
      const cell = cells.at(field);
      edges.set(field, ABSENT, ABSENT);
      if (cell) cell.stamp = 0;
    }
    this.count = this.available = count;
  }

  private rebuild(): void {
    this.edit = Edit.Rebuilt;
    if (!this.joiner) return this.join(this.rebuilt.clear());
    this.splitAll();
    this.joiner(this.rebuilt.clear(), this);
  }

  private join(target: Cell): void {
    const { edges, cells, available: count, separator, line } = this;
    const separatorLength = separator.end - separator.start;
    let size = line.end - line.start + count * separatorLength;
    for (
      let field = this.lowestEdited, last = Math.min(this.highestEdited, count);
      field <= last;
      field++
    ) {
      const cell = cells[field];
      if (cell?.stamp !== this.stamp) continue;
      if (!(cell.state & Has.Text)) cell.toText().own();
      edges.set(field, cell.start, cell.end);
      size += cell.end - cell.start;
    }
    target.reserve(size);
    const { heap } = line;
    const end = heap.kernel.join(
      target.end,
      edges.address,
      count,
      separator.start,
      separatorLength,
    );
    if (this.progress !== Progress.Partial) return void (target.end = end);
    // The fields that were never looked for can be copied in one piece,
    // if joining them would change nothing.
    const joint = separatorLength === 1 ? heap.bytes[separator.start] : -1;
    if (this.splitter.copyTail?.(end, line.end - this.tailLength, line.end, joint) === true)
      return void (target.end = end + this.tailLength);
    this.splitAll();
    this.join(target);
  }
}

function checkedIndex(index: number): number {
  if (!(index > -1)) throw new AwkError(`attempt to access field ${Math.trunc(index)}`);
  return index < 2 ** 30 ? index | 0 : Math.trunc(index);
}
