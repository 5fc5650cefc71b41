// The fields of a JSON record, and the types that they keep.
import { Byte } from '../../bytes';
import { type Cell, Has, Kind } from '../../values/cell';
import type { FormatRun } from '../base-format';
import { type FieldOrigin, KeyedFields } from '../named-fields';
import { RowSplitter } from '../rows';
import { JsonRow } from './row';

/** Gives words such as `false` their numbers while it is still known that they are no strings. */
export class JsonSplitter extends RowSplitter<JsonRow> {
  typeFields(record: { fieldAt(field: number): Cell }): void {
    const row = this.current;
    for (let field = 1; field <= row.count; field++) {
      const value = row.valueOfWord(field);
      if (value !== undefined) JsonRow.giveValue(record.fieldAt(field), value);
    }
  }
}

export class JsonFields extends KeyedFields<JsonRow> {
  /** The objects and arrays that assignments along a path have made of fields. */
  private readonly edited = new Map<FieldOrigin, string>();
  /**
   * By result cell, the JSON text of the nested value that was read into it last. Only `--to` needs
   * it.
   */
  private readonly nestedJson: Map<Cell, string | undefined> | undefined;

  constructor(host: FormatRun, rows: JsonSplitter) {
    super(host, rows);
    this.nestedJson = host.options.to === undefined ? undefined : new Map();
  }

  jsonOf(field: number): string | undefined {
    const row = this.row();
    if (row && this.isUnchanged(row, field)) return row.literalOf(this.originOf(field));
    const json = this.edited.get(this.fullOriginOf(field));
    return json !== undefined && json === this.record.fieldAt(field).toString() ? json : undefined;
  }

  nestedJsonOf(value: Cell): string | undefined {
    return this.nestedJson?.get(value);
  }

  isJson(): boolean {
    return this.row()?.isValid ?? false;
  }

  /** For code that reads a field's number without its cell. */
  valueOfWord(start: number, end: number): number | undefined {
    const { source } = this.record;
    if (start < source.start || end > source.end || source.heap.bytes[start - 1] === Byte.Quote)
      return undefined;
    const row = this.row();
    for (let field = 1; row && field <= row.count; field++)
      if (row.literals.startOf(field) === start && row.literals.endOf(field) === end)
        return row.valueOfWord(field);
    return undefined;
  }

  protected override loadMember(result: Cell, isFound: boolean): Cell {
    this.nestedJson?.set(result, isFound ? this.paths.literal : undefined);
    return super.loadMember(result, isFound);
  }

  /** Here a name with points is always a path, and makes the objects on its way. */
  protected override writeNew(name: Cell, value: Cell): void {
    const field = this.fieldOnPath(name);
    if (field > 0) return this.editJson(field, this.restOfPath(name), value);
    const path = name.toString();
    const point = path.indexOf('.');
    if (point < 0) super.writeNew(name, value);
    else this.editJson(this.addField(path.slice(0, point)), path.slice(point + 1), value);
  }

  /** A string that holds JSON stays a string. */
  protected override editJson(field: number, path: string, value: Cell | undefined): void {
    const { record, edited } = this;
    const isString =
      !/^[[{]/.test(this.jsonOf(field) ?? '') &&
      this.paths.isContainer(record.fieldAt(field).toString());
    super.editJson(field, path, value);
    if (isString) edited.delete(this.fullOriginOf(field));
    else edited.set(this.fullOriginOf(field), record.fieldAt(field).toString());
  }

  /** `$1 = $1` moves a field's text, but must not change its type. */
  private isUnchanged(row: JsonRow, field: number): boolean {
    const origin = this.originOf(field);
    if (origin === 0 || origin > row.count) return false;
    const { start, end, state } = this.record.fieldAt(field).toText();
    const original = row.edges.startOf(origin);
    if (start === original && end === row.edges.endOf(origin)) return true;
    const { bytes, kernel } = this.host.heap;
    const kind = state & Has.KindMask;
    const isSameType =
      kind === Kind.Input ||
      kind === Kind.StrNum ||
      (kind === Kind.String && start < end && bytes[row.literals.startOf(origin)] > Byte.Nine);
    return isSameType && kernel.compare(start, end, original, row.edges.endOf(origin)) === 0;
  }
}
