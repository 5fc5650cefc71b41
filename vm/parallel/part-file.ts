// The part file: MAGIC, the format's version, the program's fingerprint, frames, and the SHA-256 of all that came before.
// A frame is a kind byte, a 32-bit little-endian length and so many bytes. The state is the last frame.
import { createHash, type Hash } from 'node:crypto';
import { AwkError } from '../../runtime/errors';
import type { ByteSink, ByteSource } from '../../runtime/io/channel';
import { type Key, packKeys, unpackKeys } from '../../runtime/values/arrays/keys';
import type { PartialResult } from './gatherer';

const MAGIC = 'tsawk-part\n';
const PART_VERSION = 1;
const DIGEST_BYTES = 32;
const PIECE_BYTES = 1 << 20;

const enum Frame {
  Output = 0x4f,
  State = 0x53,
}

/** Writes one part. What the rules print goes in as it comes, so it takes no memory. */
export class PartWriter implements ByteSink {
  private readonly checksum = createHash('sha256');

  constructor(
    private readonly sink: ByteSink,
    fingerprint: Buffer,
  ) {
    this.put(Buffer.concat([Buffer.from(MAGIC), word(PART_VERSION), fingerprint]));
  }

  write(from: Buffer, at: number, length: number): void {
    this.frame(Frame.Output, from.subarray(at, at + length));
  }

  close(): number {
    return 0;
  }

  finish(result: PartialResult): void {
    this.frame(Frame.State, Buffer.from(JSON.stringify(result, keepingNumbers), 'latin1'));
    this.sink.write(this.checksum.digest(), 0, DIGEST_BYTES);
  }

  private frame(kind: Frame, bytes: Buffer): void {
    this.put(Buffer.concat([Buffer.of(kind), word(bytes.length), bytes]));
  }

  private put(bytes: Buffer): void {
    this.checksum.update(bytes);
    this.sink.write(bytes, 0, bytes.length);
  }
}

export interface Part {
  /** For messages. */
  readonly title: string;
  readonly output: readonly Buffer[];
  readonly result: PartialResult;
}

/** Reads the parts that follow one another in a source. None is handed out before all of it was checked. */
export class PartReader {
  private count = 0;
  private checksum: Hash = createHash('sha256');

  constructor(
    private readonly source: ByteSource,
    private readonly name: string,
    private readonly fingerprint: Buffer,
  ) {}

  next(): Part | undefined {
    this.checksum = createHash('sha256');
    const magic = this.readUpTo(MAGIC.length).toString('latin1');
    if (magic === '' && this.count > 0) return undefined;
    this.count++;
    if (magic !== MAGIC)
      this.refuse(
        magic === ''
          ? 'is empty'
          : MAGIC.startsWith(magic)
            ? 'is cut off'
            : 'was not written by tsawk --partial',
      );
    const version = this.read(4).readUInt32LE();
    if (version !== PART_VERSION)
      this.refuse(`has format version ${version}, and this tsawk reads version ${PART_VERSION}`);
    const isForeign = !this.read(DIGEST_BYTES).equals(this.fingerprint);
    const output: Buffer[] = [];
    for (;;) {
      const head = this.read(5);
      if (head[0] !== Frame.Output && head[0] !== Frame.State) this.refuse('is damaged or cut off');
      const bytes = this.read(head.readUInt32LE(1));
      if (head[0] === Frame.Output) {
        output.push(bytes);
        continue;
      }
      const expected = this.checksum.copy().digest();
      if (!this.read(DIGEST_BYTES).equals(expected))
        this.refuse('is damaged: its checksum does not fit');
      if (isForeign) this.refuse('was made by another program, or with other options or -v values');
      return {
        title: this.title,
        output,
        result: JSON.parse(bytes.toString('latin1'), restoringNumbers) as PartialResult,
      };
    }
  }

  private get title(): string {
    return `part ${this.count} of ${this.name === '-' ? 'standard input' : `"${this.name}"`}`;
  }

  private read(length: number): Buffer {
    const bytes = this.readUpTo(length);
    return bytes.length === length ? bytes : this.refuse('is cut off');
  }

  /** In pieces, so that a damaged length asks for no more memory than the source has bytes. */
  private readUpTo(length: number): Buffer {
    const pieces: Buffer[] = [];
    for (let left = length, count = 1; left > 0 && count > 0; left -= count) {
      const piece = Buffer.allocUnsafe(Math.min(left, PIECE_BYTES));
      count = this.source.read(piece, 0, piece.length);
      pieces.push(count < piece.length ? Buffer.from(piece.subarray(0, count)) : piece);
    }
    const bytes = Buffer.concat(pieces);
    this.checksum.update(bytes);
    return bytes;
  }

  private refuse(problem: string): never {
    throw new AwkError(`cannot merge: ${this.title} ${problem}`);
  }
}

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

/** JSON has no typed arrays, no infinities, no NaN and no negative zero, so these travel as their little-endian bytes. */
function keepingNumbers(key: string, value: unknown): unknown {
  if (key === 'log') return undefined;
  if (key === 'keys' && value instanceof Int32Array) return unpackKeys(value);
  const doubles =
    value instanceof Float64Array
      ? value
      : typeof value === 'number' && (!Number.isFinite(value) || Object.is(value, -0))
        ? [value]
        : undefined;
  if (!doubles) return value;
  const bytes = Buffer.alloc(doubles.length * 8);
  doubles.forEach((double, index) => bytes.writeDoubleLE(double, index * 8));
  return { [value instanceof Float64Array ? 'doubles' : 'double']: bytes.toString('base64') };
}

function restoringNumbers(key: string, value: unknown): unknown {
  if (key === 'keys' && Array.isArray(value)) return packKeys(value as Key[]);
  const { doubles, double } = (value ?? {}) as { doubles?: string; double?: string };
  const encoded = doubles ?? double;
  if (encoded === undefined) return value;
  const bytes = Buffer.from(encoded, 'base64');
  return doubles === undefined
    ? bytes.readDoubleLE()
    : Float64Array.from({ length: bytes.length / 8 }, (_, index) => bytes.readDoubleLE(index * 8));
}
