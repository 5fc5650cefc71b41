// Windows's text mode: CRLF is read as LF, and LF is written as CRLF.
// BINMODE switches either half off.
import { Byte } from '../bytes';
import type { ByteSink, ByteSource } from './channel';

export interface BinaryMode {
  readonly reads: boolean;
  readonly writes: boolean;
}

/** What a value of BINMODE means. Text that is not known counts as "rw", with a warning. */
export function parseBinaryMode(value: string, warn: (message: string) => void): BinaryMode {
  const number = Number(value);
  let bits = ['', 'r', 'w', 'rw'].indexOf(value === 'wr' ? 'rw' : value);
  if (bits < 0 && !Number.isNaN(number)) bits = Math.min(Math.max(Math.trunc(number), 0), 3);
  if (bits < 0) warn(`BINMODE value "${value}" is not known, and is taken as 3`);
  return { reads: (bits & 1) !== 0, writes: (bits & 2) !== 0 };
}

export function readingText(source: ByteSource): ByteSource {
  /** The byte behind a CR that ended a read, if it was no LF. */
  const ahead = Buffer.alloc(1);
  let hasAhead = false;
  return {
    read(into, at, length): number {
      if (hasAhead) into[at] = ahead[0];
      const end = at + (hasAhead ? 1 : source.read(into, at, length));
      hasAhead = false;
      const kept = dropReturns(into.subarray(at, end));
      if (kept > 0 && into[at + kept - 1] === Byte.Return && source.read(ahead, 0, 1) > 0) {
        if (ahead[0] === Byte.Newline) into[at + kept - 1] = Byte.Newline;
        else hasAhead = true;
      }
      return kept;
    },
    close: () => source.close(),
  };
}

/** Removes each CR before an LF in place, and returns the new length. */
function dropReturns(bytes: Buffer): number {
  const { length } = bytes;
  let kept = bytes.indexOf(Byte.Return);
  if (kept < 0) return length;
  for (let at = kept; at < length; at++) {
    const byte = bytes[at];
    if (byte !== Byte.Return || at + 1 === length || bytes[at + 1] !== Byte.Newline)
      bytes[kept++] = byte;
  }
  return kept;
}

export function writingText(sink: ByteSink): ByteSink {
  return {
    write(from, at, length): void {
      const text = Buffer.allocUnsafe(2 * length);
      let end = 0;
      for (let index = at; index < at + length; index++) {
        const byte = from[index];
        if (byte === Byte.Newline) text[end++] = Byte.Return;
        text[end++] = byte;
      }
      sink.write(text, 0, end);
    },
    flush: () => sink.flush?.(),
    close: () => sink.close(),
  };
}
