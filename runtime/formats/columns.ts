import { AwkArray } from '../arrays/array';
import { AwkError } from '../errors';
import type { CurrentRecord } from '../records/record';
import { quoteString } from '../text/escapes';
import { fromByteString } from '../text/utf8';
import type { Cell } from '../values/cell';
import type { NamedFields } from './input-format';

/** The normal form also evens out no-break spaces, and the accents that macOS stores apart. */
export const loosely = (name: string): string =>
  fromByteString(name).normalize('NFKC').trim().toLowerCase();

/** Names that are the same for all records of a file: those of its header, or of its format. */
export class Columns implements NamedFields {
  /** An awk array, because a constant name remembers its place in one. */
  private readonly fieldsByName: AwkArray;

  constructor(
    private readonly record: CurrentRecord,
    public names: readonly string[] = [],
  ) {
    this.fieldsByName = new AwkArray(record.source.context, 'FIELDS');
  }

  rename(names: readonly string[]): void {
    this.names = names;
    this.fieldsByName.clear();
  }

  read(_result: Cell, name: Cell): Cell {
    return this.record.fieldAt(this.fieldNamed(name));
  }

  write(name: Cell, value: Cell): void {
    this.record.setField(this.fieldNamed(name), value);
  }

  nameOf(field: number): string | undefined {
    return this.names[field - 1];
  }

  private fieldNamed(name: Cell): number {
    const slot = this.fieldsByName.find(name);
    return slot < 0 ? this.lookUp(name.toString()) : this.fieldsByName.numberAt(slot) | 0;
  }

  protected lookUp(name: string): number {
    const { names } = this;
    const field = names.indexOf(name) + 1 || names.map(loosely).indexOf(loosely(name)) + 1;
    if (field === 0) {
      const known =
        names.length > 0
          ? `the columns are ${names.map(quoteString).join(', ')}`
          : 'no header has been read yet';
      throw new AwkError(`there is no column ${quoteString(name)}: ${known}`);
    }
    this.fieldsByName.set(name, field);
    return field;
  }
}
