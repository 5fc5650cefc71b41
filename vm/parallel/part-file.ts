// The part file: MAGIC, the format's version, the program's fingerprint, frames, and the SHA-256 of
// all that came before. A frame is a kind byte, a 32-bit little-endian length and so many bytes.
//
//   version 2:  Label (Output* State)* End     with the label and the states in `plain-data`
//   version 1:  Output* State                  with the state in JSON
import { createHash, type Hash } from 'node:crypto';
import { AwkError } from '../../runtime/errors';
import type { ByteSink, ByteSource } from '../../runtime/io/channel';
import { type Key, packKeys } from '../../runtime/values/arrays/keys';
import type { PartialResult } from './gatherer';
import type { Span } from './pieces';
import { decode, encode } from './plain-data';

const MAGIC = 'tsawk-part\n';
const PART_VERSION = 2;
const DIGEST_BYTES = 32;
const CHUNK_BYTES = 1 << 20;

const enum Frame {
  End = 0x45,
  Label = 0x4c,
  Output = 0x4f,
  State = 0x53,
}

/** `--shard=I/N` */
export interface Shard {
  /** From 1 to `count`. */
  readonly index: number;
  readonly count: number;
}

/** What a part of `--shard` says of itself. */
export interface Label extends Shard {
  /** A digest of the operands' names and sizes, and the position at which the last one ends. */
  readonly input: string;
  readonly end: number;
}

/** What the rules have done to one piece of the input, their output aside. */
export interface PieceState {
  readonly result: PartialResult;
  /** Missing if the input was not cut. */
  readonly span?: Span;
}

/** Writes one part. What the rules print goes in as it comes, so it takes no memory. */
export class PartWriter implements ByteSink {
  private readonly checksum = createHash('sha256');

  constructor(
    private readonly sink: ByteSink,
    fingerprint: Buffer,
    label: Label | undefined,
  ) {
    this.put(Buffer.concat([Buffer.from(MAGIC), word(PART_VERSION), fingerprint]));
    this.frame(Frame.Label, encode(label));
  }

  write(from: Uint8Array, at: number, length: number): void {
    this.frame(Frame.Output, from.subarray(at, at + length));
  }

  close(): number {
    return 0;
  }

  endPiece(state: PieceState): void {
    this.frame(Frame.State, encode(state));
  }

  finish(): void {
    this.frame(Frame.End, Buffer.alloc(0));
    this.sink.write(this.checksum.digest(), 0, DIGEST_BYTES);
  }

  private frame(kind: Frame, { buffer, byteOffset, length }: Uint8Array): void {
    this.put(Buffer.concat([Buffer.of(kind), word(length)]));
    this.put(Buffer.from(buffer, byteOffset, length));
  }

  private put(bytes: Buffer): void {
    this.checksum.update(bytes);
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES)
      this.sink.write(bytes, at, Math.min(CHUNK_BYTES, bytes.length - at));
  }
}

export interface StoredPiece extends PieceState {
  readonly output: readonly Buffer[];
}

export interface Part {
  /** For messages. */
  readonly title: string;
  readonly label: Label | undefined;
  /** In the order of the input. */
  readonly pieces: readonly StoredPiece[];
}

interface Head {
  readonly version: number;
  readonly isForeign: boolean;
  readonly label: Label | undefined;
}

/**
 * Reads the parts that follow one another in a source.
 * None is handed out before all of it was checked.
 */
export class PartReader {
  private count = 0;
  private checksum: Hash = createHash('sha256');

  constructor(
    private readonly source: ByteSource,
    private readonly name: string,
    private readonly fingerprint: Buffer,
  ) {}

  next(): Part | undefined {
    const head = this.readHead();
    if (!head) return undefined;
    const { version, isForeign, label } = head;
    const frames: { output: Buffer[]; state: Buffer }[] = [];
    const output: Buffer[] = [];
    while (version > 1 || frames.length === 0) {
      const { kind, bytes } = this.readFrame([Frame.Output, Frame.State, Frame.End]);
      if (kind === Frame.End) break;
      if (kind === Frame.Output) output.push(bytes);
      else frames.push({ output: output.splice(0), state: bytes });
    }
    const expected = this.checksum.copy().digest();
    if (!this.read(DIGEST_BYTES).equals(expected))
      this.refuse('is damaged: its checksum does not fit');
    if (isForeign) this.refuse('was made by another program, or with other options or -v values');
    const pieces = frames.map(({ output, state }) => ({
      ...(version === 1 ? stateOfVersion1(state) : (this.decode(state) as PieceState)),
      output,
    }));
    return { title: this.title, label, pieces };
  }

  /** Reads no further than the label, which the checksum has not vouched for yet. */
  readHead(): Head | undefined {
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
    if (version < 1 || version > PART_VERSION)
      this.refuse(`has format version ${version}, and this tsawk reads 1 to ${PART_VERSION}`);
    const isForeign = !this.read(DIGEST_BYTES).equals(this.fingerprint);
    const label = version === 1 ? undefined : this.decode(this.readFrame([Frame.Label]).bytes);
    return { version, isForeign, label: label as Label | undefined };
  }

  private readFrame(kinds: readonly Frame[]): { kind: Frame; bytes: Buffer } {
    const head = this.read(5);
    if (!kinds.includes(head[0])) this.refuse('is damaged or cut off');
    return { kind: head[0], bytes: this.read(head.readUInt32LE(1)) };
  }

  private decode(bytes: Buffer): unknown {
    try {
      return decode(bytes);
    } catch (error) {
      if (error instanceof RangeError) this.refuse('is damaged');
      throw error;
    }
  }

  private get title(): string {
    return `part ${this.count} of ${this.name === '-' ? 'standard input' : `"${this.name}"`}`;
  }

  private read(length: number): Buffer {
    const bytes = this.readUpTo(length);
    return bytes.length === length ? bytes : this.refuse('is cut off');
  }

  /** In chunks, so that a damaged length asks for no more memory than the source has bytes. */
  private readUpTo(length: number): Buffer {
    const chunks: Buffer[] = [];
    for (let left = length, count = 1; left > 0 && count > 0; left -= count) {
      const chunk = Buffer.allocUnsafe(Math.min(left, CHUNK_BYTES));
      count = this.source.read(chunk, 0, chunk.length);
      chunks.push(count < chunk.length ? Buffer.from(chunk.subarray(0, count)) : chunk);
    }
    const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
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

function stateOfVersion1(bytes: Buffer): PieceState {
  return { result: restoreNumbers(JSON.parse(bytes.toString('latin1'))) as PartialResult };
}

/**
 * JSON has no typed arrays, infinities, NaN or negative zero, so version 1 has their bytes in
 * base64. A reviver would be called for every key, and take most of the merge.
 */
function restoreNumbers(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(restoreNumbers);
  const { doubles, double } = value as { doubles?: string; double?: string };
  if (double !== undefined) return Buffer.from(double, 'base64').readDoubleLE();
  if (doubles !== undefined)
    return new Float64Array(new Uint8Array(Buffer.from(doubles, 'base64')).buffer);
  return Object.fromEntries(
    Object.entries(value).map(([name, member]) => [
      name,
      name === 'keys' && Array.isArray(member) ? packKeys(member as Key[]) : restoreNumbers(member),
    ]),
  );
}
