// What the name in a redirection or an operand leads to:
// a file, a standard stream, an archive, a command or a socket.
import { AwkError, runAll } from '../errors';
import { type Confinement, demand } from '../permissions';
import type { Stop } from '../stop';
import type { ScalarContext } from '../values/context';
import type { Archives } from './archives';
import {
  type ByteSink,
  type ByteSource,
  type OperandSource,
  Redirect,
  type StandardChannels,
} from './channel';
import { Commands } from './commands';
import { DescriptorPool } from './descriptor-pool';
import type { SourceContext } from './descriptors';
import { descriptorNamed, isCompressedName, NETWORK_NAME } from './file-names';
import { type Destination, Files, noticingTruncation } from './files';
import { Backlog, Flushing, Output } from './output';
import type { Connection, Sockets } from './sockets';
import { type Interceptor, type Releasable, Stream, type StreamParts } from './stream';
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

/**
 * Opening throws a SystemError if the system refuses,
 * and another AwkError if the run may not do it.
 */
export class Opener<Reader extends Releasable> {
  readonly stdout: Output;
  readonly stderr: Output;
  /** Takes the prints to a stream that could not be opened. */
  readonly discarding: Output;
  readonly settings: StreamSettings;
  readonly backlog: Backlog;
  readonly commands: Commands;
  private readonly files: Files;
  private readonly context: SourceContext;
  private archives: Archives | undefined;
  private sockets: Sockets | undefined;
  private stdin: Stream<Reader> | undefined;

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

  open(mode: Redirect, name: string, direction: 'read' | 'write'): StreamParts<Reader> {
    const write = direction === 'write' || mode === Redirect.Coprocess;
    const read = direction === 'read' || mode === Redirect.Coprocess;
    if (isSocket(mode, name)) return this.openSocket(name, write, read);
    if (mode === Redirect.Read) return this.openInputFile(name);
    if (mode <= Redirect.Append) return this.openOutputFile(name, mode === Redirect.Append);
    return this.startCommand(name, write, read);
  }

  openOperand(name: string, decompress: boolean): OperandSource {
    const special = descriptorNamed(name, 'read');
    if (special === 0) return this.standardSource();
    if (NETWORK_NAME.test(name)) {
      demand('network', this.host, `reading "${name}"`);
      return this.connect(name, false, true).source as ByteSource;
    }
    const opened = this.files.openForReading(name);
    const isArchive = decompress && isCompressedName(name);
    const isRegular = special === undefined && opened.stats.isFile();
    const bytes = isArchive
      ? this.openArchives().open(name, opened)
      : this.files.source(name, opened);
    const warn = (): void => this.host.warn(`"${name}" was truncated while it was read`);
    const source = isRegular && !isArchive ? noticingTruncation(bytes, opened, warn) : bytes;
    return {
      read: (into, at, length) => source.read(into, at, length),
      close: () => source.close(),
      file: isRegular
        ? { fd: isArchive ? undefined : opened.fd, size: opened.stats.size }
        : undefined,
    };
  }

  /** The one reader of standard input, shared by the main input, "-" and "/dev/stdin". */
  standardInput(wrap = (source: OperandSource): ByteSource => source): Reader {
    this.stdin ??= new Stream('-', 0, this.readingParts('-', wrap(this.standardSource())));
    return this.stdin.reader as Reader;
  }

  checkRedirection(mode: Redirect, name: string): void {
    const isCommand = mode === Redirect.Pipe || mode === Redirect.Coprocess;
    if (isSocket(mode, name)) demand('network', this.host, 'redirection');
    else if (isCommand || !this.host.allow || !isStandardName(name, mode))
      demand(isCommand ? 'commands' : 'files', this.host, 'redirection');
    if (name === '')
      throw new AwkError(`expression for \`${OPERATORS[mode]}' redirection has null string value`);
  }

  /**
   * Call this after every stream was closed.
   * It does all that it can, and then throws the first failure.
   */
  stop(): void {
    const { stdin } = this;
    this.stdin = undefined;
    runAll([
      () => stdin?.close(),
      () => this.archives?.stop(),
      () => this.sockets?.stop(),
      () => this.commands.stop(),
    ]);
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

  private openArchives(): Archives {
    const { Archives } = require('./archives') as typeof import('./archives');
    return (this.archives ??= new Archives(this.host, this.commands, this.context));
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

  flushForCommand(): void {
    this.backlog.flush();
    this.host.beforeCommand?.();
  }

  private readingParts(name: string, source: ByteSource, isCommand = false): StreamParts<Reader> {
    return { source, reader: this.host.openReader(source, name, isCommand) };
  }

  /** The bytes of standard input that its reader has not taken yet. */
  standardSource(): OperandSource {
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
}

function isSocket(mode: Redirect, name: string): boolean {
  return mode !== Redirect.Pipe && NETWORK_NAME.test(name);
}

function isStandardName(name: string, mode: Redirect): boolean {
  const fd = descriptorNamed(name, mode === Redirect.Read ? 'read' : 'write');
  return mode === Redirect.Read ? fd === 0 : fd === 1 || fd === 2;
}

/**
 * Not a SystemError: a flush may happen inside a read,
 * and getline must not take the failure for its own.
 */
export function writeFailure(target: string, error: SystemError): AwkError {
  return new AwkError(`cannot write to ${target}: ${error.reason}`);
}
