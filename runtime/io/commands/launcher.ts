import type { Stop } from '../../stop';
import type { DescriptorPool } from '../descriptors/pool';
import { ServiceThread } from '../service-thread';
import { SystemError } from '../system-error';
import {
  type Connection,
  type Ending,
  type LaunchReply,
  type LaunchRequest,
  launchService,
} from './launch-service';
import { createPipeMaker } from './pipe-maker';
import type { Roster } from './roster';
import type { Invocation } from './shell';

const DESCRIPTORS_TO_RUN = 12;

export interface Child {
  /** Our ends of the pipes, by the child's descriptor. The caller closes them, through the pool. */
  readonly ends: readonly number[];
  wait(): Ending;
}

/** An exit status, or 256 plus the number of the fatal signal. */
export function statusOf({ code, signal }: Ending): number {
  if (!signal) return code ?? -1;
  const { constants } = require('node:os') as typeof import('node:os');
  return 256 + constants.signals[signal];
}

/** Runs child processes. Only an event loop reaps them, so those that run beside the program belong to a thread. */
export class Launcher {
  private thread: ServiceThread<LaunchRequest, LaunchReply> | undefined;
  private readonly endings = new Map<number, Ending>();
  private lastId = 0;
  private roster: Roster | undefined;

  constructor(
    private readonly pool: DescriptorPool,
    private readonly isEmbedded: boolean,
    private readonly earlyStop?: Stop,
  ) {}

  /** Runs a program to its end, which needs no thread unless it may have to be killed. */
  run(invocation: Invocation, connections: readonly Exclude<Connection, 'pipe'>[]): Ending {
    if (this.earlyStop) return this.start(invocation, connections).wait();
    const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
    // Node aborts if it cannot set up the event loop that it waits in.
    this.pool.reserve(DESCRIPTORS_TO_RUN);
    const launch = this.openRoster().enrol(invocation, connections);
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
    if (launch.listing) this.openRoster().strike(launch.listing, pid);
    if (error) throw SystemError.from(error);
    return { code: status, signal, captured: output };
  }

  start(invocation: Invocation, connections: readonly Connection[]): Child {
    this.earlyStop?.check();
    const thread = (this.thread ??= ServiceThread.start(this.pool, launchService, createPipeMaker));
    const id = ++this.lastId;
    const launch = this.openRoster().enrol(invocation, connections);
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
    let ending: Ending | undefined;
    return { ends, wait: () => (ending ??= this.waitFor(thread, id)) };
  }

  endProducers(): void {
    this.roster?.endProducers();
  }

  /** Call this after every child was waited for. */
  stop(): void {
    const { thread, roster } = this;
    this.thread = this.roster = undefined;
    try {
      if (!thread) return;
      thread.send({ kind: 'stop' });
      while (this.receive(thread).kind !== 'stopped');
      thread.stop();
    } finally {
      roster?.stop();
    }
  }

  private openRoster(): Roster {
    return (this.roster ??= new (require('./roster') as typeof import('./roster')).Roster(
      this.isEmbedded,
    ));
  }

  private waitFor(thread: ServiceThread<LaunchRequest, LaunchReply>, id: number): Ending {
    for (;;) {
      const ending = this.endings.get(id);
      if (this.endings.delete(id) && ending) return ending;
      this.receive(thread);
    }
  }

  private receive(thread: ServiceThread<LaunchRequest, LaunchReply>): LaunchReply {
    const reply = thread.receive();
    if (reply.kind === 'ended') this.endings.set(reply.id, reply.ending);
    return reply;
  }
}
