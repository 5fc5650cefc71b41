// The types of the library. This file imports nothing, so that they need no other package.

export type Scalar = string | number | boolean | null;

/**
 * What comes out of awk. Input is always a string, an array is an object,
 * and what was never assigned is `null`.
 */
export type Value = Scalar | { [key: string]: Value };

/** What goes into awk. The elements of a JavaScript array get the keys 1 to n. */
export type Variable =
  | Scalar
  | Uint8Array
  | undefined
  | readonly Variable[]
  | ReadonlyMap<string | number, Variable>
  | { readonly [key: string]: Variable };

/**
 * `Given`, if awk can take it.
 * Unlike `Variable`, this accepts an interface, which has no index signature.
 */
export type AsVariable<Given> = Given extends Variable
  ? Given
  : Given extends (...args: never[]) => unknown
    ? never
    : Given extends ReadonlyMap<infer Key extends string | number, infer Element>
      ? ReadonlyMap<Key, AsVariable<Element>>
      : Given extends object
        ? { readonly [Key in keyof Given]: AsVariable<Given[Key]> }
        : never;

export type Variables = Readonly<Record<string, Variable>>;

export type FunctionResult = Scalar | Uint8Array | undefined | void;

/**
 * Runs in the caller's thread.
 * It is declared as a method, so that its parameters may have narrower types.
 */
export type AwkFunction = {
  method(...args: Value[]): FunctionResult | PromiseLike<FunctionResult>;
}['method'];

export interface Permissions {
  /** `system`, pipes, and the tools that read .bz2, .xz and .zst files. */
  readonly commands?: boolean;
  /** Redirections, new files in ARGV, and `@include` of any but the bundled libraries. */
  readonly files?: boolean;
  /** `@load`. Modules, and the bundled extensions that work on files, need `files` too. */
  readonly extensions?: boolean;
  /** The `/inet` special files, as a client and as a server. */
  readonly network?: boolean;
}

export interface CompileOptions {
  /** What errors call the program. The default is "program". */
  readonly name?: string;
  readonly dialect?: 'gawk' | 'posix' | 'traditional';
  /** Characters are single bytes, and not UTF-8 sequences. */
  readonly bytes?: boolean;
  /** As `--bignum`. A number that no double holds comes back as a string of its digits. */
  readonly bignum?: boolean;
  readonly allow?: Permissions;
  readonly functions?: Readonly<Record<string, AwkFunction>>;
}

/** Each means what the command's option of that name does. */
export interface Format {
  readonly csv?: boolean;
  readonly from?:
    | 'csv'
    | 'tsv'
    | 'json'
    | 'jsonl'
    | 'ndjson'
    | 'logfmt'
    | 'clf'
    | 'syslog'
    | 'w3c'
    | 'alb'
    | 's3'
    | 'haproxy'
    | 'cri'
    | 'text'
    | 'auto';
  readonly logFormat?: string;
  readonly records?: string;
  readonly recordStart?: string;
  readonly to?: 'csv' | 'tsv' | 'json' | 'logfmt' | 'excel' | 'table' | 'same';
  readonly columns?: readonly string[];
  readonly header?: boolean;
  readonly encoding?: string;
  readonly skip?: number;
  readonly skipLast?: number;
  readonly skipAfterHeader?: number;
  readonly skipRepeatedHeader?: boolean;
  readonly noQuotes?: boolean;
  readonly decimalComma?: boolean;
  readonly thousands?: ',' | '.' | "'" | '_' | 'space';
}

/** What is used of a Node `Writable`. */
export interface OutputStream {
  write(chunk: Uint8Array, callback: (error?: Error | null) => void): unknown;
  on(event: 'error' | 'close', listener: (error?: Error) => void): unknown;
  off(event: 'error' | 'close', listener: (error?: Error) => void): unknown;
}

export interface SyncRunOptions<Name extends string = string, Given extends object = Variables> {
  /** Standard input. */
  readonly input?: string | Uint8Array;
  /** The files to read instead, among which "-" is `input`. These need no permission. */
  readonly files?: readonly string[];
  readonly format?: Format;
  /** Set before BEGIN. */
  readonly variables?: Given & AsVariable<Given>;
  /** The variables to put into the result. */
  readonly read?: readonly Name[];
  /** ENVIRON, and the environment of commands. The default is an empty one. */
  readonly environment?: Readonly<Record<string, string | undefined>>;
  /** In milliseconds, from when the run gets its thread. */
  readonly timeout?: number;
}

export interface RunOptions<
  Name extends string = string,
  Given extends object = Variables,
> extends Omit<SyncRunOptions<Name, Given>, 'input'> {
  /**
   * Standard input. A stream is destroyed when the run ends.
   * A `readline` interface gives a record for each line, and is closed.
   */
  readonly input?: string | Uint8Array | AsyncIterable<string | Uint8Array>;
  /** These get the text that would otherwise be in the result. They are not ended. */
  readonly output?: OutputStream;
  readonly errorOutput?: OutputStream;
  readonly signal?: AbortSignal;
}

export interface Result<Name extends string = string> {
  /** The argument of `exit`, or 0. */
  readonly status: number;
  readonly output: string;
  /** Warnings, and what was printed to /dev/stderr. */
  readonly errorOutput: string;
  readonly variables: Record<Name, Value>;
}

/** Runs share nothing, so any number may be under way at once. */
export interface Program {
  /** Runs on another thread. Rejects with an AwkRunError. */
  run<Name extends string = never, Given extends object = Variables>(
    options?: RunOptions<Name, Given>,
  ): Promise<Result<Name>>;
  /** Blocks this thread. Throws an AwkRunError. */
  runSync<Name extends string = never, Given extends object = Variables>(
    options?: SyncRunOptions<Name, Given>,
  ): Result<Name>;
}
