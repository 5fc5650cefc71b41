// What a command gets from the run: its environment and its standard streams.
// The launcher is loaded for the first one.
import { Byte } from '../bytes';
import { AwkError } from '../errors';
import type { Stop } from '../stop';
import type { ByteSink, ByteSource, StandardChannels } from './channel';
import type { SourceContext } from './descriptors';
import { upToNul } from './file-names';
import type { Child, Connection, Launch, Launcher } from './launcher';
import { system } from './system';
import { attempt, SystemError } from './system-error';
import type { Environment } from './system/system';

/** A shell cannot name higher ones. */
const HIGHEST_SHARED_DESCRIPTOR = 9;
/** How often the output of commands is passed on while an embedder's input is waited for. */
const FORWARDING_MS = 10;
const CONTROL_D = 4;
/** So long a command may take to end once its pty is closed. */
const HANG_UP_MS = 1000;
/** That of a death by SIGHUP. */
const HUNG_UP_STATUS = 257;

export interface CommandHost {
  environment(): Environment;
  readonly standard?: StandardChannels;
  readonly stop?: Stop;
}

interface StartOptions {
  readonly write: boolean;
  readonly read: boolean;
  /** What is run, if that is not the name. */
  readonly command?: string;
}

/** Running or starting throws a SystemError if the process cannot be started. */
export class Commands {
  /** The descriptor that stands in for standard output. */
  divertedOutput: number | undefined = undefined;
  private launcher: Launcher | undefined;

  constructor(
    private readonly host: CommandHost,
    private readonly context: SourceContext,
  ) {}

  run(command: string): number {
    try {
      return this.openLauncher().run(this.launchOf(command, false, false));
    } catch (error) {
      throw SystemError.from(error, `cannot run "${command}"`);
    }
  }

  start(name: string, { write, read, command = name }: StartOptions): Child {
    try {
      return this.openLauncher().start({ ...this.launchOf(command, write, read), name });
    } catch (error) {
      throw SystemError.from(error, `cannot run "${name}"`);
    }
  }

  /**
   * A coprocess whose standard input and output are a terminal,
   * so that it writes each line at once.
   */
  startOnPty(name: string): Child {
    const command = system.onPty(upToNul(name), this.host.environment());
    const refusal = (cause: string): AwkError =>
      new AwkError(`cannot run "${name}" on a pty: ${cause}`);
    if (command === undefined) throw refusal('this system has none');
    const { sink, source, wait, endAfter } = this.start(name, {
      write: true,
      read: true,
      command,
    }) as Child & { sink: ByteSink; source: ByteSource };
    if (!readsEmptyLine(source)) {
      sink.close();
      source.close();
      wait();
      throw refusal('that needs the commands `script` and `stty`');
    }
    // Closing a pty hangs its command up, but `script` would go on copying.
    let wasHungUp = false;
    const waitOrHangUp = (): number => {
      wasHungUp ||= endAfter(HANG_UP_MS);
      const status = wait();
      return wasHungUp ? HUNG_UP_STATUS : status;
    };
    return { sink: endingWithEof(sink), source, wait: waitOrHangUp, endAfter };
  }

  startTool(launch: Omit<Launch, 'environment'>): Child {
    return this.openLauncher().start({ ...launch, environment: this.host.environment() });
  }

  /** Passes on what commands print, until an embedder has input for us. */
  awaitInput(input: ByteSource): void {
    const { launcher } = this;
    while (launcher?.isForwarding) {
      launcher.forward();
      if (input.isReadyWithin?.(FORWARDING_MS) ?? true) return;
    }
  }

  /** Ends the commands that do not read from us. */
  endProducers(): void {
    this.launcher?.endProducers();
  }

  /** Call this after every command was waited for. */
  stop(): void {
    this.launcher?.stop();
  }

  private openLauncher(): Launcher {
    const { standard, stop } = this.host;
    const { Launcher } = require('./launcher') as typeof import('./launcher');
    return (this.launcher ??= new Launcher(this.context, standard !== undefined, stop));
  }

  /**
   * A command shares our descriptors,
   * but never those that an embedder has replaced or keeps for itself.
   */
  private launchOf(command: string, write: boolean, read: boolean): Launch {
    const { input, output, error } = this.host.standard ?? {};
    const connections: Connection[] = [
      write ? 'pipe' : input ? 'ignore' : 0,
      read ? 'pipe' : (this.divertedOutput ?? output ?? 1),
      error ?? 2,
    ];
    for (const fd of this.host.standard ? [] : this.context.pool.inheritedDescriptors)
      if (fd <= HIGHEST_SHARED_DESCRIPTOR) connections[fd] = fd;
    return {
      command,
      name: command,
      environment: this.host.environment(),
      connections: Array.from(connections, (connection) => connection ?? 'ignore'),
    };
  }
}

/** The program's READ_TIMEOUT is not meant for this read. */
function readsEmptyLine(source: ByteSource): boolean {
  const byte = Buffer.alloc(1);
  for (;;) {
    const count = attempt(() => source.read(byte, 0, 1));
    if (typeof count === 'number' || count.code !== 'ETIMEDOUT') return byte[0] === Byte.Newline;
  }
}

/**
 * A terminal's input ends with Ctrl-D. Behind an unfinished line, a first one only sends that line.
 */
function endingWithEof(sink: ByteSink): ByteSink {
  let isMidLine = false;
  return {
    write(from, at, length): void {
      isMidLine = from[at + length - 1] !== Byte.Newline;
      sink.write(from, at, length);
    },
    close(): number {
      attempt(() => sink.write(Buffer.of(CONTROL_D, CONTROL_D), 0, isMidLine ? 2 : 1));
      return sink.close();
    },
  };
}
