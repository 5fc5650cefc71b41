import { Byte } from '../bytes';
import type { Heap } from '../memory/heap';
import { Edges } from '../records/edges';
import type { Preview } from '../records/preview';
import { ByteSeparator, type InputWindow, type RecordSeparator } from '../records/separators';
import type { Splitter } from '../records/splitters';
import type { ScalarContext } from '../values/context';
import { BaseFormat, type CheckingReader, type FileRules, type FormatRun } from './base-format';
import { dropLinesAboveHeader } from './find-header';
import { Header, RepeatedHeader, warnOfRepeatedHeader } from './header';
import { Origin } from './input-file';
import type { RecordSyntax } from './input-format';
import { Row, RowSplitter, textsOf } from './rows';
import { isFence } from './table/heuristics';
import { cutOutsideQuotes, GawkCsvRow } from './table/rows';
import { TableShortCut } from './table/short-cut';

type Names = readonly string[];

interface LineRow extends Row {
  /**
   * Parses the line that starts here, and returns its end.
   * -1 if it is not whole, or takes more care.
   */
  parseLine(start: number, limit: number): number;
}

/** A line as FS splits it. */
class TextRow extends Row implements LineRow {
  constructor(
    context: ScalarContext,
    private readonly record: { readonly splitter: Splitter },
  ) {
    super(context);
  }

  parse(start: number, end: number): boolean {
    this.count = this.edges.splitAll(this.record.splitter, start, end);
    return true;
  }

  parseLine(start: number, limit: number): number {
    const end = this.context.heap.kernel.findByte(start, limit, Byte.Newline);
    if (end >= 0) this.parse(start, end);
    return end;
  }
}

/** Ordinary records and fields, of which the first may be a header. */
export class TextFormat extends BaseFormat<Names, Names | undefined> {
  readonly names: Header | undefined;
  readonly splitter: Splitter | undefined = undefined;
  readonly ignoresSeparator = false;
  private readonly headerEdges: Edges;
  private needsHeader = false;
  /** The header stood under a code fence, so the closing one is no record. */
  private isFenced = false;
  private repeats: RepeatedHeader | undefined = undefined;
  private preview: Preview | undefined = undefined;

  /** Without a `separator`, RS decides. */
  constructor(
    host: FormatRun,
    private readonly separator?: RecordSeparator,
  ) {
    super(host);
    this.names = host.options.header ? new Header(host, this) : undefined;
    this.headerEdges = new Edges(host.heap);
  }

  syntax(): RecordSyntax {
    return this.host.options.csv ? { kind: 'table', separator: ',' } : { kind: 'text' };
  }

  state(): Names | undefined {
    return this.needsHeader || this.isFenced ? undefined : (this.names?.names ?? []);
  }

  takeCounts(): Names | undefined {
    return this.names?.handOver();
  }

  addCounts(header: Names | undefined): void {
    // A shard may have been read in another format.
    if (Array.isArray(header)) this.names?.rename(header);
  }

  override findCut(text: string): number | undefined {
    return this.host.options.csv ? cutOutsideQuotes(text) : super.findCut(text);
  }

  protected rulesFor(reader: CheckingReader, resumedNames: Names | undefined): FileRules {
    const { names } = this;
    const { file } = reader;
    if (resumedNames) names?.rename(resumedNames);
    if (file.isMain) {
      this.needsHeader = names !== undefined && file.origin === Origin.Operand;
      this.isFenced = this.needsHeader && this.dropTitle(reader).some(isFence);
      this.watchFor(resumedNames);
    }
    const accepts =
      file.isMain && names ? (start: number, end: number) => this.accepts(start, end) : () => true;
    const preview = (): Preview | undefined =>
      this.needsHeader || this.isFenced || !(this.separator || reader.cutsAtNewline)
        ? undefined
        : (this.preview ??= this.createPreview());
    return { separator: this.separator ?? this.cutIntoLines(reader), accepts, preview };
  }

  private createPreview(): Preview {
    const row = this.createRow();
    const { csv, from } = this.host.options;
    return {
      row,
      parse: (start, limit) => {
        const end = row.parseLine(start, limit);
        return end < 0 || this.repeats?.mayStart(start, end) ? -1 : end;
      },
      locator: (name) => this.names?.locator(name, { ahead: row }),
      shortCut:
        csv && from === undefined
          ? new TableShortCut(this.host.heap).of(row, Byte.Comma)
          : undefined,
    };
  }

  protected createRow(): LineRow {
    return new TextRow(this.host.context, this.host.record);
  }

  private dropTitle({ file }: CheckingReader): string[] {
    const { host } = this;
    const { separator } = host.settings;
    if (!(separator instanceof ByteSeparator && separator.byte === Byte.Newline)) return [];
    const line = host.context.newCell();
    const dropped = dropLinesAboveHeader(host, file, (text) => {
      line.clear().putString(text);
      return [textsOf(host.heap, this.headerEdges, this.split(line.start, line.end))];
    });
    line.release();
    return dropped;
  }

  private accepts(start: number, end: number): boolean {
    if (this.needsHeader) return this.takeHeader(start, end);
    if (this.isFenced && isFence(this.host.heap.read(start, end))) return false;
    return (
      !this.repeats?.mayStart(start, end) || this.acceptsPossibleHeader(this.repeats, start, end)
    );
  }

  private acceptsPossibleHeader(repeats: RepeatedHeader, start: number, end: number): boolean {
    const {
      main,
      warnings,
      host: { options },
    } = this;
    const names = repeats.namesIn(this.headerEdges, this.split(start, end));
    if (!names) return true;
    if (options.skipRepeatedHeader) this.names?.take(names);
    else if (main && warnings.wants('header'))
      warnOfRepeatedHeader(warnings, main.placeOf(start), true);
    return !options.skipRepeatedHeader;
  }

  private watchFor(names: Names | undefined): void {
    const { heap, options } = this.host;
    this.repeats =
      names?.length && options.from !== undefined ? new RepeatedHeader(heap, names) : undefined;
  }

  private split(start: number, end: number): number {
    return this.headerEdges.splitAll(this.stringSplitter ?? this.host.record.splitter, start, end);
  }

  private takeHeader(start: number, end: number): false {
    const { heap, options } = this.host;
    const names = textsOf(heap, this.headerEdges, this.split(start, end));
    if (names.length === 0 && options.from !== undefined) return false;
    this.names?.take(names);
    this.watchFor(names);
    return (this.needsHeader = false);
  }
}

/** gawk's `--csv`, for the main input, `getline` and `split` alike. */
export class GawkCsvFormat extends TextFormat {
  override readonly splitter: Splitter;
  override readonly stringSplitter: Splitter;

  constructor(host: FormatRun) {
    const { context, heap } = host;
    const newSplitter = (): Splitter => new RowSplitter(context, () => new GawkCsvRow(context));
    super(host, new GawkCsvSeparator(heap));
    this.stringSplitter = newSplitter();
    this.splitter = newSplitter();
  }

  protected override createRow(): LineRow {
    return new GawkCsvRow(this.host.context);
  }
}

/** Rows end at newlines outside quotes, and any quote opens or closes a quoted part. */
class GawkCsvSeparator implements RecordSeparator {
  constructor(private readonly heap: Heap) {}

  scan(window: InputWindow): boolean {
    const { kernel } = this.heap;
    const { position, filled } = window;
    // `scanned` always lies outside quotes.
    let at = Math.max(position, window.scanned);
    for (let lineEnd = -1; ;) {
      if (lineEnd < at) lineEnd = kernel.findByte(at, filled, Byte.Newline);
      if (lineEnd < 0) return false;
      const quote = kernel.findByte(at, lineEnd, Byte.Quote);
      if (quote < 0) return window.found(position, lineEnd, lineEnd + 1);
      window.scanned = quote;
      at = kernel.findByte(quote + 1, filled, Byte.Quote) + 1;
      if (at === 0) return false;
    }
  }
}
