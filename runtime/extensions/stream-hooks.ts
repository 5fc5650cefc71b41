import type { ByteSink, ByteSource } from '../io/channel';
import type { Interceptor, Reading } from '../io/interceptor';
import type { Output } from '../io/output';
import { Stream, type StreamParts } from '../io/stream';
import { runAll } from '../run-all';
import { SystemError } from '../io/system-error';
import type { Heap } from '../memory/heap';
import { type ReaderHost, RecordReader } from '../records/reader';
import type { ScalarContext } from '../values/context';
import type {
  ByteReader,
  Input,
  InputFile,
  OutputFile,
  Text,
  TwoWayProcessor,
  Writer,
} from './api';
import type { Guard } from './guard';
import type { LayoutRecord } from './layout-record';
import { RecordSource } from './record-source';
import { asBuffer, decode, fromAwkString, toAwkString } from './text';

const CHUNK_BYTES = 64 * 1024;

interface Hook<Subject, Result> {
  readonly guard: Guard;
  readonly offer: (subject: Subject) => Result | undefined;
}

/** Runs an extension's code for one stream. */
type Guarded = <Result>(action: () => Result) => Result;

/** Offers each new stream to the input parsers, output wrappers or two-way processors, and adapts what they answer. */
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
    const subject = { name: fromAwkString(name), errorCode: errorCodeOf(file), read };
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
    const subject = { name: fromAwkString(name), append, errorCode: errorCodeOf(file), write };
    const stream = file instanceof SystemError ? undefined : new Stream(name, 0, file);
    return firstTaker(this.wrappers, subject, `writing "${name}"`, (writer, guarded) =>
      sinkOf(writer, guarded, stream),
    );
  }

  twoWay(name: string): (Reading<RecordReader> & { readonly sink: ByteSink }) | undefined {
    return firstTaker(
      this.processors,
      fromAwkString(name),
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
  output.buffer.putString(toAwkString(text));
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
