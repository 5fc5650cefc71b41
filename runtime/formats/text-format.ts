import { Byte } from '../bytes';
import type { Heap } from '../memory/heap';
import { Edges } from '../records/edges';
import type { InputWindow, RecordSeparator } from '../records/separators';
import type { Splitter } from '../records/splitters';
import { BaseFormat, type CheckingReader } from './base-format';
import { Header, RepeatedHeader, warnOfRepeatedHeader } from './header';
import { type InputFile, Origin } from './input-file';
import type { FormatHost, RecordSyntax } from './input-format';
import { RowSplitter, textsOf } from './rows';
import { GawkCsvRow } from './table/rows';

type Names = readonly string[];

/** Ordinary records and fields, of which the first may be a header. */
export class TextFormat extends BaseFormat<Names, Names | undefined> {
  readonly names: Header | undefined;
  private readonly headerEdges: Edges;
  private needsHeader = false;
  private repeats: RepeatedHeader | undefined = undefined;

  /** Without a `separator`, RS decides. */
  constructor(
    host: FormatHost,
    private readonly separator?: RecordSeparator,
  ) {
    super(host);
    this.names = host.options.header ? new Header(host, this) : undefined;
    this.headerEdges = new Edges(host.heap);
  }

  syntax(): RecordSyntax {
    return this.host.options.csv ? { kind: 'table', separator: ',' } : { kind: 'text' };
  }

  protected open(
    file: InputFile,
    chunkBytes: number,
    resumedNames: Names | undefined,
  ): CheckingReader {
    const { names, separator } = this;
    if (resumedNames) names?.rename(resumedNames);
    if (file.isMain) {
      this.needsHeader = names !== undefined && file.origin === Origin.Operand;
      this.watchFor(resumedNames);
    }
    const accepts =
      file.isMain && names ? (start: number, end: number) => this.accepts(start, end) : () => true;
    return this.readerOf(file, chunkBytes, { separator, accepts });
  }

  protected state(): Names | undefined {
    return this.needsHeader ? undefined : (this.names?.names ?? []);
  }

  protected takeCounts(): Names | undefined {
    return this.names?.handOver();
  }

  protected addCounts(header: Names | undefined): void {
    if (header) this.names?.rename(header);
  }

  private accepts(start: number, end: number): boolean {
    if (this.needsHeader) return this.takeHeader(start, end);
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
  override readonly stringSplitter: Splitter;

  constructor(host: FormatHost) {
    const { context, heap } = host;
    const newSplitter = (): Splitter => new RowSplitter(context, () => new GawkCsvRow(context));
    super(host, new GawkCsvSeparator(heap));
    this.stringSplitter = newSplitter();
    host.settings.fixSplitter(newSplitter());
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
