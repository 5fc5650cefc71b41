import { Byte } from '../../bytes';
import type { ByteSource } from '../../io/channel';

/** `--skip`: drops the first lines, whatever they hold and however they end. */
export class WithoutFirstLines implements ByteSource {
  private isAfterReturn = false;

  constructor(
    private readonly source: ByteSource,
    private linesLeft: number,
  ) {}

  get isDone(): boolean {
    return this.linesLeft === 0 && !this.isAfterReturn;
  }

  read(into: Buffer, at: number, length: number): number {
    for (;;) {
      const end = at + this.source.read(into, at, length);
      let start = at;
      for (; start < end && !this.isDone; start++) {
        const byte = into[start];
        const completesCrlf = this.isAfterReturn && byte === Byte.Newline;
        this.isAfterReturn = false;
        if (completesCrlf) continue;
        if (this.linesLeft === 0) break;
        if (byte === Byte.Newline || byte === Byte.Return) this.linesLeft--;
        this.isAfterReturn = byte === Byte.Return;
      }
      if (start > at) into.copyWithin(at, start, end);
      if (start < end || end === at) return end - start;
    }
  }

  close(): number {
    return this.source.close();
  }
}

/** `--skip-last`: drops the last lines that hold more than blanks and separators. Each line waits until it is not among them. */
export class WithoutLastLines implements ByteSource {
  private held: Buffer = Buffer.alloc(0);
  /** So many of the held bytes are known to be wanted. */
  private wanted = 0;

  constructor(
    private readonly source: ByteSource,
    private readonly lines: number,
  ) {}

  read(into: Buffer, at: number, length: number): number {
    while (this.wanted === 0) {
      const count = this.source.read(into, at, length);
      if (count === 0) return 0;
      this.held = Buffer.concat([this.held, into.subarray(at, at + count)]);
      this.wanted = this.startOfLastLines();
    }
    const count = this.held.copy(into, at, 0, Math.min(this.wanted, length));
    this.held = this.held.subarray(count);
    this.wanted -= count;
    return count;
  }

  close(): number {
    return this.source.close();
  }

  private startOfLastLines(): number {
    const { held } = this;
    let hasText = false;
    for (let at = held.length - 1, left = this.lines; at >= 0; at--) {
      const byte = held[at];
      if (byte === Byte.Newline || byte === Byte.Return) {
        if (hasText && --left === 0) return at + 1;
        hasText = false;
      } else {
        hasText ||= byte > Byte.Space && byte !== Byte.Comma && byte !== Byte.Semicolon;
      }
    }
    return 0;
  }
}
