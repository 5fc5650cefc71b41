// The fields of a JSON record, by position, by key and by path.
import { Byte } from '../../bytes';
import { AwkError } from '../../errors';
import { Edges } from '../../records/edges';
import type { CurrentRecord } from '../../records/record';
import { type Cell, Has, Kind, State } from '../../values/cell';
import type { ScalarContext } from '../../values/context';
import { KeyedFields, KeyedRow, type RowSplitter } from '../rows';
import { Fault, JsonScanner, unescapeJson } from './scanner';
import { jsonString, putJsonScalar } from './write';

/** The members of an object, the elements of an array, or a scalar as the one field. */
export class JsonRow extends KeyedRow {
  /** The opening brace or bracket, or 0 for a scalar. */
  container = 0;
  isValid = false;
  /** Each field's JSON text. */
  readonly literals: Edges;
  private readonly scanner: JsonScanner;

  constructor(context: ScalarContext) {
    super(context);
    this.literals = new Edges(context.heap);
    this.scanner = new JsonScanner(context.heap);
  }

  parse(start: number, end: number): boolean {
    const { scanner } = this;
    scanner.end = end;
    const valueEnd = this.parseValue(scanner.space(start), end);
    const isValid = valueEnd >= 0 && scanner.space(valueEnd) === end;
    if (!isValid) this.count = 0;
    this.start = start;
    this.end = end;
    return (this.isValid = isValid);
  }

  /** Parses the value that starts here and ends by `limit`. Returns its end, or a `Fault`. */
  parseValue(start: number, limit: number): number {
    const first = start < limit ? this.context.heap.bytes[start] : 0;
    this.scanner.end = limit;
    this.begin(start, limit);
    this.container = first === Byte.OpenBrace || first === Byte.OpenBracket ? first : 0;
    const end = first === Byte.OpenBrace ? this.simpleObject(start, limit) : 0;
    this.end =
      end > 0
        ? end
        : this.container === 0
          ? this.field(start, start, start)
          : this.members(start + 1);
    this.isValid = this.end >= 0;
    return this.end;
  }

  override fieldNamed(start: number, end: number): number {
    if (this.container === Byte.OpenBrace) return super.fieldNamed(start, end);
    const name = this.context.heap.read(start, end);
    return this.container !== 0 && /^(0|[1-9]\d*)$/.test(name) && Number(name) < this.count
      ? Number(name) + 1
      : 0;
  }

  override moveTo(start: number): void {
    this.literals.shift(this.count, this.start, this.end, start - this.start);
    super.moveTo(start);
  }

  /** Returns its end, or 0 if it takes the long way. */
  private simpleObject(start: number, limit: number): number {
    const { keys, literals, edges } = this;
    const count = (this.count = this.context.heap.kernel.splitObject(
      start,
      limit,
      keys.address,
      literals.address,
      edges.address,
      keys.capacity - 1,
    ));
    if (count === 0) return 0;
    for (let field = 1, escaped = keys.endOf(count + 1); escaped > 0; field++) {
      if (edges.startOf(field) !== 0) continue;
      edges.set(
        field,
        unescapeJson(this.unquoting(), literals.startOf(field) + 1, literals.endOf(field) - 1),
        this.unquoted.end,
      );
      escaped--;
    }
    return keys.startOf(count + 1);
  }

  private members(start: number): number {
    const { scanner, container } = this;
    const { bytes } = this.context.heap;
    let at = scanner.space(start);
    if (at < scanner.end && bytes[at] === container + 2) return at + 1;
    for (;;) {
      at = container === Byte.OpenBrace ? this.member(at) : this.field(at, at, at);
      if (at < 0) return at;
      if ((at = scanner.space(at)) >= scanner.end) return Fault.Incomplete;
      if (bytes[at] !== Byte.Comma) return bytes[at] === container + 2 ? at + 1 : Fault.Invalid;
      at = scanner.space(at + 1);
    }
  }

  private member(start: number): number {
    const { scanner } = this;
    const keyEnd = scanner.key(start);
    const value = scanner.afterKey(keyEnd);
    if (value < 0) return value;
    if (!scanner.hasEscape) return this.field(start + 1, keyEnd - 1, value);
    return this.field(
      unescapeJson(this.unquoting(), start + 1, keyEnd - 1),
      this.unquoted.end,
      value,
    );
  }

  private field(key: number, keyEnd: number, start: number): number {
    const { scanner } = this;
    const first = start < scanner.end ? this.context.heap.bytes[start] : 0;
    const end = first === Byte.Quote ? scanner.string(start) : scanner.value(start);
    if (end < 0) return end;
    if (first !== Byte.Quote) this.add(start, first === Byte.LetterN ? start : end);
    else if (scanner.hasEscape)
      this.add(unescapeJson(this.unquoting(), start + 1, end - 1), this.unquoted.end);
    else this.add(start + 1, end - 1);
    this.addKey(key, keyEnd);
    this.literals.reserve(this.count);
    this.literals.set(this.count, start, end);
    return end;
  }
}

/**
 * The keys of JSON records. A name that is no key is a path: `req.ms` is the member `ms` of the
 * field `req`.
 */
export class JsonFields extends KeyedFields<JsonRow> {
  private readonly nested: JsonRow;
  private readonly step: Cell;
  private readonly text: Cell;
  /** The JSON that assignments along a path have given to fields. */
  private readonly edited = new Map<number, string>();
  /**
   * By result cell, the JSON text of the nested value that was read into it last. Only `--to=json`
   * needs it.
   */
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

  /**
   * Finds the longest start of a path that is a key, of the record or of a nested value, and leaves
   * it in `step`.
   */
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

  /**
   * A container's text with the member at a path replaced or added. What is no container gives way
   * to an object.
   */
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
