// Input parsers, output wrappers and two-way processors, adapted to the readers and sinks of a run.
import { runAll } from '../errors';
import type { ByteSink, ByteSource } from '../io/channel';
import type { Output } from '../io/output';
import { type Interceptor, type Reading, Stream, type StreamParts } from '../io/stream';
import { SystemError } from '../io/system-error';
import type { Heap } from '../memory/heap';
import { type ReaderHost, RecordReader } from '../records/reader';
import { CurrentRecord, type FieldNeeds } from '../records/record';
import type { InputWindow, RecordSeparator } from '../records/separators';
import { type Splitter, SteppingSplitter } from '../records/splitters';
import { asBuffer, decode, fromByteStringLossless, toByteStringLossless } from '../text/utf8';
import type { AwkArray } from '../values/arrays/array';
import type { Cell } from '../values/cell';
import type { Value } from '../values/scalar';
import type { ScalarContext } from '../values/context';
import type {
  ByteReader,
  Input,
  InputFile,
  InputRecord,
  OutputFile,
  Text,
  TwoWayProcessor,
  Writer,
} from './api';
import type { Guard } from './guard';

const CHUNK_BYTES = 64 * 1024;

interface Hook<Subject, Result> {
  readonly guard: Guard;
  readonly offer: (subject: Subject) => Result | undefined;
}

/** Runs an extension's code for one stream. */
type Guarded = <Result>(action: () => Result) => Result;

/**
 * Offers each new stream to the input parsers, output wrappers or two-way processors, and adapts
 * what they answer.
 */
export class StreamHooks implements Interceptor<RecordReader> {
  readonly parsers: Hook<InputFile, Input>[] = [];
  readonly wrappers: Hook<OutputFile, Writer>[] = [];
  readonly processors: Hook<string, TwoWayProcessor>[] = [];

  constructor(
    private readonly context: ScalarContext,
    private readonly settings: ReaderHost,
    private readonly record: LayoutRecord,
  ) {}

  input(name: string, file: ByteSource | SystemError): Reading<RecordReader> | undefined {
    const read = (buffer: Uint8Array): number =>
      opened(file).read(asBuffer(buffer), 0, buffer.length);
    const close = (): number => (file instanceof SystemError ? 0 : file.close());
    const subject = { name: fromByteStringLossless(name), errorCode: errorCodeOf(file), read };
    return firstTaker(this.parsers, subject, `reading "${name}"`, (input, guarded) =>
      this.reading(input, guarded, close),
    );
  }

  output(
    name: string,
    append: boolean,
    file: StreamParts<RecordReader> | SystemError,
  ): ByteSink | undefined {
    const write = (text: Text): void => writeText(opened(file).output as Output, text);
    const subject = {
      name: fromByteStringLossless(name),
      append,
      errorCode: errorCodeOf(file),
      write,
    };
    const stream = file instanceof SystemError ? undefined : new Stream(name, 0, file);
    return firstTaker(this.wrappers, subject, `writing "${name}"`, (writer, guarded) =>
      sinkOf(writer, guarded, stream),
    );
  }

  twoWay(name: string): (Reading<RecordReader> & { readonly sink: ByteSink }) | undefined {
    return firstTaker(
      this.processors,
      fromByteStringLossless(name),
      `coprocess "${name}"`,
      ({ input, output }, guarded) => ({
        ...this.reading(input, guarded, () => 0),
        sink: sinkOf(output, guarded, undefined),
      }),
    );
  }

  private reading(input: Input, guarded: Guarded, closeFile: () => number): Reading<RecordReader> {
    const { context, settings } = this;
    const records =
      Symbol.iterator in Object(input)
        ? new RecordSource((input as Iterable<string>)[Symbol.iterator](), this.record, context)
        : undefined;
    const bytes = records ?? sourceOf(input as ByteReader, context.heap);
    const source: ByteSource = {
      read: (into, at, length) => guarded(() => bytes.read(into, at, length)),
      close() {
        runAll([() => guarded(() => bytes.close()), closeFile]);
        return 0;
      },
    };
    return { source, reader: new RecordReader(settings, source, CHUNK_BYTES, records) };
  }
}

export function writeText(output: Output, text: Text): void {
  output.buffer.putString(toByteStringLossless(text));
  output.commit();
}

function firstTaker<Subject, Answer, Result>(
  hooks: readonly Hook<Subject, Answer>[],
  subject: Subject,
  part: string,
  adapt: (answer: Answer, guarded: Guarded) => Result,
): Result | undefined {
  for (const { guard, offer } of hooks) {
    const guarded: Guarded = (action) => guard.runForStream(part, action);
    const answer = guarded(() => offer(subject));
    if (answer) return guarded(() => adapt(answer, guarded));
  }
  return undefined;
}

function errorCodeOf(file: unknown): string | undefined {
  return file instanceof SystemError ? file.code : undefined;
}

function opened<File>(file: File | SystemError): File {
  if (file instanceof SystemError) throw file;
  return file;
}

/** The extension gets a buffer of its own, as it may grow the heap while it reads. */
function sourceOf(reader: ByteReader, heap: Heap): ByteSource {
  const chunk = Buffer.alloc(CHUNK_BYTES);
  return {
    read(_heapBytes, at, length) {
      const buffer = chunk.subarray(0, length);
      const count = reader.read(buffer);
      if (!Number.isInteger(count) || count < 0 || count > buffer.length)
        throw new RangeError(`read returned ${count}, which is no count of bytes`);
      return buffer.copy(heap.bytes, at, 0, count);
    },
    close() {
      reader.close?.();
      return 0;
    },
  };
}

function sinkOf(
  writer: Writer,
  guarded: Guarded,
  file: Stream<RecordReader> | undefined,
): ByteSink {
  return {
    write: (from, at, length) =>
      guarded(() => writer.write(decode(from.subarray(at, at + length)))),
    flush() {
      guarded(() => writer.flush?.());
      file?.output?.flush();
    },
    close() {
      let status = 0;
      runAll([() => guarded(() => writer.close?.()), () => (status = file?.close() ?? 0)]);
      return status;
    },
  };
}

/** Comes before each record, so that even an empty one has a byte to read. */
const LEAD = '\n';

/**
 * Feeds the records of an extension to an ordinary reader, one at a time: it supplies their bytes,
 * and then says where they end.
 */
class RecordSource implements ByteSource, RecordSeparator {
  private unread = '';
  private textLength = 0;
  private splitter: OffsetSplitter | undefined = undefined;

  constructor(
    private readonly records: Iterator<string | InputRecord>,
    private readonly target: LayoutRecord,
    private readonly context: ScalarContext,
  ) {}

  read(_heapBytes: Buffer, at: number, length: number): number {
    if (this.unread === '') this.fetch();
    // The extension may have grown the heap, which replaces its Buffer.
    const count = this.context.heap.bytes.write(this.unread.slice(0, length), at, 'latin1');
    this.unread = this.unread.slice(count);
    return count;
  }

  scan(window: InputWindow): boolean {
    if (this.unread !== '') return false;
    const { splitter } = this;
    const start = window.position + LEAD.length;
    this.target.offered = splitter && { start, splitter };
    return window.found(start, start + this.textLength, window.filled);
  }

  close(): number {
    this.target.offered = undefined;
    this.records.return?.();
    return 0;
  }

  private fetch(): void {
    const next = this.records.next();
    if (next.done) return;
    const {
      text,
      terminator = '',
      fields,
    }: InputRecord = typeof next.value === 'string' ? { text: next.value } : next.value;
    const bytes = toByteStringLossless(text);
    this.splitter =
      fields &&
      new OffsetSplitter(
        this.context,
        byteOffsets(text, fields.flat(), bytes.length === text.length),
      );
    this.textLength = bytes.length;
    this.unread = LEAD + bytes + toByteStringLossless(terminator);
  }
}

class OffsetSplitter extends SteppingSplitter {
  /** The start and the end of each field. */
  constructor(
    context: ScalarContext,
    private readonly offsets: readonly number[],
  ) {
    super(context);
  }

  split(start: number, _end: number, edges: number, limit: number): number {
    const { offsets } = this;
    const count = Math.min(offsets.length >> 1, limit);
    for (let field = 0; field < count; field++)
      this.store(edges, field, start + offsets[2 * field], start + offsets[2 * field + 1]);
    return count;
  }
}

function byteOffsets(text: string, indexes: readonly number[], isOneToOne: boolean): number[] {
  let previous = 0;
  let offset = 0;
  return indexes.map((index) => {
    const splitsPair = (text.codePointAt(index - 1) ?? 0) > 0xffff;
    if (!Number.isInteger(index) || index < previous || index > text.length || splitsPair) {
      throw new RangeError(
        `the field edge ${index} is out of order, outside the record or inside a character`,
      );
    }
    offset += isOneToOne
      ? index - previous
      : toByteStringLossless(text.slice(previous, index)).length;
    previous = index;
    return offset;
  });
}

/** The fields that an input parser has found in the record at `start`. */
interface Layout {
  readonly start: number;
  readonly splitter: Splitter;
}

/**
 * $0 in a run with extensions, where an input parser may say what the fields are. Other runs are
 * spared the checks.
 */
export class LayoutRecord extends CurrentRecord {
  /**
   * That of the record that was parsed last. It counts only if the record becomes $0, which after
   * `getline var` it does not.
   */
  offered: Layout | undefined = undefined;
  private isLaidOut = false;
  /** What FS and its kin ask for, and PROCINFO["FS"] for it. */
  private usualSplitter: Splitter;
  private usualName: Value = 'FS';

  /** PROCINFO is a variable, and those are made after the record. */
  constructor(
    context: ScalarContext,
    needs: FieldNeeds,
    splitter: Splitter,
    separator: Cell,
    private readonly procinfo: () => AwkArray | undefined,
  ) {
    super(context, needs, splitter, separator);
    this.usualSplitter = splitter;
  }

  override view(start: number, end: number): void {
    if (this.offered !== undefined || this.isLaidOut)
      this.layOut(this.offered?.start === start ? this.offered.splitter : undefined);
    super.view(start, end);
  }

  override setWhole(value: Cell): void {
    if (this.isLaidOut) this.layOut(undefined);
    super.setWhole(value);
  }

  override useSplitter(splitter: Splitter): void {
    this.usualSplitter = splitter;
    if (this.isLaidOut) this.announceLayout();
    else super.useSplitter(splitter);
  }

  private layOut(splitter: Splitter | undefined): void {
    super.useSplitter(splitter ?? this.usualSplitter);
    if (splitter) this.announceLayout();
    else if (this.isLaidOut) this.procinfo()?.set('FS', this.usualName);
    this.isLaidOut = splitter !== undefined;
    this.offered = undefined;
  }

  private announceLayout(): void {
    const procinfo = this.procinfo();
    if (!procinfo || procinfo.get('FS') === 'API') return;
    this.usualName = procinfo.get('FS');
    procinfo.set('FS', 'API');
  }
}
