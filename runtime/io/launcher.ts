// Runs child processes. Only an event loop reaps them,
// so those that run beside the program belong to a service thread.
//
// A command's pipe takes one of three forms:
//   a real pipe that blocks           where the system can make one
//   a real pipe that is polled        the same, if we must pass the command's output on to an embedder while we wait
//   a stream of Node's, relayed       otherwise, as on Windows
//
// Invariants:
// - Each thread closes only the descriptors that it opened.
//   Node would close any other again as the thread ends.
// - The watchdog knows of a command before the command does anything,
//   and forgets it the moment it is reaped, as its number is then free for another process.
import { type ChildProcess, spawnSync } from 'node:child_process';
import { closeSync } from 'node:fs';
import { AwkError } from '../errors';
import type { Stop, StopCondition } from '../stop';
import type { ByteSink, ByteSource } from './channel';
import {
  DescriptorSink,
  FileSource,
  PolledPipe,
  type SourceContext,
  WaitingSource,
} from './descriptors';
import { upToNul } from './file-names';
import { createRelayService, Relay, type RelayReply, type RelayRequest } from './relay';
import { ServiceThread, type ThreadScope } from './service-thread';
import { system } from './system';
import { denialOf, SystemError } from './system-error';
import type {
  CommandRole,
  Environment,
  Pipe,
  PipeMaker,
  ProcessSpec,
  Watchdog,
} from './system/system';

/** Node aborts if `spawnSync` cannot set up the event loop that it waits in. */
const DESCRIPTORS_TO_RUN = 12;

/**
 * A descriptor of ours, the null device, a pipe to or from us,
 * or a sink that gets the output as it comes.
 */
export type Connection = number | 'ignore' | 'pipe' | ByteSink;

export interface Launch {
  /** A shell command, or a tool with its arguments. */
  readonly command: string | readonly [tool: string, ...args: string[]];
  readonly environment: Environment;
  /** By the child's descriptor. */
  readonly connections: readonly Connection[];
  /** What errors and PROCINFO call its output. */
  readonly name: string;
  /** It never waits for anything but us, so reading it is like reading a file. */
  readonly isSteady?: boolean;
}

export interface Child {
  /** Its standard input and output, if they are pipes. */
  readonly sink: ByteSink | undefined;
  readonly source: ByteSource | undefined;
  /** Waits for its end, and returns its exit status, or 256 plus the number of the fatal signal. */
  wait(): number;
  /** Ends it unless it ends by itself within so long, and returns whether that was needed. */
  endAfter(milliseconds: number): boolean;
}

/** As the thread sees a connection. An object has the number of a stream that it is to relay. */
type Link = number | 'ignore' | { readonly stream: number };

interface StartRequest {
  readonly kind: 'start';
  readonly spec: ProcessSpec;
  readonly links: readonly Link[];
  readonly role: CommandRole;
  readonly watchdog: number | undefined;
  readonly stop: StopCondition | undefined;
}

interface Exit {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
}

type Request = StartRequest | RelayRequest | { readonly kind: 'stop' };

type Answer =
  | { readonly kind: 'started'; readonly pid: number }
  | { readonly kind: 'failed'; readonly code: string }
  | { readonly kind: 'stopped' };

type Reply = Answer | RelayReply | { readonly kind: 'exited'; readonly pid: number; exit: Exit };

interface Process {
  readonly pid: number;
  readonly role: CommandRole;
  exit: Exit | undefined;
}

/** `run` and `start` throw a SystemError if the process cannot be started. */
export class Launcher {
  private readonly watchdog: Watchdog;
  private readonly relay: Relay;
  private thread: ServiceThread<Request, Reply> | undefined;
  private makePipe: PipeMaker | undefined;
  /** By process number, until its exit is heard of. */
  private readonly running = new Map<number, Process>();
  private answer: Answer | undefined;
  private shell: { environment: Environment; specOf(command: string): ProcessSpec } | undefined;

  constructor(
    private readonly context: SourceContext,
    isEmbedded: boolean,
    private readonly earlyStop?: Stop,
  ) {
    // Our thread would not be held to this.
    if (process.permission?.has('child') === false)
      throw new AwkError(`cannot run a command: ${denialOf('ChildProcess')}`);
    this.watchdog = system.watchdog(isEmbedded);
    const link = {
      send: (request: RelayRequest) => this.thread?.send(request),
      waitUntil: (isReady: () => boolean, limitMs?: number) => this.waitUntil(isReady, limitMs),
    };
    this.relay = new Relay(link, context, earlyStop);
  }

  /**
   * Runs a process without pipes to its end.
   * That needs no thread, unless it may have to be killed or its output relayed.
   */
  run(launch: Launch): number {
    const stdio = launch.connections.filter((one) => typeof one === 'number' || one === 'ignore');
    if (this.earlyStop || stdio.length < launch.connections.length)
      return this.start(launch).wait();
    this.context.pool.reserve(DESCRIPTORS_TO_RUN);
    const [{ file, args, options }, links] = this.watchdog.announce(
      this.specOf(launch),
      stdio,
      'producer',
    );
    const { error, pid, status, signal } = spawnSync(file, args, { ...options, stdio: links });
    if (error) throw SystemError.from(error);
    this.watchdog.send(`forget ${pid}`);
    return statusOf({ code: status, signal });
  }

  start(launch: Launch): Child {
    this.earlyStop?.check();
    const { pool } = this.context;
    this.thread ??= ServiceThread.start(pool, launchService, createRelayService);
    return pool.withRoom(() => this.connectAndStart(launch));
  }

  /** Whether a command's output is still being passed to a sink. */
  get isForwarding(): boolean {
    return this.relay.isForwarding;
  }

  /** Passes on the output that has come meanwhile. */
  forward(): void {
    this.waitUntil(() => false, 0);
    this.relay.check();
  }

  /** Ends the commands that do not read from us. */
  endProducers(): void {
    try {
      this.waitUntil(() => false, 0);
    } catch {
      // The thread has failed, which the run is about to report.
    }
    const pids = [...this.running].flatMap(([pid, { role }]) => (role === 'producer' ? pid : []));
    if (pids.length > 0) this.watchdog.end(pids);
  }

  /** Call this after every child was waited for. */
  stop(): void {
    try {
      // The thread has a last chance to kill what the commands left behind.
      if (this.thread && this.earlyStop) this.ask({ kind: 'stop' });
    } finally {
      this.thread?.stop();
      this.watchdog.stop();
      this.thread = this.makePipe = undefined;
    }
  }

  private connectAndStart(launch: Launch): Child {
    const { connections, name, isSteady } = launch;
    const { relay, context } = this;
    const isPolled = !isSteady && connections.some((one) => typeof one === 'object');
    const pipes: Pipe[] = [];
    const streams: number[] = [];
    let process: Process | undefined;
    try {
      const links = connections.map((connection, fd): Link => {
        if (typeof connection === 'number' || connection === 'ignore') return connection;
        const pipe = connection === 'pipe' && this.newPipe(isPolled ? ourEnd(fd) : undefined);
        if (pipe) return (pipes[fd] = pipe)[childEnd(fd)];
        streams[fd] = relay.open(connection === 'pipe' ? undefined : connection);
        return { stream: streams[fd] };
      });
      process = this.spawn(this.specOf(launch), links, connections[0] === 'pipe');
    } finally {
      pipes.forEach((pipe, fd) => {
        closeSync(pipe[childEnd(fd)]);
        if (process) context.pool.adopt(pipe[ourEnd(fd)]);
        else closeSync(pipe[ourEnd(fd)]);
      });
      if (!process) streams.forEach((stream) => relay.close(stream));
    }
    const polled = (fd: number): PolledPipe =>
      new PolledPipe(fd, name, context, () => this.forward());
    const openSink = (): ByteSink => {
      if (!pipes[0]) return relay.sink(streams[0]);
      const fd = pipes[0].writeEnd;
      return isPolled ? polled(fd) : new DescriptorSink(fd, context.pool);
    };
    const openSource = (): ByteSource => {
      if (!pipes[1]) return relay.source(streams[1], name);
      const fd = pipes[1].readEnd;
      return isPolled ? polled(fd) : new (isSteady ? FileSource : WaitingSource)(fd, name, context);
    };
    const forwarded = streams.filter((_, fd) => connections[fd] !== 'pipe');
    return {
      sink: connections[0] === 'pipe' ? openSink() : undefined,
      source: connections[1] === 'pipe' ? openSource() : undefined,
      wait: () => this.waitFor(process, forwarded),
      endAfter: (milliseconds) => this.endAfter(process, milliseconds),
    };
  }

  /** The system takes each string up to its first NUL. */
  private specOf({ command, environment }: Launch): ProcessSpec {
    if (typeof command !== 'string')
      return system.toolCommand(command[0], command.slice(1), upToNuls(environment));
    if (this.shell?.environment !== environment)
      this.shell = { environment, specOf: system.shellWith(upToNuls(environment)) };
    return this.shell.specOf(upToNul(command));
  }

  private newPipe(nonBlocking: keyof Pipe | undefined): Pipe | undefined {
    return (this.makePipe ??= system.pipeMaker(this.watchdog))(nonBlocking);
  }

  private spawn(plainSpec: ProcessSpec, plainLinks: readonly Link[], isConsumer: boolean): Process {
    const role = isConsumer ? 'consumer' : 'producer';
    const [spec, links] = this.watchdog.announce(plainSpec, plainLinks, role);
    const [watchdog, stop] = [this.watchdog.fd, this.earlyStop?.condition];
    const answer = this.ask({ kind: 'start', spec, links, role, watchdog, stop });
    if (answer.kind !== 'started')
      throw SystemError.of(answer.kind === 'failed' ? answer.code : 'EINVAL');
    const process: Process = { pid: answer.pid, role, exit: undefined };
    this.running.set(process.pid, process);
    return process;
  }

  private waitFor(process: Process, forwarded: readonly number[]): number {
    const { relay } = this;
    this.waitUntil(
      () => process.exit !== undefined && forwarded.every((stream) => relay.hasEnded(stream)),
    );
    for (const stream of forwarded) relay.close(stream);
    relay.check();
    return statusOf(process.exit as Exit);
  }

  private endAfter(process: Process, milliseconds: number): boolean {
    if (this.waitUntil(() => process.exit !== undefined, milliseconds)) return false;
    this.watchdog.end([process.pid]);
    return true;
  }

  private ask(request: Request): Answer {
    const previous = this.answer;
    this.thread?.send(request);
    this.waitUntil(() => this.answer !== previous);
    return this.answer as Answer;
  }

  private waitUntil(isReady: () => boolean, limitMs = Infinity): boolean {
    return this.thread?.handleUntil(isReady, (reply) => this.handle(reply), limitMs) ?? false;
  }

  private handle(reply: Reply): void {
    switch (reply.kind) {
      case 'exited':
        (this.running.get(reply.pid) as Process).exit = reply.exit;
        return void this.running.delete(reply.pid);
      case 'started':
      case 'failed':
      case 'stopped':
        return void (this.answer = reply);
      default:
        return this.relay.handle(reply);
    }
  }
}

function childEnd(fd: number): keyof Pipe {
  return fd === 0 ? 'readEnd' : 'writeEnd';
}

function ourEnd(fd: number): keyof Pipe {
  return fd === 0 ? 'writeEnd' : 'readEnd';
}

function upToNuls(environment: Environment): Environment {
  return Object.fromEntries(Object.entries(environment).map((entry) => entry.map(upToNul)));
}

function statusOf({ code, signal }: Exit): number {
  if (!signal) return code ?? -1;
  const { constants } = require('node:os') as typeof import('node:os');
  return 256 + constants.signals[signal];
}

/** The thread's half. It travels there as source text, and must stay self-contained. */
function launchService(
  { load, reply }: ThreadScope<Reply>,
  createRelay: typeof createRelayService,
): (request: Request) => void {
  const { writeSync } = load('node:fs') as typeof import('node:fs');
  const { spawn } = load('node:child_process') as typeof import('node:child_process');
  const WATCH_MS = 10;
  const isWindows = process.platform === 'win32';
  const relay = createRelay(reply);
  /**
   * The commands of a run that can be stopped.
   * Each leads a process group, which is watched while it has members.
   */
  const groups = new Map<number, StopCondition>();
  let watch: NodeJS.Timeout | undefined;

  function killIfStopped(): void {
    for (const [pid, { flag, deadline }] of groups) {
      const isDue = Atomics.load(flag, 0) !== 0 || process.uptime() >= deadline;
      try {
        if (!isWindows) process.kill(-pid, isDue ? 'SIGKILL' : 0);
        else if (isDue && groups.delete(pid))
          spawn('taskkill', ['/t', '/f', '/pid', `${pid}`], { stdio: 'ignore' });
      } catch {
        groups.delete(pid);
      }
    }
  }

  function follow(child: ChildProcess, pid: number, { role, watchdog, stop }: StartRequest): void {
    const tell = (verb: string): void => {
      try {
        if (watchdog !== undefined) writeSync(watchdog, `${verb} ${pid}\n`);
      } catch {
        // The run goes on without its watchdog.
      }
    };
    tell(role);
    child.on('exit', (code, signal) => {
      tell('forget');
      if (isWindows) groups.delete(pid);
      reply({ kind: 'exited', pid, exit: { code, signal } });
    });
    if (!stop) return;
    groups.set(pid, stop);
    watch ??= setInterval(killIfStopped, WATCH_MS);
  }

  function start(request: StartRequest): void {
    const { spec, links, stop } = request;
    const fail = (error: unknown): void =>
      reply({ kind: 'failed', code: (error as NodeJS.ErrnoException).code ?? 'EINVAL' });
    try {
      const stdio = links.map((link) => (typeof link === 'object' ? 'pipe' : link));
      const detached = spec.options.detached ?? (stop !== undefined && !isWindows);
      const child = spawn(spec.file, spec.args, { ...spec.options, stdio, detached });
      if (child.pid === undefined) return void child.on('error', fail);
      follow(child, child.pid, request);
      for (const [fd, link] of links.entries()) {
        const stream = child.stdio[fd];
        if (typeof link === 'object' && stream)
          relay.attach(link.stream, stream, fd === 0 ? 'write' : 'read');
      }
      reply({ kind: 'started', pid: child.pid });
    } catch (error) {
      fail(error);
    }
  }

  return (request) => {
    if (request.kind === 'start') return start(request);
    if (request.kind !== 'stop') return relay.handle(request);
    killIfStopped();
    reply({ kind: 'stopped' });
  };
}
