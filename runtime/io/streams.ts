// The entry of io/: the files and commands of one run.
//
//   print ──> Output (buffer) ──> ByteSink        file, descriptor, command, socket, or an embedder's
//   getline <── Reader <───────── ByteSource      the same, or an archive
//
// Invariants:
// - Everything is synchronous. The event loop never turns during a run, so what needs one runs in a service thread.
// - Every Output that holds text is in the Backlog, which is flushed before a command starts or is closed, and before a
//   read waits. So no other process waits for text that we hold.
// - Descriptors are opened and closed through the DescriptorPool, which makes room when the process runs out of them.
// - What differs between operating systems lies in system/.
// - A SystemError is one that the program may see in ERRNO. Any other AwkError is fatal, under getline too.
// - `finish` closes everything and waits for every command, whatever has failed before.
import { AwkError, runAll } from '../errors';
import { type Confinement, demand } from '../permissions';
import type { Stop } from '../stop';
import type { Cell } from '../values/cell';
import type { ScalarContext } from '../values/context';
import { Archives, isCompressedName } from './archives';
import {
  type ByteSink,
  type ByteSource,
  type OperandSource,
  Redirect,
  type StandardChannels,
} from './channel';
import { Commands } from './commands';
import { DescriptorPool } from './descriptor-pool';
import { type SourceContext, writeFully } from './descriptors';
import { descriptorNamed, NETWORK_NAME } from './file-names';
import { type Destination, Files, noticingTruncation } from './files';
import { Backlog, Flushing, Output } from './output';
import type { Connection, Sockets } from './sockets';
import { type Interceptor, type Releasable, Stream, type StreamParts, StreamTable } from './stream';
import { type SettingsHost, StreamSettings } from './stream-settings';
import { attempt, OutputClosed, SystemError } from './system-error';

const OPERATORS = ['>', '>>', '|', '|&', '<'];
const DISCARD: ByteSink = { write() {}, close: () => 0 };

export interface StreamHost<Reader> extends SettingsHost, Confinement {
  readonly context: ScalarContext;
  readonly stop?: Stop;
  setErrno(error: SystemError): void;
  /** The source stays ours to close, after the reader's `release`. */
  openReader(source: ByteSource, name: string, isCommand: boolean): Reader;
  /** A command is about to get its turn, and may write to the terminal. */
  beforeCommand?(): void;
  /** For embedding. The default is descriptors 0, 1 and 2. */
  readonly standard?: StandardChannels;
  readonly interceptor?: Interceptor<Reader>;
}

/** The files and commands of one run: what awk's redirections, `close`, `fflush` and `system` mean. */
export class Streams<Reader extends Releasable> {
  readonly stdout: Output;
  readonly stderr: Output;
  private readonly discarding: Output;
  private stdin: Stream<Reader> | undefined;
  // One name may be open in each of these ways at once.
  private readonly outputFiles: StreamTable<Stream<Reader>>;
  private readonly outputPipes: StreamTable<Stream<Reader>>;
  private readonly inputFiles: StreamTable<Stream<Reader>>;
  private readonly inputPipes: StreamTable<Stream<Reader>>;
  private readonly coprocesses: StreamTable<Stream<Reader>>;
  private readonly tables: readonly StreamTable<Stream<Reader>>[];
  private readonly operands = new Set<ByteSource>();
  private opened = 0;
  private readonly settings: StreamSettings;
  private readonly backlog: Backlog;
  private readonly files: Files;
  private readonly commands: Commands;
  private readonly archives: Archives;
  private readonly context: SourceContext;
  private sockets: Sockets | undefined;

  constructor(private readonly host: StreamHost<Reader>) {
    const pool = new DescriptorPool(host.allow && new Set());
    const settings = (this.settings = new StreamSettings(host));
    const backlog = (this.backlog = new Backlog(host.context));
    const context: SourceContext = {
      pool,
      backlog,
      timeoutMs: (name) => settings.timeoutMs(name),
      wantsRetry: (name) => settings.wantsRetry(name),
    };
    this.context = context;
    this.files = new Files(context);
    this.commands = new Commands(host, context);
    this.archives = new Archives(host, this.commands, context);
    this.tables = Array.from({ length: 5 }, () => new StreamTable(host.context.heap));
    [this.outputFiles, this.outputPipes, this.inputFiles, this.inputPipes, this.coprocesses] =
      this.tables;
    const { output, error } = host.standard ?? {};
    this.stdout = this.standardOutput(
      'standard output',
      ['-', '/dev/stdout'],
      output
        ? { sink: output, flushing: Flushing.WhenFull }
        : this.inTextMode(this.files.standardDestination(1), true),
    );
    this.stderr = this.standardOutput(
      'standard error',
      ['/dev/stderr'],
      error
        ? { sink: error, flushing: Flushing.AtOnce }
        : this.inTextMode(this.files.standardDestination(2), true),
    );
    this.discarding = this.namedOutput('/dev/null', { sink: DISCARD, flushing: Flushing.AtOnce });
  }

  /** Where a redirected print goes. Under NONFATAL, a failure sets ERRNO and gives an output that discards. */
  output(mode: Redirect, name: Cell): Output {
    const table =
      mode <= Redirect.Append
        ? this.outputFiles
        : mode === Redirect.Pipe
          ? this.outputPipes
          : this.coprocesses;
    return table.find(name)?.output ?? this.openOutput(table, mode, name.toString());
  }

  /** What a redirected getline reads, or undefined with ERRNO set. */
  input(mode: Redirect, name: Cell): Reader | undefined {
    const table =
      mode === Redirect.Read
        ? this.inputFiles
        : mode === Redirect.Pipe
          ? this.inputPipes
          : this.coprocesses;
    return table.find(name)?.reader ?? this.openInput(table, mode, name.toString());
  }

  /** Opens a main input file, or throws a SystemError. If the caller does not close it, `finish` does. */
  openOperand(name: string, decompress: boolean): OperandSource {
    const special = descriptorNamed(name, 'read');
    if (special === 0) return this.adoptOperand(this.standardSource());
    if (NETWORK_NAME.test(name)) {
      demand('network', this.host, `reading "${name}"`);
      return this.adoptOperand(this.connect(name, false, true).source as ByteSource);
    }
    const opened = this.files.openForReading(name);
    const isArchive = decompress && isCompressedName(name);
    const isRegular = special === undefined && opened.stats.isFile();
    const bytes = isArchive ? this.archives.open(name, opened) : this.files.source(name, opened);
    const warn = (): void => this.host.warn(`"${name}" was truncated while it was read`);
    const source = this.adoptOperand(
      isRegular && !isArchive ? noticingTruncation(bytes, opened, warn) : bytes,
    );
    return {
      ...source,
      file: isRegular
        ? { fd: isArchive ? undefined : opened.fd, size: opened.stats.size }
        : undefined,
    };
  }

  /** Sees to it that a source is closed once, by `finish` at the latest. */
  adoptOperand(source: ByteSource): ByteSource {
    const operand: ByteSource = {
      read: (into, at, length) => source.read(into, at, length),
      close: () => (this.operands.delete(operand) ? source.close() : 0),
    };
    this.operands.add(operand);
    return operand;
  }

  /** What plain records are cut from. The formats find the line ends themselves, and a socket or an embedder's input stays as it is. */
  textOf(source: ByteSource, name: string): ByteSource {
    if (name === '-' ? this.host.standard?.input : NETWORK_NAME.test(name)) return source;
    return this.settings.asText(source, name === '-');
  }

  /** The one reader of standard input, shared by the main input, "-" and "/dev/stdin". */
  standardInput(): Reader {
    this.stdin ??= new Stream('-', 0, this.readingParts('-', this.standardSource()));
    return this.stdin.reader as Reader;
  }

  /** Sends standard output, that of new commands too, to a descriptor until the result is called. NONFATAL does not cover it. */
  divertStandardOutput(fd: number, name: string): () => void {
    const { commands } = this;
    const previous = commands.divertedOutput;
    const write: ByteSink['write'] = (from, at, length) => {
      const failure = attempt(() => writeFully(fd, from, at, length));
      if (failure) throw writeFailure(`"${name}"`, failure);
    };
    const restore = this.stdout.divert(this.settings.takingText({ write, close: () => 0 }, false));
    commands.divertedOutput = fd;
    return () => {
      commands.divertedOutput = previous;
      restore();
    };
  }

  /** Closes the stream of that name that was opened last, or one end of a coprocess. */
  close(name: string, end?: 'to' | 'from'): number {
    const table = this.tableOfLatest(name);
    const stream = table.get(name);
    if (!stream) {
      this.host.setErrno(SystemError.plain('close of redirection that was never opened'));
      return -1;
    }
    if (stream.isCommand) this.flushForCommand();
    if (table === this.coprocesses && end === 'to' && stream.reader)
      return stream.closeWritingEnd();
    if (table === this.coprocesses && end === 'from' && stream.output)
      return stream.closeReadingEnd();
    table.remove(name);
    return stream.close();
  }

  /** Without a name, or with an empty one, flushes everything. */
  flush(name?: string): number {
    if (!name) return this.backlog.flush() ? 0 : -1;
    const outputs = this.tables.flatMap((table) => table.get(name)?.output ?? []);
    if (name === '/dev/stdout') outputs.push(this.stdout);
    if (name === '/dev/stderr') outputs.push(this.stderr);
    if (outputs.length > 0) return outputs.map((output) => output.flush()).includes(false) ? -1 : 0;
    this.host.warn(`fflush: ${this.whyNotFlushable(name)}`);
    return -1;
  }

  /** The pipes and coprocesses that are open, the oldest first. */
  openCommands(): string[] {
    const streams = this.tables
      .flatMap((table) => table.streams())
      .filter(({ isCommand }) => isCommand);
    return streams.sort((a, b) => a.serial - b.serial).map(({ name }) => name);
  }

  system(command: string): number {
    demand('commands', this.host, 'system()');
    this.flushForCommand();
    if (command === '') return 0;
    try {
      return this.commands.run(command);
    } catch (error) {
      this.host.setErrno(SystemError.from(error));
      return -1;
    }
  }

  /** For a run that has failed: ends the commands that are only read from, so that `finish` need not wait for a silent one. */
  abandonInput(): void {
    this.commands.endProducers();
  }

  /**
   * Closes everything, the latest stream first and standard output last, and waits for the commands.
   * It does all that it can, and then throws the first failure.
   */
  finish(): void {
    const streams = this.tables
      .flatMap((table) => table.streams())
      .sort((a, b) => b.serial - a.serial);
    for (const { name } of streams) for (const table of this.tables) table.remove(name);
    const { stdin } = this;
    this.stdin = undefined;
    runAll([
      () => this.backlog.flushPaced({ overdueOnly: false }),
      ...streams.map((stream) => () => stream.close()),
      () => this.stdout.flush(),
      () => this.stderr.flush(),
      ...Array.from(this.operands, (operand) => () => operand.close()),
      () => stdin?.close(),
      () => this.archives.stop(),
      () => this.sockets?.stop(),
      () => this.commands.stop(),
    ]);
  }

  private openOutput(table: StreamTable<Stream<Reader>>, mode: Redirect, name: string): Output {
    this.checkRedirection(mode, name);
    try {
      if (table.get(name))
        throw SystemError.of(
          'EBADF',
          `cannot write to the closed write end of coprocess "${name}"`,
        );
      const parts = isSocket(mode, name)
        ? this.openSocket(name, true, mode === Redirect.Coprocess)
        : mode <= Redirect.Append
          ? this.openOutputFile(name, mode === Redirect.Append)
          : this.startCommand(name, true, mode === Redirect.Coprocess);
      return this.register(table, name, parts).output as Output;
    } catch (error) {
      this.tolerate(name, error);
      return this.discarding;
    }
  }

  private openInput(
    table: StreamTable<Stream<Reader>>,
    mode: Redirect,
    name: string,
  ): Reader | undefined {
    this.checkRedirection(mode, name);
    if (table.get(name)) {
      this.tolerate(
        name,
        SystemError.of('EBADF', `cannot read from the closed read end of coprocess "${name}"`),
      );
      return undefined;
    }
    try {
      const parts = isSocket(mode, name)
        ? this.openSocket(name, mode === Redirect.Coprocess, true)
        : mode === Redirect.Read
          ? this.openInputFile(name)
          : this.startCommand(name, mode === Redirect.Coprocess, true);
      return this.register(table, name, parts).reader;
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      this.host.setErrno(error);
      return undefined;
    }
  }

  private checkRedirection(mode: Redirect, name: string): void {
    const isCommand = mode === Redirect.Pipe || mode === Redirect.Coprocess;
    if (isSocket(mode, name)) demand('network', this.host, 'redirection');
    else if (isCommand || !this.host.allow || !isStandardName(name, mode))
      demand(isCommand ? 'commands' : 'files', this.host, 'redirection');
    if (name === '')
      throw new AwkError(`expression for \`${OPERATORS[mode]}' redirection has null string value`);
  }

  /** Sets ERRNO for a SystemError under NONFATAL, and otherwise throws the error. */
  private tolerate(name: string, error: unknown): void {
    if (!(error instanceof SystemError) || !this.settings.isNonfatal(name)) throw error;
    this.host.setErrno(error);
  }

  private register(
    table: StreamTable<Stream<Reader>>,
    name: string,
    parts: StreamParts<Reader>,
  ): Stream<Reader> {
    const stream = new Stream(name, ++this.opened, parts);
    table.add(name, stream);
    return stream;
  }

  private openOutputFile(name: string, append: boolean): StreamParts<Reader> {
    const file = attempt(() => this.plainOutputFile(name, append));
    const sink = this.host.interceptor?.output(name, append, file);
    if (sink) return { output: this.namedOutput(name, { sink, flushing: Flushing.AtOnce }) };
    if (file instanceof SystemError) throw file;
    return file;
  }

  private plainOutputFile(name: string, append: boolean): StreamParts<Reader> {
    const fd = descriptorNamed(name, 'write');
    if (fd === 1 || fd === 2)
      return { output: fd === 1 ? this.stdout : this.stderr, isStandard: true };
    return {
      output: this.namedOutput(name, this.inTextMode(this.files.destination(name, append))),
    };
  }

  private openInputFile(name: string): StreamParts<Reader> {
    const { interceptor } = this.host;
    if (descriptorNamed(name, 'read') === 0)
      return (
        interceptor?.input(name, this.standardSource()) ?? {
          reader: this.standardInput(),
          isStandard: true,
        }
      );
    const file = attempt(() => this.files.source(name));
    const parsed = interceptor?.input(name, file);
    if (parsed) return parsed;
    if (file instanceof SystemError) throw file;
    return this.readingParts(name, file);
  }

  private startCommand(command: string, write: boolean, read: boolean): StreamParts<Reader> {
    const processor = write && read ? this.host.interceptor?.twoWay(command) : undefined;
    if (processor)
      return {
        ...processor,
        output: this.namedOutput(command, { sink: processor.sink, flushing: Flushing.AtOnce }),
      };
    this.flushForCommand();
    const { sink, source, wait } =
      write && read && this.settings.wantsPty(command)
        ? this.commands.startOnPty(command)
        : this.commands.start(command, { write, read });
    const output =
      sink &&
      this.namedOutput(command, {
        sink: this.settings.takingText(sink, false),
        flushing: this.settings.buffersPipe(command) ? Flushing.WhenFull : Flushing.Paced,
      });
    return { output, wait, ...(source && this.readingParts(command, source, true)) };
  }

  private openSocket(name: string, write: boolean, read: boolean): StreamParts<Reader> {
    const { sink, source, keepsBoundaries } = this.connect(name, write, read);
    const flushing = keepsBoundaries ? Flushing.AtOnce : Flushing.Paced;
    const output = sink && this.namedOutput(name, { sink, flushing });
    return { output, ...(source && this.readingParts(name, source, true)) };
  }

  private connect(name: string, write: boolean, read: boolean): Connection {
    const { Sockets } = require('./sockets') as typeof import('./sockets');
    // A server may wait long for its client.
    this.backlog.flush();
    return (this.sockets ??= new Sockets(this.context, this.host.stop)).open(name, {
      write,
      read,
      isNonfatal: this.settings.isNonfatal(name),
      environment: this.host.environment(),
    });
  }

  private flushForCommand(): void {
    this.backlog.flush();
    this.host.beforeCommand?.();
  }

  private readingParts(name: string, source: ByteSource, isCommand = false): StreamParts<Reader> {
    return { source, reader: this.host.openReader(source, name, isCommand) };
  }

  /** The bytes of standard input that its reader has not taken yet. */
  standardSource(): ByteSource {
    const input = this.host.standard?.input;
    if (!input) return this.files.standardSource();
    return {
      read: (into, at, length) => {
        this.backlog.flush();
        this.commands.awaitInput(input);
        return input.read(into, at, length);
      },
      close: () => 0,
    };
  }

  private inTextMode(destination: Destination, isStandard = false): Destination {
    return { ...destination, sink: this.settings.takingText(destination.sink, isStandard) };
  }

  private namedOutput(name: string, { sink, flushing, hasText = false }: Destination): Output {
    const onFailure = (error: SystemError): void => {
      if (!this.settings.isNonfatal(name)) throw writeFailure(`"${name}"`, error);
      this.host.setErrno(error);
    };
    const output = new Output(this.backlog, sink, { flushing, onFailure });
    output.hasText = hasText;
    return output;
  }

  private standardOutput(
    title: string,
    names: readonly string[],
    { sink, flushing }: Destination,
  ): Output {
    const onFailure = (error: SystemError): void => {
      if (!names.some((name) => this.settings.isNonfatal(name)))
        throw error.code === 'EPIPE' ? new OutputClosed() : writeFailure(title, error);
      this.host.setErrno(error);
    };
    return new Output(this.backlog, sink, { flushing, onFailure });
  }

  private tableOfLatest(name: string): StreamTable<Stream<Reader>> {
    const serialIn = (table: StreamTable<Stream<Reader>>): number => table.get(name)?.serial ?? 0;
    return this.tables.reduce((latest, table) =>
      serialIn(table) > serialIn(latest) ? table : latest,
    );
  }

  private whyNotFlushable(name: string): string {
    if (this.coprocesses.get(name))
      return `cannot flush: the write end of coprocess "${name}" is closed`;
    if (this.inputFiles.get(name) ?? this.inputPipes.get(name))
      return `cannot flush: "${name}" is open for reading, not writing`;
    return `"${name}" is not an open file, pipe or coprocess`;
  }
}

function isSocket(mode: Redirect, name: string): boolean {
  return mode !== Redirect.Pipe && NETWORK_NAME.test(name);
}

function isStandardName(name: string, mode: Redirect): boolean {
  const fd = descriptorNamed(name, mode === Redirect.Read ? 'read' : 'write');
  return mode === Redirect.Read ? fd === 0 : fd === 1 || fd === 2;
}

/** Not a SystemError: a flush may happen inside a read, and getline must not take the failure for its own. */
function writeFailure(target: string, error: SystemError): AwkError {
  return new AwkError(`cannot write to ${target}: ${error.reason}`);
}
