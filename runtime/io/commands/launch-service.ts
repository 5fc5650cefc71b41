import type { ChildProcess } from 'node:child_process';
import type { StopCondition } from '../../stop';
import type { ThreadScope } from '../service-thread';
import type { createPipeMaker } from './pipe-maker';
import type { ProcessSpec } from './shell';

/** A descriptor of ours, /dev/null, a new pipe to or from us, or a buffer that is handed over at the end. */
export type Connection = number | 'ignore' | 'pipe' | 'capture';

/** The input of the commandList's watchdog, and the name of a command's variable there, but for its process number. */
export interface Listing {
  readonly fd: number;
  readonly prefix: string;
}

export interface Launch<Link extends Connection = Connection> {
  readonly invocation: ProcessSpec;
  readonly connections: readonly (Link | number | 'ignore')[];
  readonly listing?: Listing;
}

export type LaunchRequest =
  | {
      readonly kind: 'start';
      readonly id: number;
      readonly launch: Launch;
      readonly stop?: StopCondition;
    }
  | { readonly kind: 'close'; readonly fd: number }
  | { readonly kind: 'stop' };

export interface Exit {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
  /** By descriptor. */
  readonly captured: readonly (Uint8Array | null | undefined)[];
}

export type LaunchReply =
  /** `ends` holds our ends of the pipes, by the child's descriptor. */
  | { readonly kind: 'started'; readonly ends: readonly number[] }
  | { readonly kind: 'failed'; readonly code: string }
  | { readonly kind: 'ended'; readonly id: number; readonly exit: Exit }
  | { readonly kind: 'stopped' };

/** Starts and reaps child processes. This runs in a service thread, and must stay self-contained. */
export function launchService(
  { load, reply }: ThreadScope<LaunchReply>,
  pipeMaker: typeof createPipeMaker,
): (request: LaunchRequest) => void {
  const { closeSync, writeSync } = load('node:fs') as typeof import('node:fs');
  const { spawn } = load('node:child_process') as typeof import('node:child_process');
  const pipes = pipeMaker(load, process.platform === 'linux');
  const WATCH_MS = 10;
  /** The process groups of a run that can be stopped, for as long as they have members. */
  const groups = new Map<number, StopCondition>();
  let watch: NodeJS.Timeout | undefined;

  function killIfStopped(): void {
    for (const [group, { flag, deadline }] of groups) {
      try {
        process.kill(
          -group,
          Atomics.load(flag, 0) !== 0 || process.uptime() >= deadline ? 'SIGKILL' : 0,
        );
      } catch {
        groups.delete(group);
      }
    }
  }

  /** A command is struck off the moment it is reaped, as its number is then free for another process. */
  function keepListed(child: ChildProcess, { fd, prefix }: Listing): void {
    const tell = (code: string): void => {
      try {
        writeSync(fd, code);
      } catch {
        // The run goes on without its watchdog.
      }
    };
    tell(`${prefix}${child.pid}=\n`);
    child.on('exit', () => tell(`unset ${prefix}${child.pid}\n`));
  }

  async function start(
    id: number,
    { invocation: { file, args, argv0, env }, connections, listing }: Launch,
    stop?: StopCondition,
  ): Promise<void> {
    const ourEnds: number[] = [];
    const childEnds: number[] = [];
    let outcome: LaunchReply = { kind: 'started', ends: ourEnds };
    try {
      for (const [fd, connection] of connections.entries()) {
        if (connection !== 'pipe') continue;
        const { readEnd, writeEnd } = await pipes.make();
        [childEnds[fd], ourEnds[fd]] = fd === 0 ? [readEnd, writeEnd] : [writeEnd, readEnd];
      }
      const stdio = connections.map(
        (connection, fd) => childEnds[fd] ?? (connection === 'capture' ? 'pipe' : connection),
      );
      const child = spawn(file, args, { argv0, env, stdio, detached: stop !== undefined });
      if (child.pid === undefined)
        throw await new Promise<Error>((resolve) => child.on('error', resolve));
      if (listing) keepListed(child, listing);
      if (stop) {
        groups.set(child.pid, stop);
        watch ??= setInterval(killIfStopped, WATCH_MS);
      }
      const chunks = child.stdio.map((stream) => {
        const received: Buffer[] = [];
        stream?.on('data', (chunk: Buffer) => received.push(chunk));
        return received;
      });
      child.on('close', (code, signal) => {
        const captured = chunks.map((received) =>
          received.length > 0 ? Buffer.concat(received) : null,
        );
        reply({ kind: 'ended', id, exit: { code, signal, captured } });
      });
    } catch (error) {
      ourEnds.forEach((fd) => closeSync(fd));
      outcome = { kind: 'failed', code: (error as NodeJS.ErrnoException).code ?? 'EINVAL' };
    }
    childEnds.forEach((fd) => closeSync(fd));
    reply(outcome);
  }

  return (request) => {
    if (request.kind === 'start') void start(request.id, request.launch, request.stop);
    else if (request.kind === 'close') closeSync(request.fd);
    else
      void pipes
        .stop()
        .then(killIfStopped)
        .then(() => reply({ kind: 'stopped' }));
  };
}
