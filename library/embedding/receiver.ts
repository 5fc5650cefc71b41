import { constants } from 'node:buffer';
import { AwkError, messageAt } from '../../runtime/errors';
import { messageOf } from '../../runtime/extensions/guard';
import { Stop } from '../../runtime/stop';
import { decode, encode } from '../../runtime/text/utf8';
import type { AwkFunction, Result, Value } from '../api';
import { AwkRunError } from '../errors';
import {
  type CallReply,
  type OutputName,
  type Exchange,
  type Failure,
  type Outcome,
  runFor,
  type Runner,
} from './caller';
import { cloneableScalar } from './values';

/** A reason of the caller's side to end a run. */
export interface Interruption {
  readonly kind: AwkRunError['kind'];
  readonly message: string;
  readonly cause?: unknown;
}

export const TOO_MUCH_OUTPUT =
  'the output is too long for a string: give `run` a stream to write to';

/**
 * The caller's side of a run: calls its functions, gathers its output,
 * and makes the result or the error.
 */
export class Receiver {
  /** The first one counts. */
  interruption: Interruption | undefined = undefined;
  private readonly gathered: Record<OutputName, Uint8Array[]> = { output: [], errorOutput: [] };
  private size = 0;
  private thrown: unknown = undefined;

  constructor(
    private readonly functions: Readonly<Record<string, AwkFunction>>,
    private readonly timeout: number,
  ) {}

  /** Returns false if there is no room. */
  gather(channel: OutputName, bytes: Uint8Array): boolean {
    this.size += bytes.length;
    return this.size <= constants.MAX_STRING_LENGTH && this.gathered[channel].push(bytes) > 0;
  }

  call(name: string, args: Value[]): CallReply | Promise<CallReply> {
    const reply = (value: unknown): CallReply => ({ value: cloneableScalar(value, 'its result') });
    const fail = (thrown: unknown): CallReply => ({ failure: messageOf((this.thrown = thrown)) });
    try {
      const result = this.functions[name](...args);
      return isThenable(result) ? Promise.resolve(result).then(reply).catch(fail) : reply(result);
    } catch (thrown) {
      return fail(thrown);
    }
  }

  conclude(outcome: Outcome): Result {
    const texts = {
      output: decode(Buffer.concat(this.gathered.output)),
      errorOutput: decode(Buffer.concat(this.gathered.errorOutput)),
    };
    if ('status' in outcome && !this.interruption)
      return { status: outcome.status, ...texts, variables: outcome.variables };
    const failure = 'failure' in outcome ? outcome.failure : { message: '' };
    const { kind, message, cause } = this.interruption ?? this.explain(failure);
    // A stream that fails is no fault of the line that happened to be running.
    const place = this.interruption?.kind === 'fatal' ? undefined : failure.place;
    throw new AwkRunError(messageAt(message, place), {
      kind,
      cause,
      ...texts,
      ...(place && { source: place.source, line: place.line, ...place.input }),
    });
  }

  private explain({ message, wasStopped }: Failure): Interruption {
    if (wasStopped)
      return { kind: 'timeout', message: `the time limit of ${this.timeout} ms was reached` };
    return { kind: 'fatal', message, cause: this.thrown };
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
}

/** Hosts a run on the caller's own thread. */
export function runHere(
  run: Runner,
  exchange: Exchange,
  receiver: Receiver,
  input: string | Uint8Array = '',
): Outcome {
  const unread = [typeof input === 'string' ? encode(input) : input];
  return runFor(
    {
      stop: new Stop({
        flag: new Int32Array(new SharedArrayBuffer(4)),
        deadline: process.uptime() + exchange.timeout / 1000,
      }),
      read: () => unread.pop(),
      canReadWithin: () => true,
      write(channel, bytes): void {
        if (!receiver.gather(channel, bytes)) throw new AwkError(TOO_MUCH_OUTPUT);
      },
      call(name, args) {
        const reply = receiver.call(name, args);
        return reply instanceof Promise
          ? { failure: 'it returned a promise, which runSync cannot wait for' }
          : reply;
      },
    },
    exchange,
    run,
  );
}
