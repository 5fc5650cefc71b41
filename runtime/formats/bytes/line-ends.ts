import { Byte } from '../../bytes';
import type { ByteSource } from '../../io/channel';
import type { Heap } from '../../memory/heap';

/** Turns CRLF and CR into LF, and holds nothing back. It reads into the heap only. */
export class NewlineSource implements ByteSource {
  hasBareReturns = false;
  /** The last read ended with a carriage return, so a newline that comes next belongs to it. */
  private isAfterReturn = false;

  constructor(
    private readonly source: ByteSource,
    private readonly heap: Heap,
  ) {}

  read(into: Buffer, at: number, length: number): number {
    for (;;) {
      const count = this.source.read(into, at, length);
      const kept = count > 0 ? this.convert(at, at + count) - at : 0;
      if (kept > 0 || count === 0) return kept;
    }
  }

  close(): number {
    return this.source.close();
  }

  /** Returns the new end. */
  private convert(start: number, end: number): number {
    const { bytes, kernel } = this.heap;
    let to = start;
    for (let from = start; from < end;) {
      if (this.isAfterReturn) {
        if (bytes[from] === Byte.Newline) from++;
        else this.hasBareReturns = true;
      }
      const found = kernel.findByte(from, end, Byte.Return);
      this.isAfterReturn = found >= 0;
      if (this.isAfterReturn) bytes[found] = Byte.Newline;
      const next = this.isAfterReturn ? found + 1 : end;
      // The kernel's copy overshoots, which is safe only once the gap is wide enough.
      if (from - to >= 16) kernel.copy(to, from, next - from);
      else if (from > to) bytes.copyWithin(to, from, next);
      to += next - from;
      from = next;
    }
    return to;
  }
}

/**
 * Drops each carriage return that comes right before a newline or the end of the input, and no
 * other. It reads into the heap only.
 */
export class WithoutCrlf implements ByteSource {
  /** The last read ended with a carriage return, which waits for the next byte. */
  private holdsReturn = false;

  constructor(
    private readonly source: ByteSource,
    private readonly heap: Heap,
  ) {}

  read(into: Buffer, at: number, length: number): number {
    for (;;) {
      const held = Number(this.holdsReturn);
      if (held) into[at] = Byte.Return;
      const count = this.source.read(into, at + held, length - held);
      if (count === 0) return 0;
      this.holdsReturn = into[at + held + count - 1] === Byte.Return;
      const kept = this.compact(at, at + held + count - Number(this.holdsReturn)) - at;
      if (kept > 0) return kept;
    }
  }

  close(): number {
    return this.source.close();
  }

  private compact(start: number, end: number): number {
    const { bytes, kernel } = this.heap;
    let to = kernel.findByte(start, end, Byte.Return);
    if (to < 0) return end;
    for (let from = to; from < end; from++) {
      if (bytes[from] !== Byte.Return || from + 1 === end || bytes[from + 1] !== Byte.Newline)
        bytes[to++] = bytes[from];
    }
    return to;
  }
}
