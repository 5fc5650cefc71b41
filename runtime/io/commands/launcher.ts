import type { Stop } from '../../stop';
import type { DescriptorPool } from '../descriptor-pool';
import { ServiceThread } from '../service-thread';
import { SystemError } from '../system-error';
import {
  type Connection,
  type Exit,
  type LaunchReply,
  type LaunchRequest,
  launchService,
} from './launch-service';
import { createPipeMaker } from './pipe-maker';
import type { CommandList } from './roster';
import type { ProcessSpec } from './shell';

const DESCRIPTORS_TO_RUN = 12;

export interface Child {
  /** Our ends of the pipes, by the child's descriptor. The caller closes them, through the pool. */
  readonly ends: readonly number[];
  wait(): Exit;
}

/** An exit status, or 256 plus the number of the fatal signal. */
export function statusOf({ code, signal }: Exit): number {
  if (!signal) return code ?? -1;
  const { constants } = require('node:os') as typeof import('node:os');
  return 256 + constants.signals[signal];
}

/** Runs child processes. Only an event loop reaps them, so those that run beside the program belong to a thread. */
export class Launcher {
  private thread: ServiceThread<LaunchRequest, LaunchReply> | undefined;
  private readonly exits = new Map<number, Exit>();
  private lastId = 0;
  private commandList: CommandList | undefined;

  constructor(
    private readonly pool: DescriptorPool,
    private readonly isEmbedded: boolean,
    private readonly earlyStop?: Stop,
  ) {}

  /** Runs a program to its end, which needs no thread unless it may have to be killed. */
  run(invocation: ProcessSpec, connections: readonly Exclude<Connection, 'pipe'>[]): Exit {
    if (this.earlyStop) return this.start(invocation, connections).wait();
    const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
    // Node aborts if it cannot set up the event loop that it waits in.
    this.pool.reserve(DESCRIPTORS_TO_RUN);
    const launch = this.openCommandList().enrol(invocation, connections);
    const { file, args, argv0, env } = launch.invocation;
    const stdio = launch.connections.map((connection) =>
      connection === 'capture' ? 'pipe' : connection,
    );
    const { error, pid, status, signal, output } = spawnSync(file, args, {
      argv0,
      env,
      stdio,
      maxBuffer: Infinity,
    });
    if (launch.listing) this.openCommandList().strike(launch.listing, pid);
    if (error) throw SystemError.from(error);
    return { code: status, signal, captured: output };
  }

  start(invocation: ProcessSpec, connections: readonly Connection[]): Child {
    this.earlyStop?.check();
    const thread = (this.thread ??= ServiceThread.start(this.pool, launchService, createPipeMaker));
    const id = ++this.lastId;
    const launch = this.openCommandList().enrol(invocation, connections);
    const ends = this.pool.withRoom(() => {
      thread.send({ kind: 'start', id, launch, stop: this.earlyStop?.condition });
      for (;;) {
        const reply = this.receive(thread);
        if (reply.kind === 'started') return reply.ends;
        if (reply.kind === 'failed') throw SystemError.of(reply.code);
      }
    });
    // Inside a worker, Node warns of a descriptor that one thread opens and another closes.
    ends.forEach((fd) => this.pool.adopt(fd, () => thread.send({ kind: 'close', fd })));
    let exit: Exit | undefined;
    return { ends, wait: () => (exit ??= this.waitFor(thread, id)) };
  }

  endProducers(): void {
    this.commandList?.endProducers();
  }

  /** Call this after every child was waited for. */
  stop(): void {
    const { thread, commandList } = this;
    this.thread = this.commandList = undefined;
    try {
      if (!thread) return;
      thread.send({ kind: 'stop' });
      while (this.receive(thread).kind !== 'stopped');
      thread.stop();
    } finally {
      commandList?.stop();
    }
  }

  private openCommandList(): CommandList {
    return (this.commandList ??= new (require('./roster') as typeof import('./roster')).CommandList(
      this.isEmbedded,
    ));
  }

  private waitFor(thread: ServiceThread<LaunchRequest, LaunchReply>, id: number): Exit {
    for (;;) {
      const exit = this.exits.get(id);
      if (this.exits.delete(id) && exit) return exit;
      this.receive(thread);
    }
  }

  private receive(thread: ServiceThread<LaunchRequest, LaunchReply>): LaunchReply {
    const reply = thread.receive();
    if (reply.kind === 'ended') this.exits.set(reply.id, reply.exit);
    return reply;
  }
}
