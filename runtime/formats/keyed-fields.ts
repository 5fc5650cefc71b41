import { Edges } from '../records/edges';
import type { CurrentRecord } from '../records/record';
import type { Cell } from '../values/cell';
import type { ScalarContext } from '../values/context';
import type { NamedFields } from './input-format';
import { Row, type RowSplitter } from './rows';

/** A row in which each value comes with its key. */
export abstract class KeyedRow extends Row {
  readonly keys: Edges;

  constructor(context: ScalarContext) {
    super(context);
    this.keys = new Edges(context.heap);
  }

  /** The last field with this key, or 0. */
  fieldNamed(start: number, end: number): number {
    const { keys } = this;
    const { bytes, kernel } = this.context.heap;
    for (let field = this.count; field > 0; field--) {
      const key = keys.startOf(field);
      if (keys.endOf(field) - key !== end - start || (start < end && bytes[key] !== bytes[start]))
        continue;
      if (kernel.compare(key, key + end - start, start, end) === 0) return field;
    }
    return 0;
  }

  /** The text has been copied to another place. */
  moveTo(start: number): void {
    const shift = start - this.start;
    for (const table of [this.keys, this.edges])
      table.shift(this.count, this.start, this.end, shift);
    this.start += shift;
    this.end += shift;
  }

  /** Names the field that was added last. */
  protected addKey(start: number, end: number): void {
    this.keys.reserve(this.count);
    this.keys.set(this.count, start, end);
  }
}

/** Names that each record brings along. A missing one reads as empty, and assigning to it adds a field. */
export class KeyedFields<Kind extends KeyedRow> implements NamedFields {
  private readonly added = new Map<string, number>();
  /** The record that `added` belongs to. */
  private addedTo = 0;

  constructor(
    protected readonly record: CurrentRecord,
    private readonly rows: RowSplitter<Kind>,
  ) {}

  read(result: Cell, name: Cell): Cell {
    const field = this.fieldNamed(name);
    return field > 0 ? this.record.fieldAt(field) : result.clear();
  }

  write(name: Cell, value: Cell): void {
    this.record.setField(this.fieldNamed(name) || this.addField(name.toString()), value);
  }

  nameOf(field: number): string | undefined {
    const row = this.row();
    if (row && field <= row.count)
      return this.record.source.heap.read(row.keys.startOf(field), row.keys.endOf(field));
    return [...this.addedNames()].find(([, index]) => index === field)?.[0];
  }

  protected fieldNamed(name: Cell): number {
    const field = this.row()?.fieldNamed(name.toText().start, name.end) ?? 0;
    return field > 0 || this.added.size === 0
      ? field
      : (this.addedNames().get(name.toString()) ?? 0);
  }

  protected addField(name: string): number {
    const field = Math.max(this.record.fieldCount(), this.row()?.count ?? 0) + 1;
    this.addedNames().set(name, field);
    return field;
  }

  /** The parsed form of $0. An empty record is never parsed. */
  protected row(): Kind | undefined {
    const { start, end } = this.record.source;
    if (start === end) return undefined;
    this.record.fieldCount();
    const row = this.rows.current;
    if (row.start !== start) row.moveTo(start);
    return row;
  }

  private addedNames(): Map<string, number> {
    if (this.addedTo !== this.record.serial) this.added.clear();
    this.addedTo = this.record.serial;
    return this.added;
  }
}
