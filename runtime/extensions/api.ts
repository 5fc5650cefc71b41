// The interface for extensions. This file imports nothing, as it ships as the package's
// extension.d.ts.

/**
 * What the module of an extension exports, as `module.exports` or by default. It is called once a
 * run, before BEGIN.
 */
export type Extension = (awk: Awk) => void;

/**
 * awk's strings are bytes, and an extension sees them decoded as UTF-8, in any locale. A byte that
 * is no part of a valid sequence becomes the lone surrogate U+DC00 + byte, and turns back into that
 * byte. Bytes may be passed as they are.
 */
export type Text = string | Uint8Array;

/**
 * Input that looks like a number, or `@/.../`. A `strnum` that does not look like a number is
 * stored as a string.
 */
export interface TypedText {
  readonly type: 'strnum' | 'regexp';
  readonly text: string;
}

/**
 * Under `--bignum`, a number that no double holds, in decimal digits. Without that option, the
 * nearest double is stored for it.
 */
export interface BigNumber {
  readonly type: 'number';
  readonly text: string;
  /** The bits of a float. An integer has none. */
  readonly precision?: number;
}

/** `null` was never assigned, and `undefined` is untyped or missing. */
export type Scalar = string | number | boolean | TypedText | BigNumber | null | undefined;
export type Value = Scalar | AwkArray;

/** The global variables, or the elements of an array. */
export interface Table {
  keys(): string[];
  get(key: string | number): Value;
  set(key: string | number, value: Scalar | Uint8Array): void;
  /** The array of that name, which is created if need be. */
  array(key: string | number): AwkArray;
}

/**
 * A live array of the program. One that is an argument may be used only until the function returns.
 */
export interface AwkArray extends Table {
  readonly type: 'array';
  readonly size: number;
  has(key: string | number): boolean;
  delete(key: string | number): void;
  clear(): void;
}

/**
 * What an argument is converted to, for each kind of parameter. Those with a `?` may be left out.
 */
export interface ParameterKinds {
  string: string;
  'string?': string | undefined;
  number: number;
  'number?': number | undefined;
  /** A number without its fraction, exact under `--bignum` too. Undefined for infinity and NaN. */
  integer: bigint | undefined;
  array: AwkArray;
  'array?': AwkArray | undefined;
  value: Value;
  /** All remaining arguments. */
  rest: Value[];
}

export type Arguments<Kinds extends readonly (keyof ParameterKinds)[]> = {
  -readonly [Index in keyof Kinds]: ParameterKinds[Kinds[Index]];
};

export interface ByteReader {
  /** Fills the start of the buffer and returns the count of bytes, or 0 at the end. */
  read(buffer: Uint8Array): number;
  close?(): void;
}

export interface InputRecord {
  readonly text: string;
  /** RT. The default is none. */
  readonly terminator?: string;
  /**
   * Where each field starts and ends, as for `text.slice`, in order and without overlap. The
   * default is to split by FS.
   */
  readonly fields?: readonly (readonly [start: number, end: number])[];
}

/** Records, from a generator for example, or bytes that RS is to cut into records. */
export type Input = Iterable<string | InputRecord> | ByteReader;

export interface InputFile {
  readonly name: string;
  /** Why awk could not open it, such as `ENOENT` or `EISDIR`. */
  readonly errorCode: string | undefined;
  /** As in `ByteReader`. A parser that declines the file must not have read from it. */
  read(buffer: Uint8Array): number;
}

export interface OutputFile {
  readonly name: string;
  readonly append: boolean;
  /** Why awk could not open it. */
  readonly errorCode: string | undefined;
  write(text: Text): void;
}

export interface Writer {
  /** Gets the text of one `print` or `printf`. */
  write(text: string): void;
  /** Is called for `fflush(name)`, and before `close`. */
  flush?(): void;
  close?(): void;
}

export interface TwoWayProcessor {
  readonly output: Writer;
  readonly input: Input;
}

/** A file or command, shared with the program and opened on first use. */
export interface Redirection {
  write(text: Text): void;
  /** The next record, or undefined at the end. */
  read(): string | undefined;
  /** These return what awk's `fflush` and `close` do. */
  flush(): number;
  close(): number;
}

/** One run, as an extension sees it. An exception that leaves the extension is a fatal error. */
export interface Awk {
  /** Whether the locale's characters are UTF-8 sequences, and not single bytes. */
  readonly utf8: boolean;
  /** A name in a namespace is written `space::name`, here and for functions. */
  readonly variables: Table;

  defineFunction<const Kinds extends readonly (keyof ParameterKinds)[]>(
    name: string,
    parameters: Kinds,
    body: (...args: Arguments<Kinds>) => Scalar | Uint8Array | void,
  ): void;

  // Each of these three is asked whenever such a stream is opened, and declines with undefined. The
  // first to accept has it.
  /**
   * For the main input, after BEGINFILE, and for `getline <`. While $0 is a record with `fields`,
   * PROCINFO["FS"] is "API".
   */
  addInputParser(parser: (file: InputFile) => Input | undefined): void;
  /** For `>` and `>>`. */
  addOutputWrapper(wrapper: (file: OutputFile) => Writer | undefined): void;
  /** For `|&`, in place of a command. */
  addTwoWayProcessor(processor: (name: string) => TwoWayProcessor | undefined): void;

  /** Callbacks run when all streams are closed, the latest first, and after a fatal error too. */
  onExit(callback: (status: number) => void): void;

  /** Standard output is `redirection('>', '/dev/stdout')`. */
  redirection(operator: '<' | '>' | '>>' | '|' | '|&', name: string): Redirection;
  /**
   * Sends standard output, that of new commands too, to a descriptor until the result is called.
   * The name is for messages.
   */
  divertOutput(descriptor: number, name: string): () => void;

  /** Sets ERRNO to a message, or to C's wording of what a call of Node threw. */
  setErrno(cause: unknown): void;
  warn(message: string): void;

  /** The exact bytes of a string, as a file name needs them, and the way back. */
  encode(text: string): Uint8Array;
  decode(bytes: Uint8Array): string;
}
