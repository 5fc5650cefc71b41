// Paths such as `req.tags.0` into the JSON that a field holds. A string that holds JSON is gone
// into like the value itself.
import { Byte } from '../../bytes';
import { AwkError } from '../../errors';
import { type Cell, State } from '../../values/cell';
import type { ScalarContext } from '../../values/context';
import { JsonRow } from './row';
import { isOpener } from './scanner';
import { jsonString } from './write';

const KEPT_CONTAINERS = 32;
const MOST_LISTED = 200;
const DEEPEST_LISTED = 6;

/** A parsed object or array. Keeping it makes a walk over its members linear. */
interface Container {
  readonly row: JsonRow;
  /** Is new whenever the row is parsed, so that no container outlives the one that it lies in. */
  id: number;
  /** The id of that one, or the negative serial of the record for a field. */
  outer: number;
  start: number;
  end: number;
  /** The latest walk that came through it. */
  walk: number;
}

export class JsonPaths {
  private readonly containers: Container[] = [];
  /** So many belong to the record with this serial. */
  private used = 0;
  private serial = 0;
  private ids = 0;
  private walk = 0;
  /** The member that was found last, and where its name ends in the path. */
  private row: JsonRow | undefined = undefined;
  private field = 0;
  private stepEnd = 0;
  private readonly text: Cell;
  private readonly name: Cell;

  constructor(private readonly context: ScalarContext) {
    this.text = context.newCell();
    this.name = context.newCell();
  }

  /**
   * Whether some text has a member at a path. The text at an address must not change while `serial`
   * stays the same, unless that is 0.
   */
  find(start: number, end: number, serial: number, path: number, pathEnd: number): boolean {
    this.beginWalk(serial);
    for (let outer = -serial; ; path = this.stepEnd + 1) {
      const container = this.containerAt(outer, start, end);
      if (!container || !this.step(container.row, path, pathEnd)) return false;
      if (this.stepEnd === pathEnd) return true;
      outer = container.id;
      start = container.row.edges.startOf(this.field);
      end = container.row.edges.endOf(this.field);
    }
  }

  /** The value that `find` has found. */
  load(result: Cell): Cell {
    const { field } = this;
    const row = this.row as JsonRow;
    const value = row.valueOfWord(field);
    result.setBytes(row.edges.startOf(field), row.edges.endOf(field), State.InputText);
    if (value !== undefined) JsonRow.giveValue(result, value);
    return result;
  }

  /** The same as JSON text. */
  get literal(): string | undefined {
    return this.row?.literalOf(this.field);
  }

  isContainer(text: string): boolean {
    return this.parse(text) !== undefined;
  }

  /**
   * Some of the paths into a text, each behind a prefix.
   * Of an array, only the first element counts.
   */
  list(text: string, prefix: string, depth = 0): string[] {
    const row = depth < DEEPEST_LISTED ? this.parse(text) : undefined;
    if (!row) return [];
    const length = Math.min(row.count, row.container === Byte.OpenBrace ? MOST_LISTED : 1);
    const members = Array.from({ length }, (_, index) => [
      `${prefix}.${row.keyOf(index + 1) ?? index}`,
      this.textOf(row, index + 1),
    ]);
    return members
      .flatMap(([path, value]) => [path, ...this.list(value, path, depth + 1)])
      .slice(0, MOST_LISTED);
  }

  /**
   * A container's text with the member at a path replaced, added or, without a `value`, removed.
   * What is no container gives way to an object.
   */
  withMember(json: string, path: string, value: string | undefined): string {
    const row = this.parse(json);
    if (!row) return this.withMember('{}', path, value);
    const name = this.name.setString(path).toText();
    if (!this.step(row, name.start, name.end)) return this.withNewMember(json, row, path, value);
    const { field } = this;
    const from = row.literals.startOf(field) - row.start;
    const to = row.literals.endOf(field) - row.start;
    if (this.stepEnd < name.end) {
      const rest = path.slice(this.stepEnd - name.start + 1);
      const inner = this.textOf(row, field);
      const isQuoted = json[from] === '"' && this.isContainer(inner);
      const edited = this.withMember(inner, rest, value);
      return json.slice(0, from) + (isQuoted ? jsonString(edited) : edited) + json.slice(to);
    }
    if (value !== undefined) return json.slice(0, from) + value + json.slice(to);
    if (field > 1) return json.slice(0, row.literals.endOf(field - 1) - row.start) + json.slice(to);
    return json.slice(0, json.search(/[[{]/) + 1) + json.slice(to).replace(/^\s*,\s*/, '');
  }

  private withNewMember(json: string, row: JsonRow, path: string, value?: string): string {
    if (value === undefined) return json;
    const [head] = path.split('.');
    const isArray = row.container === Byte.OpenBracket;
    if (isArray && head !== String(row.count))
      throw new AwkError(`cannot assign to "${head}" in a JSON array of ${row.count} elements`);
    const closer = json.lastIndexOf(isArray ? ']' : '}');
    const opening = `${row.count > 0 ? ',' : ''}${isArray ? '' : `${jsonString(head)}:`}`;
    const member =
      head === path ? value : this.withMember('{}', path.slice(head.length + 1), value);
    return json.slice(0, closer) + opening + member + json.slice(closer);
  }

  /** The row is valid until the next use of this object. */
  private parse(text: string): JsonRow | undefined {
    this.text.clear().putString(text);
    this.beginWalk(0);
    return this.containerAt(0, this.text.start, this.text.end)?.row;
  }

  private textOf({ edges }: JsonRow, field: number): string {
    return this.context.heap.read(edges.startOf(field), edges.endOf(field));
  }

  private beginWalk(serial: number): void {
    if (serial !== this.serial || serial === 0) this.used = 0;
    this.serial = serial;
    this.walk++;
  }

  /** Finds the longest start of a path that is a key or an index. */
  private step(row: JsonRow, path: number, pathEnd: number): boolean {
    const { bytes } = this.context.heap;
    for (let stop = pathEnd; stop >= path; stop--) {
      if (stop < pathEnd && bytes[stop] !== Byte.Point) continue;
      if ((this.field = row.fieldNamed(path, stop)) === 0) continue;
      this.row = row;
      this.stepEnd = stop;
      return true;
    }
    return false;
  }

  private containerAt(outer: number, start: number, end: number): Container | undefined {
    const { containers, used, context } = this;
    for (let index = 0; index < used; index++) {
      const kept = containers[index];
      if (kept.start !== start || kept.outer !== outer || kept.end !== end) continue;
      kept.walk = this.walk;
      return kept.row.isValid ? kept : undefined;
    }
    const { bytes } = context.heap;
    let first = start;
    while (first < end && bytes[first] <= Byte.Space) first++;
    if (first === end || !isOpener(bytes[first])) return undefined;
    const container = this.freeContainer();
    container.id = ++this.ids;
    container.outer = outer;
    container.start = start;
    container.end = end;
    container.walk = this.walk;
    return container.row.parse(start, end) ? container : undefined;
  }

  /** Those of the present walk must stay, as the text that comes next may lie in their buffers. */
  private freeContainer(): Container {
    const { containers } = this;
    if (this.used >= KEPT_CONTAINERS) {
      let oldest = containers[0];
      for (let index = 1; index < this.used; index++)
        if (containers[index].walk < oldest.walk) oldest = containers[index];
      if (oldest.walk < this.walk) return oldest;
    }
    if (this.used === containers.length)
      containers.push({
        row: new JsonRow(this.context),
        id: 0,
        outer: 0,
        start: 0,
        end: 0,
        walk: 0,
      });
    return containers[this.used++];
  }
}
