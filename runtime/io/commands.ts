// What a command gets from the run: its environment and its standard streams. The launcher is loaded for the first one.
import type { Stop } from '../stop';
import type { ByteSource, StandardChannels } from './channel';
import type { SourceContext } from './descriptors';
import type { Child, Connection, Launch, Launcher } from './launcher';
import { SystemError } from './system-error';
import type { Environment } from './system/system';

/** A shell cannot name higher ones. */
const HIGHEST_SHARED_DESCRIPTOR = 9;
/** How often the output of commands is passed on while an embedder's input is waited for. */
const FORWARDING_MS = 10;

export interface CommandHost {
  environment(): Environment;
  readonly standard?: StandardChannels;
  readonly stop?: Stop;
}

/** `run`, `start` and `startTool` throw a SystemError if the process cannot be started. */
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

  start(command: string, { write, read }: { write: boolean; read: boolean }): Child {
    try {
      return this.openLauncher().start(this.launchOf(command, write, read));
    } catch (error) {
      throw SystemError.from(error, `cannot run "${command}"`);
    }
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

  /** A command shares our descriptors, but never those that an embedder has replaced or keeps for itself. */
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
