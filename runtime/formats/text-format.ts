import { Edges } from '../records/edges';
import type { RecordSeparator } from '../records/separators';
import type { Runtime } from '../runtime';
import { BaseFormat } from './base-format';
import type { CheckingReader } from './checking-reader';
import { Header } from './header';
import { type InputFile, Origin } from './input-file';

type Names = readonly string[];

/** Ordinary records and fields, of which the first may be a header. */
export class TextFormat extends BaseFormat<Names, Names | undefined> {
  readonly names: Header | undefined;
  private readonly headerEdges: Edges;
  private needsHeader = false;

  /** Without a `separator`, RS decides. */
  constructor(runtime: Runtime, private readonly separator?: RecordSeparator) {
    super(runtime);
    this.names = runtime.options.header ? new Header(runtime) : undefined;
    this.headerEdges = new Edges(runtime.heap);
  }

  protected open(file: InputFile, chunkBytes: number, resumedNames: Names | undefined): CheckingReader {
    const { names, separator } = this;
    if (resumedNames) names?.rename(resumedNames);
    if (file.isMain) this.needsHeader = names !== undefined && file.origin === Origin.Operand;
    const accepts = file.isMain ? (start: number, end: number) => !this.needsHeader || this.takeHeader(start, end) : () => true;
    return this.readerOf(file, chunkBytes, { separator, accepts });
  }

  protected state(): Names | undefined {
    return this.needsHeader ? undefined : this.names?.names ?? [];
  }

  protected takeCounts(): Names | undefined {
    return this.names?.handOver();
  }

  protected addCounts(header: Names | undefined): void {
    if (header) this.names?.rename(header);
  }

  private takeHeader(start: number, end: number): false {
    const { headerEdges, runtime: { record, options } } = this;
    const count = headerEdges.splitAll(this.stringSplitter ?? record.splitter, start, end);
    if (count === 0 && options.from !== undefined) return false;
    this.names?.take(headerEdges, count);
    return this.needsHeader = false;
  }
}
