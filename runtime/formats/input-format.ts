import type { ByteSource } from '../io/channel';
import type { RecordReader } from '../records/reader';
import type { Splitter } from '../records/splitters';
import type { Cell } from '../values/cell';

export const INPUT_FORMATS = ['csv', 'tsv', 'json', 'logfmt', 'clf', 'text'] as const;

export interface FormatOptions {
  /** gawk's `--csv`. */
  readonly csv?: boolean;
  readonly from?: (typeof INPUT_FORMATS)[number];
  /** The first row of each file names its fields. */
  readonly header?: boolean;
}

export function wantsInputFormat({ csv, from, header }: FormatOptions): boolean {
  return csv === true || header === true || from !== undefined;
}

/** A way to read records and fields other than by RS and FS alone. */
export interface InputFormat {
  readonly names: NamedFields | undefined;
  /** What `split` uses if it is given no separator, where that is not FS. */
  readonly stringSplitter: Splitter | undefined;
  /** For an operand, or standard input. */
  openMain(source: ByteSource, name: string): RecordReader;
  /** For a redirected `getline`. */
  openSide(source: ByteSource, name: string, chunkBytes: number): RecordReader;
  /** Gives the warnings that sum up the whole input. */
  finish(): void;
}

/** `@"name"` */
export interface NamedFields {
  /** Returns the field's own cell, or else `result`. */
  read(result: Cell, name: Cell): Cell;
  write(name: Cell, value: Cell): void;
  /** The name of a field of the present record, counted from 1. */
  nameOf(field: number): string | undefined;
  /** The JSON text of a field that came as JSON and was not given another value since. */
  jsonOf?(field: number): string | undefined;
}
