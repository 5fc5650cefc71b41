// What the input and output formats need of the run that they serve.
import type { AwkArray } from '../arrays/array';
import type { Output } from '../io/output';
import type { Heap } from '../memory/heap';
import type { Printer } from '../records/printer';
import type { ReaderHost } from '../records/reader';
import type { CurrentRecord } from '../records/record';
import type { Splitter } from '../records/splitters';
import type { ScalarContext } from '../values/context';
import type { FormatOptions, InputFormat } from './input-format';

export interface FormatHost {
  readonly options: FormatOptions;
  readonly heap: Heap;
  readonly context: ScalarContext;
  readonly record: CurrentRecord;
  /** What readers share. After `fixSplitter`, FS no longer decides the fields. */
  readonly settings: ReaderHost & { fixSplitter(splitter: Splitter): void };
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

export interface PrinterHost {
  readonly options: Pick<FormatOptions, 'to'>;
  readonly context: ScalarContext;
  readonly record: CurrentRecord;
  /** The input format, which has the names of the fields. */
  readonly format: InputFormat | undefined;
  readonly stderr: Output;
  /** The printer whose OFS and ORS the program sets. */
  readonly plain: Printer;
}
