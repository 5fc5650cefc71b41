// An input file, and the filters between its bytes and its reader: unpacking, decoding, skipping,
// looking ahead and line ends, in that order.
import { Byte } from '../bytes';
import type { ByteSource } from '../io/channel';
import type { Heap } from '../memory/heap';
import { DecodingSource } from './decoding';
import type { FormatHost } from './input-format';
import { UnpackingSource } from './unpack';

export const enum Origin {
  Operand,
  /** A range in the middle of an operand. */
  Resumed,
  /** A file or a command that `getline` reads. */
  SideFile,
  Command,
}

/** One input, with the clean-up that the options ask for between its bytes and its reader. */
export class InputFile implements ByteSource {
  /** The lines before the reader's chunk. */
  lines = 0;
  /** Whether it is read as the main input is, with a header and warnings. */
  isMain: boolean;
  private source: ByteSource;
  private readonly unpacking: UnpackingSource | undefined;
  private readonly decoding: DecodingSource | undefined;
  private readonly skipping: WithoutFirstLines | undefined;
  private readonly dropsLastLines: boolean = false;
  private readonly ahead: LookAhead;
  private newlines: NewlineSource | undefined = undefined;

  constructor(
    source: ByteSource,
    readonly name: string,
    readonly origin: Origin,
    private readonly host: FormatHost,
  ) {
    const { csv, from, skip, skipLast, decompress = true } = host.options;
    const encoding = origin === Origin.Command ? undefined : host.options.encoding;
    this.isMain = origin === Origin.Operand || origin === Origin.Resumed;
    if (origin !== Origin.Resumed && from !== undefined && decompress)
      source = this.unpacking = new UnpackingSource(source, name, host);
    if (origin !== Origin.Resumed && (from ?? encoding) !== undefined)
      source = this.decoding = new DecodingSource(source, encoding);
    if (origin === Origin.Operand && skip)
      source = this.skipping = new WithoutFirstLines(source, (this.lines = skip));
    if (origin === Origin.Operand && skipLast) {
      source = new WithoutLastLines(source, skipLast);
      this.dropsLastLines = true;
    }
    source = this.ahead = new LookAhead(source);
    this.source = csv ? new WithoutCrlf(source, host.heap) : source;
  }

  read(into: Buffer, at: number, length: number): number {
    return this.source.read(into, at, length);
  }

  /** The source that it was made from is for its owner to close. */
  close(): number {
    return this.unpacking?.close() ?? 0;
  }

  /** A table finds its own line ends, because those inside quotes are data. */
  evenLineEnds(): void {
    const { options, heap } = this.host;
    if (options.from !== undefined)
      this.source = this.newlines = new NewlineSource(this.source, heap);
  }

  /**
   * Before the first read: the first lines with their ends.
   * Each is waited for when it is asked for.
   */
  firstLines(): Generator<string> {
    return this.ahead.lines();
  }

  /** Leaves out so many of the `firstLines`. */
  dropLines(lines: readonly string[]): void {
    this.ahead.drop(lines.join('').length);
    this.lines += lines.length;
  }

  /** Whether its text is the file's own bytes. */
  get isVerbatim(): boolean {
    return !this.unpacking?.isPacked && !this.decoding?.isTranscoding;
  }

  /** The encoding that its text was converted from, if it was. */
  get foreignEncoding(): string | undefined {
    return this.decoding?.isTranscoding ? this.decoding.encoding : undefined;
  }

  get container(): string | undefined {
    return this.decoding?.container;
  }

  /** Whether its bytes from any line on can be read without those before and after. */
  get canBeCut(): boolean {
    return (
      (this.unpacking?.isPassingThrough ?? true) &&
      (this.decoding?.isPassingThrough ?? true) &&
      this.ahead.isPassingThrough &&
      (this.skipping?.isDone ?? true) &&
      !this.newlines?.hasBareReturns &&
      !this.dropsLastLines
    );
  }
}

const LOOK_AHEAD_BYTES = 64 * 1024;

/** Lets a format see the first lines before the reader does. */
class LookAhead implements ByteSource {
  private held = '';
  private hasEnded = false;

  constructor(private readonly source: ByteSource) {}

  get isPassingThrough(): boolean {
    return this.held === '' && !this.hasEnded;
  }

  /** The last one is cut off if they fill the look-ahead. */
  *lines(): Generator<string> {
    // A carriage return at the very end may be half of a line end.
    const line = /[^\r\n]*(?:\r?\n|\r(?!$))/y;
    for (let at = 0; ;) {
      line.lastIndex = at;
      if (line.test(this.held)) {
        yield this.held.slice(at, (at = line.lastIndex));
      } else if (!this.readMore()) {
        if (at < this.held.length) yield this.held.slice(at);
        return;
      }
    }
  }

  drop(length: number): void {
    this.held = this.held.slice(length);
  }

  read(into: Buffer, at: number, length: number): number {
    if (this.held === '') return this.hasEnded ? 0 : this.source.read(into, at, length);
    const count = into.write(this.held, at, Math.min(length, this.held.length), 'latin1');
    this.drop(count);
    return count;
  }

  close(): number {
    return this.source.close();
  }

  private readMore(): boolean {
    const room = LOOK_AHEAD_BYTES - this.held.length;
    if (this.hasEnded || room === 0) return false;
    const bytes = Buffer.allocUnsafe(room);
    const count = this.source.read(bytes, 0, room);
    this.held += bytes.toString('latin1', 0, count);
    this.hasEnded = count === 0;
    return count > 0;
  }
}

/** Turns CRLF and CR into LF, and holds nothing back. It reads into the heap only. */
class NewlineSource implements ByteSource {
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
class WithoutCrlf implements ByteSource {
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

/** `--skip`: drops the first lines, whatever they hold and however they end. */
class WithoutFirstLines implements ByteSource {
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

/**
 * `--skip-last`: drops the last lines that hold more than blanks and separators. Each line waits
 * until it is not among them.
 */
class WithoutLastLines implements ByteSource {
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
