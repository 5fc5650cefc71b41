// The W3C extended log format of IIS and CloudFront. A `#Fields:` line names the columns of the
// lines after it, which are separated by spaces or by tabs.
import { Byte } from '../../bytes';
import { BYTE_ORDER_MARK } from '../../text/utf8';
import type { ScalarContext } from '../../values/context';
import type { CheckingReader, FileRules, FormatRun } from '../base-format';
import { Columns } from '../header';
import type { RecordSyntax } from '../input-format';
import { RowSplitter } from '../rows';
import { type TableDialect, TableRow } from '../table/rows';
import type { UnparsedCount } from '../warnings';
import { LogFormat } from './log-format';

type Names = readonly string[];

const SPACED: TableDialect = { separator: Byte.Space, hasQuoting: true, width: 0, paddedWidth: 0 };
const TABBED: TableDialect = { ...SPACED, separator: Byte.Tab };
const DIALECTS = [TABBED, SPACED].flatMap((dialect) => [
  dialect,
  { ...dialect, hasQuoting: false },
]);

/** A line fits if it has as many fields as there are names. */
class W3cRow extends TableRow {
  private dialect = SPACED;

  constructor(
    context: ScalarContext,
    private readonly width: () => number,
  ) {
    super(context, () => SPACED);
  }

  override parse(start: number, end: number): boolean {
    const width = this.width();
    // The kernel wants to see the line's end.
    if (this.parseSimple(this.dialect, start, end + 1) === end && this.count === width) return true;
    const fitting = DIALECTS.find(
      (dialect) => this.parseAs(dialect, start, end) && this.count === width && width > 0,
    );
    if (fitting?.hasQuoting) this.dialect = fitting;
    if (!fitting) this.count = 0;
    return fitting !== undefined;
  }
}

/** One object reads one file at a time, as each has names of its own. */
export class W3cFormat extends LogFormat<W3cRow> {
  readonly names: Columns;
  private hasNewNames = false;

  constructor(host: FormatRun) {
    const names = new Columns(host);
    const createRow = (): W3cRow => new W3cRow(host.context, () => names.names.length);
    super(
      host,
      'what a "#Fields:" line before it describes',
      new RowSplitter(host.context, createRow),
    );
    this.names = names;
  }

  syntax(): RecordSyntax {
    return { kind: 'w3c' };
  }

  override state(): Names {
    return this.names.names;
  }

  override takeCounts(): UnparsedCount & { names?: Names } {
    const names = this.hasNewNames ? this.names.names : undefined;
    this.hasNewNames = false;
    return { ...super.takeCounts(), names };
  }

  override addCounts(
    counts: UnparsedCount & { names?: Names },
    lines: number,
    records: number,
  ): void {
    super.addCounts(counts, lines, records);
    if (counts.names) this.rename(counts.names);
  }

  protected override rulesFor(reader: CheckingReader, names: unknown): FileRules {
    const rules = super.rulesFor(reader, names);
    this.rename((names as Names | undefined) ?? []);
    this.hasNewNames = names === undefined;
    return {
      ...rules,
      accepts: (start, end) =>
        !(this.mayBeDirective(start) && this.takeDirective(start, end)) &&
        rules.accepts(start, end),
    };
  }

  protected override mayBeDirective(start: number): boolean {
    const first = this.host.heap.bytes[start];
    return first === Byte.Hash || first === BYTE_ORDER_MARK.charCodeAt(0);
  }

  private takeDirective(start: number, end: number): boolean {
    const line = this.host.heap.read(start, end).replace(BYTE_ORDER_MARK, '');
    const names = /^#Fields:(.*)/i.exec(line)?.[1].match(/[^ \t]+/g);
    if (names) this.rename(names);
    this.hasNewNames ||= Boolean(names);
    return line.startsWith('#');
  }

  private rename(names: Names): void {
    const { record } = this.host;
    // The present record keeps the fields that it has under the old names.
    if (record.source.end > record.source.start) record.fieldCount();
    this.names.rename(names);
  }
}
