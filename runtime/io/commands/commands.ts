import type { Stop } from '../../stop';
import type { ByteSink, ByteSource, StandardChannels } from '../channel';
import { DescriptorSink, type SourceContext, WaitingSource } from '../descriptors';
import { SystemError } from '../system-error';
import type { Connection, Exit } from './launch-service';
import { type Launcher, statusOf } from './launcher';
import { HIGHEST_SHELL_DESCRIPTOR, shellInvocation } from './shell';

export interface CommandHost {
  environment(): Record<string, string>;
  readonly standard?: StandardChannels;
  readonly stop?: Stop;
}

export interface RunningCommand {
  /** The command's standard input and output, if they were asked for. */
  readonly sink: ByteSink | undefined;
  readonly source: ByteSource | undefined;
  /** Waits for the end of the command and returns its status. */
  wait(): number;
}

/** Runs the program's shell commands. Both methods throw a SystemError if the shell cannot be started. */
export class Commands {
  /** The descriptor that stands in for standard output. */
  divertedOutput: number | undefined = undefined;

  constructor(
    private readonly host: CommandHost,
    private readonly launcher: Launcher,
    private readonly context: SourceContext,
  ) {}

  run(command: string): number {
    try {
      return this.conclude(
        this.launcher.run(
          shellInvocation(command, this.host.environment()),
          this.usualConnections(),
        ),
      );
    } catch (error) {
      throw SystemError.from(error, `cannot run "${command}"`);
    }
  }

  start(command: string, { write, read }: { write: boolean; read: boolean }): RunningCommand {
    try {
      const connections: Connection[] = this.usualConnections();
      if (write) connections[0] = 'pipe';
      if (read) connections[1] = 'pipe';
      const child = this.launcher.start(
        shellInvocation(command, this.host.environment()),
        connections,
      );
      let status: number | undefined;
      return {
        sink: write ? new DescriptorSink(child.ends[0], this.context.pool) : undefined,
        source: read
          ? this.watched(new WaitingSource(child.ends[1], command, this.context))
          : undefined,
        wait: () => (status ??= this.conclude(child.wait())),
      };
    } catch (error) {
      throw SystemError.from(error, `cannot run "${command}"`);
    }
  }

  /** A stop kills the command, and the program must not take that for the end of its output. */
  private watched(source: ByteSource): ByteSource {
    const { stop } = this.host;
    if (!stop) return source;
    return {
      read(into, at, length): number {
        const count = source.read(into, at, length);
        stop.check();
        return count;
      },
      close: () => source.close(),
    };
  }

  /** A command shares our descriptors, but never those that an embedder has replaced or keeps for itself. */
  private usualConnections(): Exclude<Connection, 'pipe'>[] {
    const { standard } = this.host;
    const output = this.divertedOutput ?? (standard?.output ? 'capture' : 1);
    if (standard) return [standard.input ? 'ignore' : 0, output, standard.error ? 'capture' : 2];
    const inherited = this.context.pool.inheritedDescriptors;
    return Array.from({ length: HIGHEST_SHELL_DESCRIPTOR + 1 }, (_, fd) =>
      fd === 1 ? output : fd <= 2 || inherited.has(fd) ? fd : 'ignore',
    );
  }

  private conclude(exit: Exit): number {
    const [, output, error] = exit.captured;
    if (output?.length) this.host.standard?.output?.write(Buffer.from(output), 0, output.length);
    if (error?.length) this.host.standard?.error?.write(Buffer.from(error), 0, error.length);
    this.host.stop?.check();
    return statusOf(exit);
  }
}
