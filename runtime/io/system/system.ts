// All that depends on the operating system, as one interface. docs/systems.md says how each part
// was checked, and lists the undocumented features of Node that are used.
//
//   posix.ts     needs only Node's documented API and POSIX. TSAWK_PORTABLE=1 selects it on Linux too
//   linux.ts     the same, with short cuts through /proc. Each falls back on posix.ts
//   windows.ts
//
// A method that returns undefined means that the system cannot do it. The caller then goes another
// way, or refuses by name. Strings hold bytes, apart from those of a ProcessSpec.

export type Environment = Readonly<Record<string, string>>;

/** A program to run, in the JavaScript text that Node hands to the system. */
export interface ProcessSpec {
  readonly file: string;
  readonly args: readonly string[];
  readonly options: {
    readonly env: Environment;
    readonly argv0?: string;
    readonly detached?: boolean;
    readonly windowsVerbatimArguments?: boolean;
  };
}

export interface Pipe {
  readonly readEnd: number;
  readonly writeEnd: number;
}

/** One end of the pipe may be made non-blocking. */
export type PipeMaker = (nonBlocking?: keyof Pipe) => Pipe | undefined;

/** A way to read a blocking descriptor without blocking. Node has no fcntl. */
export interface NonBlockingReader {
  use(action: (nonBlocking: number) => number): number;
  /** Closes the original descriptor too. */
  close(): void;
}

/** What is needed of the descriptor pool. */
export interface Descriptors {
  open(path: string, flags: number): number;
  close(fd: number, specialCloser?: () => void): void;
}

/**
 * A consumer reads from us, and gets a moment to finish when we are killed.
 * Any other command is a producer.
 */
export type CommandRole = 'consumer' | 'producer';

/** Cleans up if the process is killed. Its methods never fail: the run goes on without it. */
export interface Watchdog {
  /** Takes the lines `ROLE PID` and `forget PID`, from any thread. */
  readonly fd: number | undefined;
  readonly pid: number | undefined;
  /**
   * Makes a shell command report itself as its first step.
   * We would learn its number too late, or with `system` not at all.
   */
  announce<Link>(
    spec: ProcessSpec,
    stdio: readonly Link[],
    role: CommandRole,
  ): [ProcessSpec, (Link | number | 'ignore')[]];
  /** Has it run a line of shell code, and returns false if it is gone. */
  send(code: string): boolean;
  /** Ends processes now, with their descendants. */
  end(pids: readonly number[]): void;
  /**
   * Takes the place of the file that was given before.
   * `name` is that of the file which it is to replace.
   */
  removeIfKilled(temporary: Buffer, name: string): void;
  stop(): void;
}

export interface System {
  /** Between the folders of AWKPATH and AWKLIBPATH. */
  readonly pathDelimiter: string;
  /** Whether lines end in CRLF, unless BINMODE says otherwise. */
  readonly hasTextMode: boolean;
  /** Lists the ports of network services by name. */
  readonly servicesFile: string;

  /** Whether a name says where its file is, so that no search path applies. */
  hasFolder(name: string): boolean;
  /** The system's name for a file such as /dev/null. Other names stay as they are. */
  devicePath(name: string): string;
  /** The files that an operand stands for, where no shell has expanded its wildcards. */
  expandOperand(operand: string): string[];
  usesUtf8(environment: Environment): boolean;

  /** May be true of other devices too, but not of /dev/null. */
  isTerminal(fd: number): boolean;
  /** Like `writeSync`. */
  write(fd: number, from: Buffer, at: number, length: number): number;
  /** Renames a file over another, which we may still have open. */
  replaceFile(from: Buffer, to: Buffer): void;
  /** The open descriptors above 2, apart from Node's own. */
  foreignDescriptors(): number[];
  nonBlockingReader(fd: number, descriptors: Descriptors): NonBlockingReader | undefined;

  /** Converts an environment once, for any number of commands. */
  shellWith(environment: Environment): (command: string) => ProcessSpec;
  /**
   * Another command, which runs this one on a new pty,
   * and prints an empty line once that is set up.
   */
  onPty(command: string, environment: Environment): string | undefined;
  /** A program from the PATH that needs no terminal. */
  toolCommand(tool: string, args: readonly string[], environment: Environment): ProcessSpec;
  /** It costs nothing until it is used. An embedder's standard error is not its to write to. */
  watchdog(isEmbedded: boolean): Watchdog;
  /**
   * Returns a maker of real pipes. Those of Node are sockets, which a command can tell from pipes.
   */
  pipeMaker(watchdog: Watchdog): PipeMaker;
}
