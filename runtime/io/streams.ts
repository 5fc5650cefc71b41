// The entry of io/: the files and commands of one run.
//
//   print ──> Output (buffer) ──> ByteSink        file, descriptor, command, socket, or an embedder's
//   getline <── Reader <───────── ByteSource      the same, or an archive
//
// Invariants:
// - Everything is synchronous.
//   The event loop never turns during a run, so what needs one runs in a service thread.
// - Every Output that holds text is in the Backlog, which is flushed before a command starts or is
//   closed, and before a read waits. So no other process waits for text that we hold.
// - Descriptors are opened and closed through the DescriptorPool,
//   which makes room when the process runs out of them.
// - What differs between operating systems lies in system/.
// - A SystemError is one that the program may see in ERRNO.
//   Any other AwkError is fatal, under getline too.
// - `finish` closes everything and waits for every command, whatever has failed before.
import { runAll } from '../errors';
import { demand } from '../permissions';
import type { Cell } from '../values/cell';
import { type ByteSink, type ByteSource, type OperandSource, Redirect } from './channel';
import { writeFully } from './descriptors';
import { NETWORK_NAME } from './file-names';
import { Opener, type StreamHost, writeFailure } from './opener';
import type { Output } from './output';
import { type Releasable, Stream, type StreamParts, StreamTable } from './stream';
import { attempt, SystemError } from './system-error';

/**
 * The files and commands of one run: what awk's redirections, `close`, `fflush` and `system` mean.
 */
export class Streams<Reader extends Releasable> {
  readonly stdout: Output;
  readonly stderr: Output;
  // One name may be open in each of these ways at once.
  private readonly outputFiles: StreamTable<Stream<Reader>>;
  private readonly outputPipes: StreamTable<Stream<Reader>>;
  private readonly inputFiles: StreamTable<Stream<Reader>>;
  private readonly inputPipes: StreamTable<Stream<Reader>>;
  private readonly coprocesses: StreamTable<Stream<Reader>>;
  private readonly tables: readonly StreamTable<Stream<Reader>>[];
  private readonly operands = new Set<ByteSource>();
  private opened = 0;
  private readonly opener: Opener<Reader>;

  constructor(private readonly host: StreamHost<Reader>) {
    this.opener = new Opener(host);
    ({ stdout: this.stdout, stderr: this.stderr } = this.opener);
    this.tables = Array.from({ length: 5 }, () => new StreamTable(host.context.heap));
    [this.outputFiles, this.outputPipes, this.inputFiles, this.inputPipes, this.coprocesses] =
      this.tables;
  }

  /**
   * Where a redirected print goes.
   * Under NONFATAL, a failure sets ERRNO and gives an output that discards.
   */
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

  /**
   * Opens a main input file, or throws a SystemError.
   * If the caller does not close it, `finish` does.
   */
  openOperand(name: string, decompress: boolean): OperandSource {
    const source = this.opener.openOperand(name, decompress);
    return { ...this.adoptOperand(source), file: source.file };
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

  /**
   * What plain records are cut from.
   * The formats find the line ends themselves, and a socket or an embedder's input stays as it is.
   */
  textOf(source: ByteSource, name: string): ByteSource {
    if (name === '-' ? this.host.standard?.input : NETWORK_NAME.test(name)) return source;
    return this.opener.settings.asText(source, name === '-');
  }

  /**
   * The one reader of standard input, shared by the main input, "-" and "/dev/stdin".
   * The first to ask may `wrap` its source.
   */
  standardInput(wrap?: (source: OperandSource) => ByteSource): Reader {
    return this.opener.standardInput(wrap);
  }

  /** The bytes of standard input that its reader has not taken yet. */
  standardSource(): ByteSource {
    return this.opener.standardSource();
  }

  /**
   * Sends standard output, that of new commands too, to a descriptor until the result is called.
   * NONFATAL does not cover it.
   */
  divertStandardOutput(fd: number, name: string): () => void {
    const { commands } = this.opener;
    const previous = commands.divertedOutput;
    const write: ByteSink['write'] = (from, at, length) => {
      const failure = attempt(() => writeFully(fd, from, at, length));
      if (failure) throw writeFailure(`"${name}"`, failure);
    };
    const restore = this.stdout.divert(
      this.opener.settings.takingText({ write, close: () => 0 }, false),
    );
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
    if (stream.isCommand) this.opener.flushForCommand();
    if (table === this.coprocesses && end === 'to' && stream.reader)
      return stream.closeWritingEnd();
    if (table === this.coprocesses && end === 'from' && stream.output)
      return stream.closeReadingEnd();
    table.remove(name);
    return stream.close();
  }

  /** Without a name, or with an empty one, flushes everything. */
  flush(name?: string): number {
    if (!name) return this.opener.backlog.flush() ? 0 : -1;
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
    this.opener.flushForCommand();
    if (command === '') return 0;
    try {
      return this.opener.commands.run(command);
    } catch (error) {
      this.host.setErrno(SystemError.from(error));
      return -1;
    }
  }

  /**
   * For a run that has failed:
   * ends the commands that are only read from, so that `finish` need not wait for a silent one.
   */
  abandonInput(): void {
    this.opener.commands.endProducers();
  }

  /**
   * Closes everything, the latest stream first and standard output last,
   * and waits for the commands. It does all that it can, and then throws the first failure.
   */
  finish(): void {
    const streams = this.tables
      .flatMap((table) => table.streams())
      .sort((a, b) => b.serial - a.serial);
    for (const { name } of streams) for (const table of this.tables) table.remove(name);
    runAll([
      () => this.opener.backlog.flushPaced({ overdueOnly: false }),
      ...streams.map((stream) => () => stream.close()),
      () => this.stdout.flush(),
      () => this.stderr.flush(),
      ...Array.from(this.operands, (operand) => () => operand.close()),
      () => this.opener.stop(),
    ]);
  }

  private openOutput(table: StreamTable<Stream<Reader>>, mode: Redirect, name: string): Output {
    this.opener.checkRedirection(mode, name);
    try {
      if (table.get(name))
        throw SystemError.of(
          'EBADF',
          `cannot write to the closed write end of coprocess "${name}"`,
        );
      return this.register(table, name, this.opener.open(mode, name, 'write')).output as Output;
    } catch (error) {
      this.tolerate(name, error);
      return this.opener.discarding;
    }
  }

  private openInput(
    table: StreamTable<Stream<Reader>>,
    mode: Redirect,
    name: string,
  ): Reader | undefined {
    this.opener.checkRedirection(mode, name);
    if (table.get(name)) {
      this.tolerate(
        name,
        SystemError.of('EBADF', `cannot read from the closed read end of coprocess "${name}"`),
      );
      return undefined;
    }
    try {
      return this.register(table, name, this.opener.open(mode, name, 'read')).reader;
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      this.host.setErrno(error);
      return undefined;
    }
  }

  /** Sets ERRNO for a SystemError under NONFATAL, and otherwise throws the error. */
  private tolerate(name: string, error: unknown): void {
    if (!(error instanceof SystemError) || !this.opener.settings.isNonfatal(name)) throw error;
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
