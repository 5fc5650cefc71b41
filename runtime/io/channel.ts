// The words that io/ shares with the layers above it. This file imports nothing.

/**
 * Where a reader gets its bytes: a file, a command, an archive, or whatever an embedder provides.
 */
export interface ByteSource {
  /**
   * Waits for at least one byte and returns the count, or 0 at the end.
   * Throws a SystemError if the system does.
   */
  read(into: Buffer, at: number, length: number): number;
  /**
   * For a source that may keep a read waiting:
   * whether the next one will return at once, after waiting so long at most.
   */
  isReadyWithin?(milliseconds: number): boolean;
  /**
   * For a pipe: reads what comes within that time.
   * Returns nothing if nothing does, or if the system cannot tell.
   */
  readWithin?(into: Buffer, at: number, length: number, milliseconds: number): number | undefined;
  /** Returns the status that awk's `close` reports. */
  close(): number;
}

/** A file of the main input. */
export interface OperandSource extends ByteSource {
  /**
   * For a regular file. It has no descriptor to read at will if it is compressed,
   * or if others may have read from it.
   */
  readonly file?: { readonly fd: number | undefined; readonly size: number };
}

export interface ByteSink {
  /** Writes every byte, or throws a SystemError. The bytes are only valid during the call. */
  write(from: Buffer, at: number, length: number): void;
  /** For a sink that holds text back. */
  flush?(): void;
  /** Returns the status that awk's `close` reports. */
  close(): number;
}

export const NOWHERE: ByteSink = { write: () => undefined, close: () => 0 };

/** Replacements for descriptors 0, 1 and 2. They belong to the embedder, and are never closed. */
export interface StandardChannels {
  readonly input?: ByteSource;
  readonly output?: ByteSink;
  readonly error?: ByteSink;
}

export const enum Redirect {
  /** `>` */
  Write,
  /** `>>` */
  Append,
  /** `|` */
  Pipe,
  /** `|&` */
  Coprocess,
  /** `<` */
  Read,
}
