import { Edges } from '../records/edges';
import type { RecordSeparator } from '../records/separators';
import type { FormatHost } from './host';
import { BaseFormat } from './base-format';
import type { CheckingReader } from './checking-reader';
import { Header } from './header';
import { type InputFile, Origin } from './input-file';
import { RepeatedHeader, warnOfRepeatedHeader } from './repeated-header';
import { textsOf } from './rows';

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
    return !this.repeats?.mayStart(start, end) || this.acceptsLookAlike(this.repeats, start, end);
  }

  private acceptsLookAlike(repeats: RepeatedHeader, start: number, end: number): boolean {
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
