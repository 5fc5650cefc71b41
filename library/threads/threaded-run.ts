import { setImmediate as nextTurn, setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '../../runtime/extensions/guard';
import { asBuffer } from '../../runtime/text/utf8';
import type { OutputStream, RunOptions } from '../api';
import type { CallReply, OutputName, Exchange, Outcome } from '../embedding/caller';
import { type Interruption, type Receiver, TOO_MUCH_OUTPUT } from '../embedding/receiver';
import type { Job } from '../job';
import { InputChunks } from './input-chunks';
import { type QueuedRun, type RunThread, ThreadPool } from './pool';
import type { Request } from './protocol';

/**
 * A run that is deep in one long operation gets this long to notice a stop,
 * and then loses its thread.
 */
const GRACE_MS = 1000;
/** Node fires a longer timer at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const CHANNELS = ['output', 'errorOutput'] as const;
const TITLES = { output: 'the output', errorOutput: 'the error output' };
const STOPPED: Outcome = { failure: { message: 'the run was stopped', wasStopped: true } };

const pool = new ThreadPool();

/**
 * Sees one run through on a thread of the pool,
 * and serves it with the caller's streams and functions.
 */
export class ThreadedRun implements QueuedRun {
  private readonly input: InputChunks;
  private readonly cleanUps: (() => void)[] = [];
  /** Only while the run has it. */
  private thread: RunThread | undefined = undefined;
  private settle: ((outcome: Outcome) => void) | undefined = undefined;

  constructor(
    private readonly job: Job,
    private readonly exchange: Exchange,
    private readonly receiver: Receiver,
    private readonly options: Omit<RunOptions, 'variables'>,
  ) {
    this.input = new InputChunks(options.input ?? '');
  }

  outcome(): Promise<Outcome> {
    return new Promise((settle) => {
      const { signal } = this.options;
      const abort = (): void =>
        this.interrupt({ kind: 'aborted', message: 'the run was aborted', cause: signal?.reason });
      this.settle = settle;
      if (signal?.aborted) return abort();
      if (signal) this.cleanUps.push(signalWatchers.watch(signal, abort));
      for (const channel of CHANNELS) {
        const stream = this.options[channel];
        if (stream)
          this.cleanUps.push(
            streamWatchers.watch(stream, (error) => this.loseOutput(channel, error)),
          );
      }
      pool.enqueue(this);
    });
  }

  start(thread: RunThread): void {
    const { job, exchange, input, options } = this;
    this.thread = thread;
    const hasStreams = CHANNELS.some((channel) => options[channel]);
    thread.begin({ kind: 'job', job, exchange, input: input.whole(), hasStreams }, (request) =>
      this.serve(request),
    );
  }

  failToStart(error: unknown): void {
    this.finish({ failure: { message: `cannot start a thread: ${messageOf(error)}` } });
  }

  private serve(request: Request): void {
    switch (request.kind) {
      case 'begun':
        return this.terminateAfter(this.exchange.timeout + GRACE_MS);
      case 'read':
        return void this.read();
      case 'write':
        return this.write(request.channel, request.bytes);
      case 'done':
        return this.finish(request.outcome);
      case 'call': {
        if (this.receiver.interruption) return;
        const answer = (reply: CallReply): void => this.thread?.answer({ kind: 'reply', reply });
        const reply = this.receiver.call(request.name, request.args);
        return reply instanceof Promise ? void reply.then(answer) : answer(reply);
      }
    }
  }

  private async read(): Promise<void> {
    try {
      const bytes = await this.input.next();
      this.thread?.answer({ kind: 'chunk', bytes }, bytes && [bytes.buffer]);
    } catch (cause) {
      this.interrupt({
        kind: 'fatal',
        message: `cannot read the input: ${messageOf(cause)}`,
        cause,
      });
    }
  }

  private write(channel: OutputName, bytes: Uint8Array): void {
    const stream = this.options[channel];
    const written = (error?: unknown): void =>
      error ? this.loseOutput(channel, error) : this.thread?.confirmWrite();
    try {
      if (stream) stream.write(asBuffer(bytes), written);
      else if (this.receiver.gather(channel, bytes)) written();
      else this.interrupt({ kind: 'fatal', message: TOO_MUCH_OUTPUT }, true);
    } catch (error) {
      written(error);
    }
  }

  private loseOutput(channel: OutputName, cause: unknown): void {
    this.interrupt(
      {
        kind: 'fatal',
        message: `cannot write to ${TITLES[channel]}: ${cause ? messageOf(cause) : 'it was closed'}`,
        cause,
      },
      true,
    );
  }

  private interrupt(interruption: Interruption, isOutputLost = false): void {
    if (!this.settle) return;
    this.receiver.interruption ??= interruption;
    if (!this.thread) return this.finish(STOPPED);
    this.thread.stop(isOutputLost);
    // Any other run would leave its commands behind, so it goes on to its next read, write or call.
    if (this.exchange.isStoppable) this.terminateAfter(GRACE_MS);
  }

  private terminateAfter(milliseconds: number): void {
    if (milliseconds > LONGEST_TIMER_MS) return;
    const timer = setTimeout(() => void this.terminate(), milliseconds);
    this.cleanUps.push(() => clearTimeout(timer));
  }

  private async terminate(): Promise<void> {
    // After a busy event loop, timers fire before the news that the run has ended.
    await nextTurn();
    if (!this.settle) return;
    // A thread that is blocked in a system call does not end until that returns.
    const timer = new AbortController();
    await Promise.race([
      this.thread?.terminate(),
      delay(GRACE_MS, undefined, { signal: timer.signal }),
    ]);
    timer.abort();
    this.finish(STOPPED);
  }

  private finish(outcome: Outcome): void {
    const { thread, settle } = this;
    if (!settle) return;
    this.thread = this.settle = undefined;
    for (const cleanUp of this.cleanUps) cleanUp();
    this.input.close();
    if (thread) pool.release(thread);
    else pool.dequeue(this);
    settle(outcome);
  }
}

type Listener = (error?: Error) => void;
type Unwatch = () => void;

/**
 * Lets many runs watch one signal or stream through one listener,
 * as Node prints a warning for more than ten.
 */
class Watchers<Target extends object> {
  private readonly watched = new WeakMap<
    Target,
    { readonly listeners: Set<Listener>; readonly detach: Unwatch }
  >();

  constructor(private readonly attach: (target: Target, listener: Listener) => Unwatch) {}

  watch(target: Target, listener: Listener): Unwatch {
    const listeners = this.watched.get(target)?.listeners ?? new Set();
    const detach =
      this.watched.get(target)?.detach ??
      this.attach(target, (error) => listeners.forEach((each) => each(error)));
    this.watched.set(target, { listeners: listeners.add(listener), detach });
    return () => {
      if (!listeners.delete(listener) || listeners.size > 0) return;
      this.watched.delete(target);
      detach();
    };
  }
}

const signalWatchers = new Watchers<AbortSignal>((signal, listener) => {
  const onAbort = (): void => listener();
  signal.addEventListener('abort', onAbort);
  return () => signal.removeEventListener('abort', onAbort);
});

const streamWatchers = new Watchers<OutputStream>((stream, listener) => {
  const onClose = (): void => listener();
  stream.on('error', listener);
  stream.on('close', onClose);
  return () => {
    stream.off('close', onClose);
    // A stream may emit its error well after a write has reported it,
    // and one without a listener ends the process.
    if (!(stream as { errored?: unknown }).errored) stream.off('error', listener);
  };
});
