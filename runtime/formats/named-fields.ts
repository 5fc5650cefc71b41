// `@"name"` in any format: finding a field, going on into the JSON that it holds, and adding and
// removing fields.
import { Byte } from '../bytes';
import type { Locator } from '../records/preview';
import type { CurrentRecord } from '../records/record';
import type { AwkArray } from '../values/arrays/array';
import { type Cell, Has, State } from '../values/cell';
import type { FormatRun } from './base-format';
import type { NamedFields } from './input-format';
import { JsonPaths } from './json/paths';
import { putJsonScalar } from './json/write';
import type { MissingNames } from './missing-names';
import type { KeyedRow, RowSplitter } from './rows';

/** A field's number when its record was parsed, or else the name under which it was added. */
export type FieldOrigin = number | string;

/** A format says which fields a record came with. What the program makes of them is kept here. */
export abstract class RecordFields implements NamedFields {
  protected readonly record: CurrentRecord;
  protected readonly paths: JsonPaths;
  private readonly missing: MissingNames;
  /** The start of a path that `fieldOnPath` has found. */
  private readonly head: Cell;
  private readonly text: Cell;
  /** By field, in the record with the serial `reshaped`. */
  private readonly origins: FieldOrigin[] = [];
  private reshaped = 0;

  constructor(protected readonly host: FormatRun) {
    this.record = host.record;
    this.missing = host.missing;
    this.paths = new JsonPaths(host.context);
    this.head = host.context.newCell();
    this.text = host.context.newCell();
  }

  /** These three describe the record as it was parsed. A name that it lacks has the field 0. */
  protected abstract parsedField(name: Cell): number;

  protected abstract parsedName(field: number): string | undefined;

  protected abstract parsedCount(): number;

  read(result: Cell, name: Cell): Cell {
    const field = this.fieldNamed(name);
    if (field === 0) return this.readPath(result, name);
    if (this.missing.isSearching) this.missing.noteFound(name);
    return this.record.fieldAt(field);
  }

  has(name: Cell): boolean {
    const field = this.fieldNamed(name);
    if (field > 0) return field <= this.record.fieldCount();
    return this.follow(this.fieldOnPath(name), name);
  }

  list(array: AwkArray): number {
    for (let field = 1, count = this.record.fieldCount(); field <= count; field++) {
      const name = this.nameOf(field);
      if (name !== undefined) array.set(field, name);
    }
    return array.size;
  }

  write(name: Cell, value: Cell): void {
    const field = this.fieldNamed(name);
    if (field > 0) this.record.setField(field, value);
    else this.writeNew(name, value);
  }

  remove(name: Cell): void {
    const field = this.fieldNamed(name);
    if (field > 0) {
      this.reshape().splice(field - 1, 1);
      return this.record.removeField(field);
    }
    const holder = this.fieldOnPath(name);
    if (this.follow(holder, name)) this.editJson(holder, this.restOfPath(name), undefined);
  }

  nameOf(field: number): string | undefined {
    const origin = this.fullOriginOf(field);
    return typeof origin === 'string' ? origin : origin > 0 ? this.parsedName(origin) : undefined;
  }

  originOf(field: number): number {
    const origin = this.fullOriginOf(field);
    return typeof origin === 'string' ? 0 : origin;
  }

  /** The names of the record, and the paths into it. */
  allNames(): string[] {
    return this.record.fieldTexts().flatMap((text, index) => {
      const name = this.nameOf(index + 1) ?? String(index);
      return [name, ...this.paths.list(text, name)];
    });
  }

  protected fullOriginOf(field: number): FieldOrigin {
    return this.reshaped === this.record.serial ? (this.origins[field - 1] ?? 0) : field;
  }

  /** Is called when a name is read that leads to no field. */
  protected checkUnknown(_name: Cell): void {}

  protected loadMember(result: Cell, isFound: boolean): Cell {
    return isFound ? this.paths.load(result) : result.clear();
  }

  /** A name with points is a path only if it leads into JSON. */
  protected writeNew(name: Cell, value: Cell): void {
    const field = this.fieldOnPath(name);
    const path = field > 0 ? this.restOfPath(name) : '';
    if (field > 0 && this.paths.isContainer(this.record.fieldAt(field).toString()))
      this.editJson(field, path, value);
    else this.record.setField(this.addField(name.toString()), value);
  }

  /** Gives the member at a path a value, or removes it. */
  protected editJson(field: number, path: string, value: Cell | undefined): void {
    const { record, text } = this;
    if (value) putJsonScalar(text.clear(), value);
    const member = value && text.toString();
    const json = this.paths.withMember(record.fieldAt(field).toString(), path, member);
    record.setField(field, text.setString(json));
  }

  protected addField(name: string): number {
    return this.reshape().push(name);
  }

  protected fieldNamed(name: Cell): number {
    const field = this.parsedField(name);
    if (this.reshaped !== this.record.serial) return field;
    const { origins } = this;
    return (field > 0 ? origins.indexOf(field) + 1 : 0) || origins.indexOf(name.toString()) + 1;
  }

  /** The field with the longest name that is the start of a path, or 0. */
  protected fieldOnPath(path: Cell): number {
    const { start, end, heap } = path.toText();
    for (let point = end - 1; point >= start; point--) {
      if (heap.bytes[point] !== Byte.Point) continue;
      const field = this.fieldNamed(this.head.setView(start, point, State.StringText));
      if (field > 0) return field;
    }
    return 0;
  }

  /** What follows the start that `fieldOnPath` has found. */
  protected restOfPath(path: Cell): string {
    return path.toString().slice(this.head.end - this.head.start + 1);
  }

  private readPath(result: Cell, name: Cell): Cell {
    const { missing } = this;
    const field = this.fieldOnPath(name);
    if (field === 0) this.checkUnknown(name);
    const isFound = this.follow(field, name);
    if (missing.isSearching && isFound) missing.noteFound(name);
    else if (missing.isSearching) missing.noteMissing(name, this);
    return this.loadMember(result, isFound);
  }

  /** Whether the rest of a path leads to a member of a field. */
  private follow(field: number, path: Cell): boolean {
    if (field === 0) return false;
    const { record, head } = this;
    const value = record.fieldAt(field).toText();
    // Text that the program has stored may change while the record stays.
    const isOwn = value.start >= value.base && value.end <= value.limit;
    const serial = record.isEdited && (isOwn || !(value.state & Has.Text)) ? 0 : record.serial;
    return this.paths.find(value.start, value.end, serial, head.end + 1, path.end);
  }

  private reshape(): FieldOrigin[] {
    const { origins, record } = this;
    if (this.reshaped !== record.serial) {
      origins.length = 0;
      for (let field = 1, count = this.parsedCount(); field <= count; field++) origins.push(field);
      this.reshaped = record.serial;
    }
    while (origins.length < record.fieldCount()) origins.push(0);
    return origins;
  }
}

/** Names that each record brings along. */
export class KeyedFields<RowType extends KeyedRow> extends RecordFields {
  constructor(
    host: FormatRun,
    private readonly rows: RowSplitter<RowType>,
  ) {
    super(host);
  }

  /** For a batch. A name that no key equals may be a path, which is left to the program. */
  locator(name: Cell, { ahead }: { readonly ahead: KeyedRow }): Locator | undefined {
    const { heap, missing } = this.host;
    if (missing.isSearching) return undefined;
    const { start, end } = name.toText();
    const mayBePath = name.toString().includes('.');
    return (word) => {
      const field = ahead.fieldNamed(start, end);
      heap.words[word] = field > 0 ? ahead.edges.startOf(field) : ahead.start;
      heap.words[word + 1] = field > 0 ? ahead.edges.endOf(field) : ahead.start;
      return field > 0 || !mayBePath;
    };
  }

  protected parsedField(name: Cell): number {
    return this.row()?.fieldNamed(name.toText().start, name.end) ?? 0;
  }

  protected parsedName(field: number): string | undefined {
    const row = this.row();
    return row && field <= row.count ? row.keyOf(field) : undefined;
  }

  protected parsedCount(): number {
    return this.row()?.count ?? 0;
  }

  /** The parsed form of $0. An empty record is never parsed. */
  protected row(): RowType | undefined {
    const { start, end } = this.record.source;
    if (start === end) return undefined;
    this.record.fieldCount();
    const row = this.rows.current;
    if (row.start !== start) row.moveTo(start);
    return row;
  }
}
