import { closeSync, existsSync, openSync, realpathSync } from 'node:fs';
import type { MessagePort, Worker } from 'node:worker_threads';
import { freeAddressSpace } from '../address-space';
import { AwkError } from '../errors';
import { milliseconds } from './backoff';
import type { DescriptorPool } from './descriptor-pool';
import { codeOf, denialOf } from './system-error';

/** A thread's event loop takes four. Node does not fail cleanly if its first children find none. */
const DESCRIPTORS_NEEDED = 16;
/** Node reports a thread that fails to start through the event loop, which never turns here. */
const START_LIMIT_MS = 20_000;
/** A service has little code, and by default V8 would reserve up to 512 MB for it. */
const CODE_RANGE_MB = 16;
const ADDRESS_SPACE_NEEDED = 112 * 2 ** 20;
/**
 * Once a wait's time is up, so many replies are still taken.
 * A stream that never pauses must not keep us.
 */
const MOST_LATE_REPLIES = 64;

export interface ThreadScope<Reply> {
  readonly load: NodeJS.Require;
  reply(message: Reply): void;
}

/**
 * Sets up a thread and returns its request handler. It travels there as source text, so it must
 * refer to nothing outside itself but globals, its scope and its `parts`, which are functions under
 * the same rule.
 */
export interface Service<Request, Reply, Parts extends unknown[]> {
  (scope: ThreadScope<Reply>, ...parts: Parts): (request: Request) => void;
}

type Envelope<Reply> = { readonly reply: Reply } | { readonly crash: string };

interface Wiring {
  readonly port: MessagePort;
  /** Counts the messages sent, plus one for having started. */
  readonly counter: Int32Array;
}

/**
 * A worker thread that is spoken to synchronously.
 * It does the work that needs an event loop or a second core.
 */
export class ServiceThread<Request, Reply> {
  /** A thread that has failed owes no more replies, so none may be waited for. */
  private failure: string | undefined;

  private constructor(
    private readonly worker: Worker,
    private readonly wiring: Wiring,
    private readonly takeMessage: () => Envelope<Reply> | undefined,
  ) {}

  /** Returns at once; requests queue up until the thread runs. */
  static start<Request, Reply, Parts extends ((...args: never[]) => unknown)[]>(
    pool: DescriptorPool,
    service: Service<Request, Reply, Parts>,
    ...parts: Parts
  ): ServiceThread<Request, Reply> {
    const { MessageChannel, receiveMessageOnPort, Worker } =
      require('node:worker_threads') as typeof import('node:worker_threads');
    if (freeAddressSpace() < ADDRESS_SPACE_NEEDED)
      throw new AwkError(
        'cannot start a worker thread: too little address space is left (ulimit -v)',
      );
    if (process.permission?.has('worker') === false)
      throw new AwkError(`cannot start a worker thread: ${denialOf('WorkerThreads')}`);
    pool.reserve(DESCRIPTORS_NEEDED);
    const { port1: port, port2: farPort } = new MessageChannel();
    const counter = new Int32Array(new SharedArrayBuffer(4));
    // A build that keeps function names wraps them in calls of __name.
    const source = `const __name = (value) => value; (${runService})(require, ${service}, [${parts.join()}]);`;
    const start = (): Worker =>
      new Worker(source, {
        eval: true,
        workerData: { port: farPort, counter } satisfies Wiring,
        transferList: [farPort],
        execArgv: [],
        env: {},
        resourceLimits: { codeRangeSizeMb: CODE_RANGE_MB },
        // Otherwise Node sets up process.stdout and process.stderr,
        // which makes their pipes non-blocking.
        stdout: true,
        stderr: true,
        trackUnmanagedFds: false,
      });
    const worker = hasWorkingFolder() ? start() : startElsewhere(start, counter);
    worker.on('error', () => {}).unref();
    return new ServiceThread(
      worker,
      { port, counter },
      () => receiveMessageOnPort(port)?.message as Envelope<Reply> | undefined,
    );
  }

  send(request: Request): void {
    this.wiring.port.postMessage(request);
  }

  receive(): Reply {
    return this.receiveWithin(Infinity) as Reply;
  }

  /** Handles replies until the condition holds, and returns false if the time is up first. */
  handleUntil(isReady: () => boolean, handle: (reply: Reply) => void, limitMs: number): boolean {
    const deadline = milliseconds() + limitMs;
    let overtime = MOST_LATE_REPLIES;
    while (!isReady()) {
      const left = deadline - milliseconds();
      const reply = left > 0 || overtime-- > 0 ? this.receiveWithin(left) : undefined;
      if (reply === undefined) return false;
      handle(reply);
    }
    return true;
  }

  /** Returns undefined if no reply comes in time. */
  private receiveWithin(limitMs: number): Reply | undefined {
    const { counter } = this.wiring;
    while (this.failure === undefined) {
      const sent = Atomics.load(counter, 0);
      const envelope = this.takeMessage();
      if (envelope && 'reply' in envelope) return envelope.reply;
      if (envelope) this.failure = `a worker thread failed: ${envelope.crash}`;
      else if (sent === 0 && Atomics.wait(counter, 0, 0, START_LIMIT_MS) === 'timed-out')
        this.failure = 'cannot start a worker thread';
      else if (Atomics.wait(counter, 0, sent, Math.max(limitMs, 0)) === 'timed-out')
        return undefined;
    }
    throw new AwkError(this.failure);
  }

  stop(): void {
    this.wiring.port.close();
    void this.worker.terminate();
    this.worker.unref();
  }
}

function hasWorkingFolder(): boolean {
  try {
    // `process.cwd` would answer from memory.
    return realpathSync.native('.') !== '';
  } catch (error) {
    return codeOf(error) !== 'ENOENT';
  }
}

/**
 * Node cannot start a thread in a folder that was removed. Only /proc offers a way back into one.
 */
function startElsewhere(start: () => Worker, counter: Int32Array): Worker {
  const { isMainThread } = require('node:worker_threads') as typeof import('node:worker_threads');
  if (!isMainThread || !existsSync('/proc/self/fd'))
    throw new AwkError('cannot start a worker thread: the working directory was removed');
  const folder = openSync('.', 'r');
  process.chdir('/');
  try {
    const worker = start();
    Atomics.wait(counter, 0, 0, START_LIMIT_MS);
    return worker;
  } finally {
    process.chdir(`/proc/self/fd/${folder}`);
    closeSync(folder);
  }
}

function runService<Request, Reply>(
  load: NodeJS.Require,
  service: Service<Request, Reply, unknown[]>,
  parts: unknown[],
): void {
  const { port, counter } = (load('node:worker_threads') as typeof import('node:worker_threads'))
    .workerData as Wiring;
  const wake = (): void => {
    Atomics.add(counter, 0, 1);
    Atomics.notify(counter, 0);
  };
  const post = (envelope: Envelope<Reply>): void => {
    port.postMessage(envelope);
    wake();
  };
  process.on('uncaughtException', (error) => post({ crash: error.message }));
  port.on('message', service({ load, reply: (reply) => post({ reply }) }, ...parts));
  wake();
}
