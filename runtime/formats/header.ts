// Fields that are named by their column: the header, and how a repetition of it is recognised.
import { Byte, CASE_BIT } from '../bytes';
import { AwkError } from '../errors';
import { RowPlan } from '../kernel/layouts';
import type { Heap } from '../memory/heap';
import type { Edges } from '../records/edges';
import type { Locator } from '../records/preview';
import { quoteString } from '../text/escapes';
import { BYTE_ORDER_MARK, fromByteString } from '../text/utf8';
import { AwkArray } from '../values/arrays/array';
import type { Cell } from '../values/cell';
import type { FormatRun } from './base-format';
import type { InputFormat } from './input-format';
import { RecordFields } from './named-fields';
import { type Row, textsOf } from './rows';
import { excerpt, type InputWarnings, type Place } from './warnings';

/** The normal form also evens out no-break spaces, and the accents that macOS stores apart. */
const loosely = (name: string): string =>
  fromByteString(name).normalize('NFKC').trim().toLowerCase();

/** So many names that are no column are remembered as such. */
const MOST_REMEMBERED = 4096;

/** How many of the names are cells of a row, or paths that start with one. */
export function countNamesIn(cells: readonly string[], names: readonly string[]): number {
  const columns = cells.filter((cell) => cell !== '').map(loosely);
  return names
    .map(loosely)
    .filter((name) => columns.some((column) => name === column || name.startsWith(`${column}.`)))
    .length;
}

/** Names that are the same for all records of a file: those of its header, or of its format. */
export class Columns extends RecordFields {
  /** An awk array, because a constant name remembers its place in one. */
  private readonly fieldsByName: AwkArray;

  /** `aliases` are further names, each with the column that it stands for. */
  constructor(
    host: FormatRun,
    public names: readonly string[] = [],
    private readonly aliases: ReadonlyMap<string, string> = new Map(),
  ) {
    super(host);
    this.fieldsByName = new AwkArray(host.context, 'FIELDS');
  }

  rename(names: readonly string[]): void {
    this.names = names;
    this.fieldsByName.clear();
  }

  /** For a batch. Looking a name up for the first time may warn, so that is left to the program. */
  locator(name: Cell, rows: { readonly ahead: Row }): Locator | undefined {
    const { fieldsByName } = this;
    const { words } = this.host.heap;
    const slot = fieldsByName.find(name);
    const field = slot < 0 ? 0 : fieldsByName.numberAt(slot) | 0;
    if (field === 0 || this.host.missing.isSearching) return undefined;
    const { ahead } = rows;
    return (word) => {
      if (field > ahead.count) return false;
      words[word] = ahead.edges.startOf(field);
      words[word + 1] = ahead.edges.endOf(field);
      return true;
    };
  }

  protected parsedField(name: Cell): number {
    const slot = this.fieldsByName.find(name);
    return slot < 0 ? this.lookUp(name.toString()) : this.fieldsByName.numberAt(slot) | 0;
  }

  protected parsedName(field: number): string | undefined {
    return this.names[field - 1];
  }

  protected parsedCount(): number {
    return this.names.length;
  }

  protected override checkUnknown(name: Cell): void {
    const { names, host } = this;
    const text = name.toString();
    if (host.isMixed || host.uses.optional.includes(text) || this.parsedField(name) > 0) return;
    const known =
      names.length > 0
        ? `the columns are ${names.map(quoteString).join(', ')}`
        : 'no header has been read yet';
    throw new AwkError(`there is no column ${quoteString(text)}: ${known}`);
  }

  protected lookUp(name: string): number {
    const { names, fieldsByName } = this;
    const loose = loosely(name);
    const field =
      names.indexOf(name) + 1 ||
      names.map(loosely).indexOf(loose) + 1 ||
      (this.aliases.has(loose) ? names.indexOf(this.aliases.get(loose) as string) + 1 : 0);
    if (field > 0 || fieldsByName.size < MOST_REMEMBERED) fieldsByName.set(name, field);
    return field;
  }
}

/** The names from each file's first row, which the program also finds in FIELDS. */
export class Header extends Columns {
  private isNew = false;

  constructor(
    host: FormatRun,
    private readonly format: Pick<InputFormat, 'warn'>,
  ) {
    super(host);
  }

  take(names: readonly string[]): void {
    this.rename(names);
    this.isNew = true;
  }

  /** The names, if a header was read since the last call. */
  handOver(): readonly string[] | undefined {
    const { isNew } = this;
    this.isNew = false;
    return isNew ? this.names : undefined;
  }

  override rename(names: readonly string[]): void {
    super.rename(names);
    const fields = this.host.fieldsArray();
    if (!fields) return;
    const name = this.host.context.newCell();
    fields.clear();
    names.forEach((text, index) => fields.set(index + 1, name.setInput(text).toValue()));
  }

  protected override lookUp(name: string): number {
    const field = super.lookUp(name);
    const twin = field && this.names.indexOf(this.names[field - 1], field) + 1;
    if (twin > 0)
      this.format.warn(
        'columns',
        `columns ${field} and ${twin} are both named ${excerpt(name)}, and the first is taken`,
        `write $${field} or $${twin}`,
      );
    return field;
  }
}

const SLOTS: number = RowPlan.Slots;

const slotOf = (first: number, last: number, length: number): number =>
  ((first | CASE_BIT) * 577 + (last | CASE_BIT) * 67 + length) & (SLOTS - 1);

/**
 * Tells from its ends and its length that a cell is none of a few words, which is cheap enough to
 * ask of every row.
 */
export class CellFilter {
  readonly slots = new Uint8Array(SLOTS);

  constructor(words: readonly string[]) {
    for (const word of words)
      this.slots[
        word === '' ? 0 : slotOf(word.charCodeAt(0), word.charCodeAt(word.length - 1), word.length)
      ] = 1;
  }

  mayHold(bytes: Uint8Array, edges: Edges, field: number): boolean {
    const start = edges.startOf(field);
    const end = edges.endOf(field);
    return this.slots[start === end ? 0 : slotOf(bytes[start], bytes[end - 1], end - start)] !== 0;
  }
}

/** A joined file brings its byte-order mark along, and a quote behind that is not taken for one. */
const MARKED = /^\xef\xbb\xbf("?)([^]*)\1$/;

const signatureOf = (names: readonly string[]): string => names.map(loosely).sort().join('\n');

/**
 * Recognises a header that comes again, as in `cat a.csv b.csv`, be it in another order or case.
 */
export class RepeatedHeader {
  /** What the first cell of such a row can be. */
  readonly firstCells: readonly string[];
  private readonly filter: CellFilter;
  private readonly signature: string;
  /** By the first two bytes of a name, in lower case. */
  private readonly openings = new Uint8Array(1 << 16);

  constructor(
    private readonly heap: Heap,
    private readonly names: readonly string[],
  ) {
    this.firstCells = names.flatMap((name) => [
      name,
      BYTE_ORDER_MARK + name,
      `${BYTE_ORDER_MARK}"${name}"`,
    ]);
    this.filter = new CellFilter(this.firstCells);
    this.signature = signatureOf(names);
    for (const name of this.firstCells) {
      const row = (name.charCodeAt(0) | CASE_BIT) << 8;
      if (name.length > 1) this.openings[row | name.charCodeAt(1) | CASE_BIT] = 1;
      else this.openings.fill(1, row, row + 256);
    }
  }

  /** For a line that is not split yet. */
  mayStart(start: number, end: number): boolean {
    const { bytes } = this.heap;
    while (start < end && bytes[start] <= Byte.Space) start++;
    return (
      start < end &&
      this.openings[((bytes[start] | CASE_BIT) << 8) | bytes[start + 1] | CASE_BIT] !== 0
    );
  }

  /** The names in a row, if it is such a header. */
  namesIn(edges: Edges, count: number): string[] | undefined {
    const { heap, filter } = this;
    if (count !== this.names.length) return undefined;
    for (let field = 1; field <= count; field++)
      if (!filter.mayHold(heap.bytes, edges, field)) return undefined;
    const names = textsOf(heap, edges, count).map((name) => name.replace(MARKED, '$2'));
    return signatureOf(names) === this.signature ? names : undefined;
  }
}

export function warnOfRepeatedHeader(
  warnings: InputWarnings,
  place: Place,
  hasHeader: boolean,
): void {
  const cause = 'this row repeats the header, as where files were joined, but was read as data';
  warnings.give('header', place, cause, `give ${hasHeader ? '' : '-H '}--skip-repeated-header`);
}
