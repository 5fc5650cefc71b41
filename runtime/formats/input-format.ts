// The interfaces between a run and its formats. Every run loads this file; the formats themselves
// are loaded on demand, through create.ts for input and output/create.ts for output.
//
//   bytes -> InputFile -----> CheckingReader ---> Row ----------> NamedFields
//            unpacks, decodes cuts records, and   the edges of    finds a field
//            and skips, evens shows each to the   each field,     by its name
//            out line ends    format first        unquoted
//
// Invariants:
// - A format never drops or changes a record on a guess. A guess only leads to a warning, which
//   names the option that acts on it, and each kind of warning is given once in a run. The lines
//   above a header are dropped only on the evidence of the names that the program uses.
// - A field is a range of the reader's chunk, or of its row's buffer if it had to be unquoted.
// - The records do not depend on where the reads of a pipe happen to end.
// - A worker thread can start in mid-file from `resumption()`, and hands its counts back through
//   `tally()`, so that a parallel run warns exactly as a serial one does.
import type { ByteSource } from '../io/channel';
import type { Output } from '../io/output';
import type { Heap } from '../memory/heap';
import type { Confinement } from '../permissions';
import type { Printer } from '../records/printer';
import type { ReaderHost, RecordReader } from '../records/reader';
import type { CurrentRecord } from '../records/record';
import type { Splitter } from '../records/splitters';
import type { AwkArray } from '../values/arrays/array';
import type { Cell } from '../values/cell';
import type { ScalarContext } from '../values/context';

export const LOG_FORMATS = [
  'logfmt',
  'clf',
  'syslog',
  'w3c',
  'alb',
  's3',
  'haproxy',
  'cri',
] as const;
/** These mean the same. */
export const JSON_FORMATS = ['json', 'jsonl', 'ndjson'] as const;
export const INPUT_FORMATS = [
  'csv',
  'tsv',
  ...JSON_FORMATS,
  ...LOG_FORMATS,
  'text',
  'auto',
] as const;
export type FormatName = Exclude<(typeof INPUT_FORMATS)[number], 'auto'>;
export const OUTPUT_FORMATS = ['csv', 'tsv', 'json', 'logfmt', 'excel', 'table', 'same'] as const;
export const WARNING_KINDS = [
  'encoding',
  'separator',
  'title',
  'units',
  'header',
  'totals',
  'width',
  'quote',
  'number',
  'unparsed',
  'bracket',
  'columns',
  'name',
  'format',
] as const;
export type WarningKind = (typeof WARNING_KINDS)[number];

export interface FormatOptions {
  /** gawk's `--csv`. */
  readonly csv?: boolean;
  readonly from?: (typeof INPUT_FORMATS)[number];
  /** An nginx `log_format` or an Apache `LogFormat`. */
  readonly logFormat?: string;
  /** The path of the JSON array whose elements are the records. */
  readonly records?: string;
  /** A regex for the lines that begin a record. */
  readonly recordStart?: string;
  readonly to?: (typeof OUTPUT_FORMATS)[number];
  /** The fields to print of a record, or the names of printed values. */
  readonly columns?: readonly string[];
  /** The first row of each file names its fields. */
  readonly header?: boolean;
  readonly encoding?: string;
  /**
   * The lines to drop at the start and at the end of each operand, and the rows to drop under its
   * header.
   */
  readonly skip?: number;
  readonly skipLast?: number;
  readonly skipAfterHeader?: number;
  /** A later row with the header's names is a header too. */
  readonly skipRepeatedHeader?: boolean;
  /** Quotes in a table are ordinary text. */
  readonly noQuotes?: boolean;
  readonly decimalComma?: boolean;
  /** What groups digits: one of `,.'_`, or the word `space`. */
  readonly thousands?: string;
  /** Kinds of warning, or `all`. */
  readonly silenced?: readonly string[];
}

export function wantsInputFormat(options: FormatOptions): boolean {
  const { csv, from, header, encoding, logFormat, recordStart } = options;
  return (
    csv === true || header === true || (from ?? encoding ?? logFormat ?? recordStart) !== undefined
  );
}

/** The variables that stand for JSON's booleans, unless the program assigns to them. */
export function booleanNames({ from }: FormatOptions): readonly string[] {
  return from === 'auto' || JSON_FORMATS.some((name) => name === from) ? ['false', 'true'] : [];
}

/** How a record is written. */
export type RecordSyntax =
  /** `line` is a log whose fields lie at fixed places, and `text` is cut by FS. */
  | { readonly kind: 'json' | 'logfmt' | 'line' | 'w3c' | 'text' }
  | { readonly kind: 'table'; readonly separator: string };

/** A way to read records and fields other than by RS and FS alone. */
export interface InputFormat {
  /** Those of the present record. Under `--from=auto` they change with its file. */
  readonly names: NamedFields | undefined;
  /** What `split` uses if it is given no separator, where that is not FS. */
  readonly stringSplitter: Splitter | undefined;
  /** That of the present record. */
  syntax(): RecordSyntax;
  /** For an operand, or standard input. */
  openMain(source: ByteSource, name: string): RecordReader;
  /** For a redirected `getline`. */
  openSide(source: ByteSource, name: string, chunkBytes: number, isCommand: boolean): RecordReader;
  /** Gives the warnings that sum up the whole input. */
  finish(): void;
  /** Warns of the present record, unless a warning of this kind was given before. */
  warn(kind: WarningKind, cause: string, remedy: string): void;

  /** The kinds of warning that will not be given again. Adding one silences it. */
  readonly warned: Set<WarningKind>;
  /**
   * What a reader that starts at a later row of the present operand must know. Cloneable; undefined
   * while it cannot be cut.
   */
  resumption(): unknown;
  /**
   * Guesses where a record starts in some text from the middle of the present operand. Returns 0 if
   * none does, or undefined if any line will do.
   */
  findCut(text: string): number | undefined;
  /**
   * Says that the operand's next byte is at such a cut. If the result is true, a record has waited
   * for that, and the source must return 0 once to let it out.
   */
  pauseAtCut(): boolean;
  /** For a source that starts at a row in the middle of an operand. */
  openResumed(source: ByteSource, name: string, resumption: unknown): RecordReader;
  /** Hands over, and forgets, what was counted in a range or a whole file. Cloneable. */
  tally(): unknown;
  /**
   * Takes in another thread's tally, in the order of the input. For a range, call it while the
   * operand's reader asks its source for bytes. `recordsBefore` is FNR at the start of its part.
   */
  addTally(tally: unknown, recordsBefore: number): void;
}

/** `@"name"` */
export interface NamedFields {
  /** Returns the field's own cell, or else `result`. */
  read(result: Cell, name: Cell): Cell;
  write(name: Cell, value: Cell): void;
  /** Whether the present record has such a field, be it empty. */
  has(name: Cell): boolean;
  /**
   * Puts the name of each field into an empty array, under the field's number,
   * and returns their count.
   */
  list(array: AwkArray): number;
  /** `delete @"name"` */
  remove(name: Cell): void;
  /** The number that a field had before any was removed, or 0 if it was added by name. */
  originOf(field: number): number;
  /** The name of a field of the present record, counted from 1. */
  nameOf(field: number): string | undefined;
  /** The JSON text of a field that came as JSON and was not given another value since. */
  jsonOf?(field: number): string | undefined;
  /** The same for a value that `read` took from inside a field. */
  nestedJsonOf?(value: Cell): string | undefined;
  /** Whether the record was JSON before any field was changed. */
  isJson?(): boolean;
}

/** What the program's text says about the fields. */
export interface FieldUses {
  /** The constant names that it reads, and takes to be there. */
  readonly expected: readonly string[];
  /** Those that it assigns to, deletes or tests with `has_field`. */
  readonly optional: readonly string[];
  /** It reads FS, or calls `split` without a separator. */
  readonly needsSeparator: boolean;
  /** It assigns a space to FS, and nothing else. */
  readonly setsSpace: boolean;
  /** It has a `getline` from a file or a command. */
  readonly readsSideFiles: boolean;
}

/** What an input format needs of the run that it serves. */
export interface FormatHost {
  readonly options: FormatOptions &
    Confinement & {
      readonly operands: readonly string[];
      readonly assignments?: readonly { readonly name: string; readonly value: string }[];
      readonly decompress?: boolean;
    };
  readonly uses: FieldUses;
  readonly heap: Heap;
  readonly context: ScalarContext;
  readonly record: CurrentRecord;
  /** What readers share. After `fixSplitter`, FS no longer decides the fields. */
  readonly settings: ReaderHost & {
    fixSplitter(splitter: Splitter): void;
    splitterOfVariables(): Splitter;
  };
  /** Sees to it that a source is closed, at the end of the run at the latest. */
  adopt(source: ByteSource): ByteSource;
  /** ENVIRON, for the tools that decompress. */
  environment(): Record<string, string>;
  fnr(): number;
  /** The value of FS. */
  fieldSeparator(): string;
  /** FIELDS, unless the program never reads it or uses the name for a variable of its own. */
  fieldsArray(): AwkArray | undefined;
  /** Names the running line of the program. */
  warn(message: string): void;
  /** For a message that names its own place in the input. */
  warnOfInput(message: string): void;
}

/** What the printer of an output format needs. */
export interface PrinterHost {
  readonly options: FormatOptions;
  readonly context: ScalarContext;
  readonly record: CurrentRecord;
  /** The input format, which has the names of the fields. */
  readonly format: InputFormat | undefined;
  readonly stderr: Output;
  /** The printer whose OFS and ORS the program sets. */
  readonly plain: Printer;
}
