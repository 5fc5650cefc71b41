// What all input formats share: the base class, and the reader that shows it each record.
import { isUtf8 } from 'node:buffer';
import { Byte } from '../bytes';
import type { ByteSource } from '../io/channel';
import type { Preview } from '../records/preview';
import { CHUNK_BYTES, type ReaderHost, RecordReader } from '../records/reader';
import { ByteSeparator, type RecordSeparator } from '../records/separators';
import type { Splitter } from '../records/splitters';
import type { Regex } from '../regex/regex';
import { quoteString } from '../text/escapes';
import { characterWidth } from '../text/utf8';
import { InputFile, Origin } from './input-file';
import type {
  FormatHost,
  InputFormat,
  NamedFields,
  RecordSyntax,
  WarningKind,
} from './input-format';
import type { MissingNames, NameFindings } from './missing-names';
import { findRecordStart, RecordStartSeparator } from './record-start';
import type { InputWarnings, Place } from './warnings';

/** The host, with what all formats of one run share. */
export interface FormatRun extends FormatHost {
  readonly warnings: InputWarnings;
  readonly missing: MissingNames;
  readonly recordStart: Regex | undefined;
  /** Files may differ in their fields, so a name that one of them lacks is no error. */
  readonly isMixed: boolean;
}

interface Tally<Counts> {
  /** Undefined for a whole file, whose places are right as they are. */
  readonly lines: number | undefined;
  readonly counts: Counts;
  /** Missing in older part files. */
  readonly names?: NameFindings;
}

/**
 * What all formats share: opening, warnings, and the hand-over between threads.
 * `State` is what a reader in mid-file must know, and `Counts` what it has to report.
 */
export abstract class BaseFormat<State = unknown, Counts = unknown> implements InputFormat {
  abstract readonly names: NamedFields | undefined;
  /** Undefined if FS decides the fields. */
  abstract readonly splitter: Splitter | undefined;
  readonly stringSplitter: Splitter | undefined = undefined;
  readonly warnings: InputWarnings;
  readonly warned: Set<WarningKind>;
  /** The reader of the latest operand. */
  protected main: CheckingReader | undefined = undefined;

  constructor(protected readonly host: FormatRun) {
    this.warnings = host.warnings;
    this.warned = this.warnings.silenced;
  }

  abstract syntax(): RecordSyntax;

  /** Whether FS can have had no effect on the fields. */
  abstract readonly ignoresSeparator: boolean;

  abstract state(): State | undefined;

  abstract takeCounts(): Counts;

  abstract addCounts(counts: Counts, linesBefore: number, recordsBefore: number): void;

  /** Is called before the first read of a file, and again if looking ahead in it fails. */
  protected abstract rulesFor(reader: CheckingReader, state: State | undefined): FileRules;

  openMain(source: ByteSource, name: string): RecordReader {
    return (this.main = this.open(source, name, Origin.Operand, CHUNK_BYTES, undefined));
  }

  openResumed(source: ByteSource, name: string, resumption: unknown): RecordReader {
    return (this.main = this.open(source, name, Origin.Resumed, CHUNK_BYTES, resumption as State));
  }

  openSide(source: ByteSource, name: string, chunkBytes: number, isCommand: boolean): RecordReader {
    const origin = isCommand ? Origin.Command : Origin.SideFile;
    return this.open(source, name, origin, chunkBytes, undefined);
  }

  /** Takes on a file that another format has opened. */
  takeOver(reader: CheckingReader, state: State | undefined): FileRules {
    if (reader.file.isMain) this.main = reader;
    return this.rulesFor(reader, state);
  }

  resumption(): unknown {
    return this.main?.canBeCut ? this.state() : undefined;
  }

  findCut(text: string): number | undefined {
    const { recordStart, context, options } = this.host;
    return recordStart && findRecordStart(recordStart, context, text, options.from !== undefined);
  }

  pauseAtCut(): boolean {
    return this.main?.pause() ?? false;
  }

  tally(): unknown {
    const { main } = this;
    const counts = this.takeCounts();
    return {
      lines: main?.file.origin === Origin.Resumed ? main.takeLines() : undefined,
      counts,
      names: this.host.missing.handOver(),
    } satisfies Tally<Counts>;
  }

  addTally(tally: unknown, recordsBefore: number): void {
    const { lines, counts, names = [] } = tally as Tally<Counts>;
    const { main } = this;
    this.host.missing.add(names);
    if (lines === undefined || !main) return this.addCounts(counts, 0, 0);
    this.addCounts(counts, main.file.lines, recordsBefore);
    main.file.lines += lines;
  }

  finish(): void {
    const { host } = this;
    this.reportCounts();
    host.missing.report();
    const separator = host.fieldSeparator();
    if (!this.ignoresSeparator || separator === ' ' || host.uses.needsSeparator) return;
    const cause = `FS is ${quoteString(separator)}, but had no effect, as the input's format has fields of its own`;
    this.warnings.giveAtEnd(
      'separator',
      cause,
      'set OFS alone, or read the lines with --from=text',
    );
  }

  /** Warns of what was counted in the whole input. */
  reportCounts(): void {}

  /** The number that a range stands for, if it is a field that holds a word such as `true`. */
  valueOfWord(_start: number, _end: number): number | undefined {
    return undefined;
  }

  warn(kind: WarningKind, cause: string, remedy: string): void {
    if (this.warnings.wants(kind)) this.warnings.give(kind, this.placeOfRecord(), cause, remedy);
  }

  /** Where $0 starts, if it is the present record of an operand. */
  placeOfRecord(): Place | undefined {
    const { start } = this.host.record.source;
    return this.main?.holds(start) ? this.main.placeOf(start) : undefined;
  }

  /** Readies a file for a format of lines. Returns what cuts its records, unless RS does. */
  protected cutIntoLines(reader: CheckingReader): RecordSeparator | undefined {
    const { recordStart, heap } = this.host;
    reader.file.evenLineEnds();
    return recordStart && new RecordStartSeparator(heap, recordStart);
  }

  private open(
    source: ByteSource,
    name: string,
    origin: Origin,
    chunkBytes: number,
    state: State | undefined,
  ): CheckingReader {
    const { host } = this;
    const { from, encoding } = host.options;
    const checksEncoding = origin !== Origin.Command && (from ?? encoding) !== undefined;
    return new CheckingReader(
      host.settings,
      new InputFile(source, name, origin, host),
      chunkBytes,
      (reader) => this.rulesFor(reader, state),
      checksEncoding ? this.warnings : undefined,
    );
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
  /** Lets a batch parse the next records ahead, if they are likely to be ordinary ones. */
  preview?(): Preview | undefined;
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

  private rules: FileRules = { accepts: () => true };
  private hasRules = false;
  /** The end that the source has reported is only that of a record. */
  private isPaused = false;

  /**
   * The rules are chosen at the first read, as that may take a look at the file, which a coprocess
   * has yet to write. Without `warnings`, any bytes are fine.
   */
  constructor(
    host: ReaderHost,
    readonly file: InputFile,
    chunkBytes: number,
    private readonly chooseRules: (reader: CheckingReader) => FileRules,
    private readonly warnings?: InputWarnings,
  ) {
    super(host, file, chunkBytes);
  }

  get canBeCut(): boolean {
    return this.hasRules && this.file.canBeCut;
  }

  protected override get inspectsRecords(): boolean {
    return true;
  }

  override preview(): Preview | undefined {
    return this.isPaused || this.position >= this.previewLimit ? undefined : this.rules.preview?.();
  }

  get cutsAtNewline(): boolean {
    const { separator } = this.host;
    return (
      !this.fixedSeparator && separator instanceof ByteSeparator && separator.byte === Byte.Newline
    );
  }

  override get previewLimit(): number {
    return Math.min(this.filled, this.checkedEnd);
  }

  override next(): boolean {
    if (!this.hasIndex) this.forgetIndex();
    while (super.next()) {
      if (this.isPaused) this.isPaused = this.atEnd = false;
      if (this.end > this.checkedEnd) this.checkEncoding();
      if (this.rules.accepts(this.start, this.end)) return true;
    }
    this.rules.atEnd?.();
    return false;
  }

  /** Returns whether a record is waiting for the line that starts the next one. */
  pause(): boolean {
    const waits = this.rules.separator instanceof RecordStartSeparator && !this.isBetweenRecords;
    return (this.isPaused = waits && this.canBeCut);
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
    this.file.close();
  }

  protected override fill(): void {
    if (!this.hasRules) {
      this.rules = this.chooseRules(this);
      this.fixedSeparator = this.rules.separator;
      this.hasRules = true;
    }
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
