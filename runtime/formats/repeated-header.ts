import { Byte } from '../bytes';
import type { Heap } from '../memory/heap';
import type { Edges } from '../records/edges';
import { BYTE_ORDER_MARK } from './byte-order-mark';
import { CASE_BIT, CellFilter } from './cell-filter';
import { loosely } from './columns';
import { textsOf } from './rows';
import type { InputWarnings, Place } from './warnings';

/** A joined file brings its byte-order mark along, and a quote behind that is not taken for one. */
const MARKED = /^\xef\xbb\xbf("?)([^]*)\1$/;

const signatureOf = (names: readonly string[]): string => names.map(loosely).sort().join('\n');

/** Recognises a header that comes again, as in `cat a.csv b.csv`, be it in another order or case. */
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
