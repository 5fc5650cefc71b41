// Cuts the operands into pieces, first among shards and then among the threads of each.
//
// The files are laid end to end, with one spare position each so that an empty file has a place.
// Cuts depend on nothing but the files and the options, so shards agree on them without a word.
//
// A cut inside a file is a guess: it may lie in a quoted field, or behind a second header. The
// piece that ends there finds out. If the guess was wrong it reads on to the end of the file, and
// the later pieces of that file are dropped. So a piece that starts inside a file also ends in it.
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Plan } from '../../compiler/parallel/plan';
import { AwkError, InputError } from '../../runtime/errors';
import { type InputFormat, WARNING_KINDS } from '../../runtime/formats/input-format';
import type { ByteSource, OperandSource } from '../../runtime/io/channel';
import { isCompressedName, systemPath } from '../../runtime/io/file-names';
import { SystemError } from '../../runtime/io/system-error';
import { namesAssignedBy } from '../../runtime/records/main-input';
import type { Runtime } from '../../runtime/runtime';
import { findCut } from './cuts';
import { textBytesOf } from './sharing';

/** The search for a cut moves on by this much, which is less than `findCut` looks at. */
const SEARCH_STEP = 8 * 1024;
/** A format that cannot resume after so many bytes of a file is taken to need all of it. */
const LONGEST_HEAD = 1 << 20;
const NO_FILES = 'standard input cannot be cut; name the files as operands';

/** Positions in the files, as they lie end to end. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Operand extends Span {
  readonly name: string;
  /** Its index in ARGV. */
  readonly operand: number;
  readonly size: number;
}

/** Plain data, for other threads. */
export interface Piece extends Span {
  readonly files: readonly Operand[];
  /** What the input format knows at a cut in the last file. */
  readonly resumption: unknown;
}

/** What it takes to cut a file. */
interface Cutting {
  readonly separator: number;
  readonly resumption: unknown;
}

/** The files of the main input, or the reason why they cannot be divided. */
export function listOperands({ input, globals, options, context }: Runtime): Operand[] | string {
  input.checkOperands();
  const argv = globals.array('ARGV');
  const cell = context.newCell();
  const [assigned] = namesAssignedBy(
    argv.keys().map((key) => argv.load(cell, argv.slotOfKey(key)).toString()),
  );
  if (assigned) return `ARGV holds an assignment to ${assigned}`;
  const files: Operand[] = [];
  for (const { name, operand } of input.filesAhead()) {
    const size = sizeOf(name);
    if (typeof size === 'string') return size;
    const start = files.at(-1)?.end ?? 0;
    const length = options.decompress === false ? size : textBytesOf(name, size);
    files.push({ name, operand, size, start, end: start + length + 1 });
  }
  return files.length > 0 ? files : NO_FILES;
}

/** The size of a regular file, or else what is wrong with it. */
export function sizeOf(name: string): number | string {
  if (name === '-' || name === '/dev/stdin') return NO_FILES;
  try {
    const stats = statSync(systemPath(name));
    return stats.isFile() && !name.startsWith('/dev/fd/')
      ? stats.size
      : `"${name}" is not a regular file`;
  } catch (error) {
    return `cannot open file "${name}" for reading: ${SystemError.from(error).reason}`;
  }
}

/**
 * It reads the heads of files with the run's own format, so it must be done before the rules run.
 */
export class Cutter {
  readonly whole: Span;
  /** Tells inputs apart. Hosts may have the same files in different folders. */
  readonly digest: string;
  private readonly cuttings = new Map<Operand, Cutting | undefined>();

  constructor(
    private readonly runtime: Runtime,
    private readonly plan: Plan,
    private readonly files: readonly Operand[],
  ) {
    this.whole = { start: 0, end: files.at(-1)?.end ?? 0 };
    const facts = files.map(({ name, size }) => [basename(name), size]);
    this.digest = createHash('sha256').update(JSON.stringify(facts)).digest('hex');
  }

  /** One of `count` shares of a span, counted from 0. It may be empty. */
  share(span: Span, index: number, count: number): Span {
    return { start: this.cut(span, index, count), end: this.cut(span, index + 1, count) };
  }

  piecesOf({ start, end }: Span): Piece[] {
    if (start === end) return [];
    const files = this.files.filter((file) => file.end > start && file.start < end);
    const [first] = files;
    if (first.start < start && files.length > 1)
      return [
        ...this.piecesOf({ start, end: first.end }),
        ...this.piecesOf({ start: first.end, end }),
      ];
    const last = files[files.length - 1];
    const isCut = first.start < start || last.end > end;
    const resumption = isCut ? this.cuttingOf(last)?.resumption : undefined;
    return [{ start, end, files, resumption }];
  }

  /** The search for one cut stops where that for the next begins, so the cuts are in order. */
  private cut({ start, end }: Span, index: number, count: number): number {
    const aim = (index: number): number => start + Math.floor(((end - start) * index) / count);
    for (; index > 0 && index < count && start < end; index++) {
      const cut = this.cutBetween(aim(index), aim(index + 1));
      if (cut !== undefined) return Math.min(Math.max(cut, start), end);
    }
    return index === 0 ? start : end;
  }

  private cutBetween(from: number, to: number): number | undefined {
    const file = this.files.find(({ end }) => end > from) as Operand;
    const { start, end } = file;
    if (from === start) return start;
    if (from === to) return undefined;
    const cutting = this.cuttingOf(file);
    if (!cutting) return from - start < end - from ? start : end;
    const cut = this.withFile(file, (source) => {
      const { inputFormat: format } = this.runtime;
      const fd = source.file?.fd ?? -1;
      for (let at = from - 1; at < Math.min(to, end); at += SEARCH_STEP) {
        const offset = findCut(fd, at - start, cutting.separator, format);
        if (offset !== undefined) return offset < file.size ? start + offset : end;
      }
      return end;
    });
    return cut < to || to >= end ? cut : undefined;
  }

  /** Returns nothing for a file that cannot be cut. */
  private cuttingOf(file: Operand): Cutting | undefined {
    if (!this.cuttings.has(file)) this.cuttings.set(file, this.examine(file));
    return this.cuttings.get(file);
  }

  private examine(file: Operand): Cutting | undefined {
    const { settings, options, inputFormat: format } = this.runtime;
    const { separatorByte: separator } = settings;
    const isCompressed = options.decompress !== false && isCompressedName(file.name);
    if (separator === undefined || isCompressed || this.plan.needs.FNR.isCounted) return undefined;
    if (!format) return { separator, resumption: undefined };
    const resumption = this.withFile(file, (source) => readHead(format, source, file.name));
    return resumption === undefined ? undefined : { separator, resumption };
  }

  private withFile<Result>({ name }: Operand, use: (source: OperandSource) => Result): Result {
    const source = openOperand(this.runtime, name);
    try {
      return use(source);
    } catch (error) {
      throw error instanceof AwkError ? error : SystemError.from(error, `cannot read "${name}"`);
    } finally {
      source.close();
    }
  }
}

/**
 * Reads records until the format can resume. What is wrong with them is for their own piece to say.
 */
function readHead(format: InputFormat, source: ByteSource, name: string): unknown {
  const unsaid = WARNING_KINDS.filter((kind) => !format.warned.has(kind));
  for (const kind of unsaid) format.warned.add(kind);
  let total = 0;
  const read: ByteSource['read'] = (into, at, length) => {
    const count = total < LONGEST_HEAD ? source.read(into, at, length) : 0;
    total += count;
    return count;
  };
  const reader = format.openMain({ read, close: () => 0 }, name);
  try {
    while (reader.next() && total < LONGEST_HEAD)
      if (format.resumption() !== undefined) return structuredClone(format.resumption());
    return undefined;
  } finally {
    reader.release();
    for (const kind of unsaid) format.warned.delete(kind);
  }
}

export function openOperand({ streams, options }: Runtime, name: string): OperandSource {
  try {
    return streams.openOperand(name, options.decompress ?? true);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    throw new InputError(`cannot open file "${name}" for reading: ${error.reason}`);
  }
}
