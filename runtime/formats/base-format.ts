// What all input formats share: the base class, and the reader that shows it each record.
import { isUtf8 } from 'node:buffer';
import { Byte } from '../bytes';
import type { ByteSource } from '../io/channel';
import { CHUNK_BYTES, type ReaderHost, RecordReader } from '../records/reader';
import type { RecordSeparator } from '../records/separators';
import type { Splitter } from '../records/splitters';
import { characterWidth } from '../text/utf8';
import { InputFile, Origin } from './input-file';
import type {
  FormatHost,
  InputFormat,
  NamedFields,
  RecordSyntax,
  WarningKind,
} from './input-format';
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
    this.warned = this.warnings.silenced;
  }

  abstract syntax(): RecordSyntax;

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

  warn(kind: WarningKind, cause: string, remedy: string): void {
    if (this.warnings.wants(kind)) this.warnings.give(kind, this.placeOfRecord(), cause, remedy);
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

const REPLACEMENT_CHARACTER = '\ufffd';
const BEYOND_THE_HEAP = 2 ** 31 - 1;

/** How a format reads one file. */
export interface FileRules {
  /** Without one, RS decides. */
  readonly separator?: RecordSeparator;
  /** Returns false for a record that the program shall neither see nor count, such as a header. */
  accepts(start: number, end: number): boolean;
  /** The records that were handed out are about to be overwritten. */
  beforeDiscard?(): void;
  /** No record is left. */
  atEnd?(): void;
  /** The file is being closed, be it read to its end or not. */
  release?(): void;
}

/**
 * Shows each record to a format before the program gets it, knows its line, and checks its
 * encoding.
 */
export class CheckingReader extends RecordReader {
  /** The chunk is known to be well encoded up to here. */
  private checkedEnd = 0;

  /** Without `warnings`, any bytes are fine. */
  constructor(
    host: ReaderHost,
    readonly file: InputFile,
    chunkBytes: number,
    private readonly rules: FileRules,
    private readonly warnings?: InputWarnings,
  ) {
    super(host, file.source, chunkBytes, rules.separator);
  }

  override next(): boolean {
    while (super.next()) {
      if (this.end > this.checkedEnd) this.checkEncoding();
      if (this.rules.accepts(this.start, this.end)) return true;
    }
    this.rules.atEnd?.();
    return false;
  }

  holds(address: number): boolean {
    return address >= this.base && address < this.filled;
  }

  /** It takes a pass over the chunk, so it is for messages only. */
  placeOf(address: number): Place {
    return { file: this.file.name, line: this.file.lines + this.linesBefore(address) + 1 };
  }

  /** Returns how many lines were read, and counts from zero again. */
  takeLines(): number {
    const lines = this.file.lines + this.linesBefore(this.position);
    this.file.lines -= lines;
    return lines;
  }

  override release(): void {
    this.discard();
    super.release();
    this.rules.release?.();
  }

  protected override fill(): void {
    this.discard();
    super.fill();
  }

  private discard(): void {
    this.rules.beforeDiscard?.();
    this.file.lines += this.linesBefore(this.position);
    this.checkedEnd = 0;
  }

  private linesBefore(address: number): number {
    return this.host.heap.kernel.countByte(this.base, address, Byte.Newline);
  }

  /** Looks ahead over the whole chunk, but warns only when the faulty record has its turn. */
  private checkEncoding(): void {
    const {
      warnings,
      file: { foreignEncoding, container },
    } = this;
    this.checkedEnd = BEYOND_THE_HEAP;
    if (!warnings?.wants('encoding')) return;
    this.checkedEnd = foreignEncoding ? this.firstReplacement() : this.firstInvalidByte();
    if (this.checkedEnd >= this.end) return;
    const place = this.placeOf(this.checkedEnd);
    if (container)
      warnings.give(
        'encoding',
        place,
        `this is not text, but looks like ${container} data`,
        'unpack it, or save it as text, first',
      );
    else if (foreignEncoding)
      warnings.give(
        'encoding',
        place,
        `some bytes are not ${foreignEncoding}, and became U+FFFD`,
        'name the right encoding with --encoding',
      );
    else
      warnings.give(
        'encoding',
        place,
        'some bytes are not UTF-8, and pass unchanged',
        'name the encoding, as in --encoding=windows-1252',
      );
  }

  private firstReplacement(): number {
    const offset = this.host.heap.bytes
      .subarray(this.start, this.filled)
      .indexOf(REPLACEMENT_CHARACTER);
    return offset < 0 ? Math.max(this.end, this.filled - 2) : this.start + offset;
  }

  private firstInvalidByte(): number {
    const { bytes, kernel } = this.host.heap;
    let end = this.filled;
    // The chunk may end inside a character.
    while (end > this.end && bytes[end - 1] > 127) end--;
    let at = kernel.skipAscii(this.start, end);
    if (at === end || isUtf8(bytes.subarray(at, end))) return end;
    for (let width; (width = characterWidth(bytes, at, end)) > 1;)
      at = kernel.skipAscii(at + width, end);
    return at;
  }
}
