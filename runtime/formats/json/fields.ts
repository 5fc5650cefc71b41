import { Byte } from '../../bytes';
import { AwkError } from '../../errors';
import type { CurrentRecord } from '../../records/record';
import { type Cell, Has, Kind, State } from '../../values/cell';
import type { ScalarContext } from '../../values/context';
import { KeyedFields } from '../keyed-fields';
import type { RowSplitter } from '../rows';
import { JsonRow } from './row';
import { jsonString, putJsonScalar } from './write';

/** The keys of JSON records. A name that is no key is a path: `req.ms` is the member `ms` of the field `req`. */
export class JsonFields extends KeyedFields<JsonRow> {
  private readonly nested: JsonRow;
  private readonly step: Cell;
  private readonly text: Cell;
  /** The JSON that assignments along a path have given to fields. */
  private readonly edited = new Map<number, string>();
  /** By result cell, the JSON text of the nested value that was read into it last. Only `--to=json` needs it. */
  private readonly nestedJson: Map<Cell, string | undefined> | undefined;

  constructor(
    private readonly context: ScalarContext,
    record: CurrentRecord,
    rows: RowSplitter<JsonRow>,
    keepsTypes: boolean,
  ) {
    super(record, rows);
    this.nestedJson = keepsTypes ? new Map() : undefined;
    this.nested = new JsonRow(context);
    this.step = context.newCell();
    this.text = context.newCell();
  }

  override read(result: Cell, name: Cell): Cell {
    const { nested, step, record } = this;
    const { start, end } = name.toText();
    this.nestedJson?.set(result, undefined);
    let field = this.firstStep(start, end, undefined);
    if (field === 0) return result.clear();
    if (step.end === end) return record.fieldAt(field);
    if (!this.holdsJson(field)) return result.clear();
    let { start: valueStart, end: valueEnd } = record.fieldAt(field).toText();
    for (;;) {
      nested.parseValue(valueStart, valueEnd);
      if ((field = this.firstStep(step.end + 1, end, nested)) === 0) return result.clear();
      if (step.end === end) break;
      valueStart = nested.literals.startOf(field);
      valueEnd = nested.literals.endOf(field);
    }
    result.setBytes(nested.edges.startOf(field), nested.edges.endOf(field), State.InputText);
    this.nestedJson?.set(
      result,
      this.context.heap.read(nested.literals.startOf(field), nested.literals.endOf(field)),
    );
    return result;
  }

  override write(name: Cell, value: Cell): void {
    const { start, end } = name.toText();
    const found = this.firstStep(start, end, undefined);
    const path = name.toString();
    const headLength = found > 0 ? this.step.end - start : `${path}.`.indexOf('.');
    if (headLength === path.length) return super.write(name, value);
    putJsonScalar(this.text.clear(), value);
    const member = this.text.toString();
    const field = found || this.addField(path.slice(0, headLength));
    const json = this.withMember(
      this.holdsJson(field) ? this.record.fieldAt(field).toString() : '',
      path.slice(headLength + 1),
      member,
    );
    this.record.setField(field, this.text.setString(json));
    this.edited.set(field, json);
  }

  override nameOf(field: number): string | undefined {
    const row = this.row();
    return row && row.container !== Byte.OpenBrace && field <= row.count
      ? undefined
      : super.nameOf(field);
  }

  jsonOf(field: number): string | undefined {
    const row = this.row();
    if (row && this.isUnchanged(row, field))
      return this.context.heap.read(row.literals.startOf(field), row.literals.endOf(field));
    const json = this.edited.get(field);
    return json !== undefined && json === this.record.fieldAt(field).toString() ? json : undefined;
  }

  nestedJsonOf(value: Cell): string | undefined {
    return this.nestedJson?.get(value);
  }

  isJson(): boolean {
    return this.row()?.isValid ?? false;
  }

  /** Finds the longest start of a path that is a key, of the record or of a nested value, and leaves it in `step`. */
  private firstStep(start: number, end: number, row: JsonRow | undefined): number {
    const { bytes } = this.context.heap;
    for (let stop = end; stop >= start; stop--) {
      if (stop < end && bytes[stop] !== Byte.Point) continue;
      this.step.setView(start, stop, State.StringText);
      const field = row ? row.fieldNamed(start, stop) : this.fieldNamed(this.step);
      if (field > 0) return field;
    }
    return 0;
  }

  /** `$1 = $1` moves a field's text, but must not change its type. */
  private isUnchanged(row: JsonRow, field: number): boolean {
    if (field > row.count) return false;
    const { start, end, state } = this.record.fieldAt(field).toText();
    const original = row.edges.startOf(field);
    if (start === original) return true;
    const { bytes, kernel } = this.context.heap;
    const kind = state & Has.KindMask;
    const isSameType =
      kind === Kind.Input ||
      kind === Kind.StrNum ||
      (kind === Kind.String && start < end && bytes[row.literals.startOf(field)] > Byte.Nine);
    return isSameType && kernel.compare(start, end, original, row.edges.endOf(field)) === 0;
  }

  private holdsJson(field: number): boolean {
    const row = this.row();
    if (!row || !this.isUnchanged(row, field)) return this.jsonOf(field) !== undefined;
    const first = this.context.heap.bytes[row.literals.startOf(field)];
    return first === Byte.OpenBrace || first === Byte.OpenBracket;
  }

  /** A container's text with the member at a path replaced or added. What is no container gives way to an object. */
  private withMember(json: string, path: string, value: string): string {
    const { nested, context } = this;
    const container = /^[[{]/.test(json) ? json : '{}';
    const { start, end } = this.text.setString(container).toText();
    const name = context.keyCell.setString(path).toText();
    nested.parseValue(start, end);
    const field = this.firstStep(name.start, name.end, nested);
    const head = field > 0 ? path.slice(0, this.step.end - name.start) : path.split('.')[0];
    const inner = (old: string): string =>
      head === path ? value : this.withMember(old, path.slice(head.length + 1), value);
    if (field > 0) {
      const [from, to] = [
        nested.literals.startOf(field) - start,
        nested.literals.endOf(field) - start,
      ];
      return container.slice(0, from) + inner(container.slice(from, to)) + container.slice(to);
    }
    const isArray = nested.container === Byte.OpenBracket;
    if (isArray && head !== String(nested.count))
      throw new AwkError(`cannot assign to "${head}" in a JSON array of ${nested.count} elements`);
    const opening = `${container.slice(0, -1)}${nested.count > 0 ? ',' : ''}${isArray ? '' : `${jsonString(head)}:`}`;
    return opening + inner('') + container.slice(-1);
  }
}
