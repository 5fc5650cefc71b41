import type { ByteSource } from '../io/channel';
import { CHUNK_BYTES, type RecordReader } from '../records/reader';
import type { Splitter } from '../records/splitters';
import type { FormatHost } from './host';
import { CheckingReader, type FileRules } from './checking-reader';
import { InputFile, Origin } from './input-file';
import type { InputFormat, NamedFields, WarningKind } from './input-format';
import { InputWarnings, type Place } from './warnings';

interface Tally<Counts> {
  /** Undefined for a whole file, whose places are right as they are. */
  readonly lines: number | undefined;
  readonly counts: Counts;
}

/**
 * What all formats share: opening, warnings, and the hand-over between threads.
 * `State` is what a reader in mid-file must know, and `Counts` what it has to report.
 */
export abstract class BaseFormat<State, Counts> implements InputFormat {
  abstract readonly names: NamedFields | undefined;
  readonly stringSplitter: Splitter | undefined = undefined;
  readonly warnings: InputWarnings;
  readonly warned: Set<WarningKind>;
  /** The reader of the latest operand. */
  protected main: CheckingReader | undefined = undefined;

  constructor(protected readonly host: FormatHost) {
    this.warnings = new InputWarnings(host);
    this.warned = this.warnings.spent;
  }

  openMain(source: ByteSource, name: string): RecordReader {
    return (this.main = this.open(
      this.fileOf(source, name, Origin.Operand),
      CHUNK_BYTES,
      undefined,
    ));
  }

  openResumed(source: ByteSource, name: string, resumption: unknown): RecordReader {
    return (this.main = this.open(
      this.fileOf(source, name, Origin.Resumed),
      CHUNK_BYTES,
      resumption as State,
    ));
  }

  openSide(source: ByteSource, name: string, chunkBytes: number, isCommand: boolean): RecordReader {
    return this.open(
      this.fileOf(source, name, isCommand ? Origin.Command : Origin.SideFile),
      chunkBytes,
      undefined,
    );
  }

  resumption(): unknown {
    return this.main?.file.canBeCut ? this.state() : undefined;
  }

  tally(): unknown {
    const { main } = this;
    const counts = this.takeCounts();
    return {
      lines: main?.file.origin === Origin.Resumed ? main.takeLines() : undefined,
      counts,
    } satisfies Tally<Counts>;
  }

  addTally(tally: unknown, recordsBefore: number): void {
    const { lines, counts } = tally as Tally<Counts>;
    const { main } = this;
    if (lines === undefined || !main) return this.addCounts(counts, 0, recordsBefore);
    this.addCounts(counts, main.file.lines, recordsBefore);
    main.file.lines += lines;
  }

  finish(): void {}

  warn(kind: WarningKind, cause: string, wayOut: string): void {
    if (this.warnings.wants(kind)) this.warnings.give(kind, this.placeOfRecord(), cause, wayOut);
  }

  /** Where $0 starts, if it is the present record of an operand. */
  placeOfRecord(): Place | undefined {
    const { start } = this.host.record.source;
    return this.main?.holds(start) ? this.main.placeOf(start) : undefined;
  }

  protected abstract open(
    file: InputFile,
    chunkBytes: number,
    state: State | undefined,
  ): CheckingReader;

  protected abstract state(): State | undefined;

  protected abstract takeCounts(): Counts;

  protected abstract addCounts(counts: Counts, linesBefore: number, recordsBefore: number): void;

  protected readerOf(file: InputFile, chunkBytes: number, rules: FileRules): CheckingReader {
    const {
      settings,
      options: { from, encoding },
    } = this.host;
    const checksEncoding = file.origin !== Origin.Command && (from ?? encoding) !== undefined;
    return new CheckingReader(
      settings,
      file,
      chunkBytes,
      rules,
      checksEncoding ? this.warnings : undefined,
    );
  }

  private fileOf(source: ByteSource, name: string, origin: Origin): InputFile {
    return new InputFile(source, name, origin, this.host.options, this.host.heap);
  }
}
