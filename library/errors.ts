export class AwkCompileError extends Error {
  /** The name of the program, or of a file that it includes. */
  readonly source: string;
  /** Both count from 1, and the column counts characters. */
  readonly line: number;
  readonly column: number;

  constructor(message: string, place: Pick<AwkCompileError, 'source' | 'line' | 'column'>) {
    super(message);
    this.name = 'AwkCompileError';
    ({ source: this.source, line: this.line, column: this.column } = place);
  }
}

/**
 * A run that did not reach its end.
 * `cause` is the signal's reason, or what a stream or function failed with.
 */
export class AwkRunError extends Error {
  readonly kind: 'fatal' | 'timeout' | 'aborted';
  /** Where the program was, if it is to blame. */
  readonly source?: string;
  readonly line?: number;
  /** FILENAME and FNR, once a record was read. */
  readonly file?: string;
  readonly record?: number;
  /** What the result would have held so far. */
  readonly output: string;
  readonly errorOutput: string;

  constructor(
    message: string,
    details: Omit<AwkRunError, keyof Error> & { readonly cause?: unknown },
  ) {
    const { kind, output, errorOutput, cause, ...place } = details;
    super(message, cause === undefined ? undefined : { cause });
    this.name = 'AwkRunError';
    this.kind = kind;
    this.output = output;
    this.errorOutput = errorOutput;
    Object.assign(this, place);
  }
}
