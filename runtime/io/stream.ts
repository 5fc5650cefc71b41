import type { ByteSource } from './channel';
import type { Output } from './output';

export interface Releasable {
  release(): void;
}

export interface StreamParts<Reader> {
  readonly output?: Output;
  readonly reader?: Reader;
  readonly source?: ByteSource;
  /** For a command: waits for its end and returns its status. */
  readonly wait?: () => number;
  /** The output or reader is a standard one, which outlives this name for it. */
  readonly isStandard?: boolean;
}

/** One open redirection: a file or command, with a writing end, a reading end or both. */
export class Stream<Reader extends Releasable> {
  /** Each end is undefined if the stream never had it, or once it is closed. */
  output: Output | undefined;
  reader: Reader | undefined;

  /** A stream that was opened later has a higher `serial`. */
  constructor(
    readonly name: string,
    readonly serial: number,
    private readonly parts: StreamParts<Reader>,
  ) {
    this.output = parts.output;
    this.reader = parts.reader;
  }

  get isCommand(): boolean {
    return this.parts.wait !== undefined;
  }

  /** Closes all that is open, even if a part of it fails. */
  close(): number {
    let status: number;
    try {
      status = this.closeWritingEnd();
    } catch (error) {
      this.closeReadingEnd();
      throw error;
    }
    const readingStatus = this.closeReadingEnd();
    return this.isCommand ? readingStatus : status || readingStatus;
  }

  closeWritingEnd(): number {
    const { output } = this;
    this.output = undefined;
    if (output === undefined) return 0;
    if (!this.parts.isStandard) return output.close();
    return output.flush() ? 0 : -1;
  }

  /** As in gawk, this is the step that waits for a command. */
  closeReadingEnd(): number {
    const { reader } = this;
    const { source, wait } = this.parts;
    this.reader = undefined;
    let status = 0;
    if (reader !== undefined && source !== undefined) {
      reader.release();
      status = source.close();
    }
    return wait ? wait() : status;
  }
}
