// The host of an embedded run, on the thread that does it:
// it stands for the caller's streams, functions and variables.
import { copyBytes } from '../../runtime/bytes';
import { AwkError, type ErrorPlace, messageAt } from '../../runtime/errors';
import type { Extension } from '../../runtime/extensions/api';
import { messageOf } from '../../runtime/extensions/guard';
import { VariablesView } from '../../runtime/extensions/values';
import type { ByteSink, ByteSource } from '../../runtime/io/channel';
import { type LoadedKernel, loadKernel } from '../../runtime/kernel/load';
import type { Stop } from '../../runtime/stop';
import { fromByteStringLossless, toByteStringLossless } from '../../runtime/text/utf8';
import type { Value } from '../api';
import type { Host } from '../job';
import { type Cloneable, type CloneableScalar, plain, plainEntries, store } from './values';

/**
 * What passes between a caller and its run. It is plain data, which can be sent to another thread.
 */
export interface Exchange {
  /** The compiler's, as bytes. */
  readonly warnings: string;
  readonly variables: ReadonlyMap<string, Cloneable>;
  readonly read: readonly string[];
  readonly functionNames: readonly string[];
  /** It has a time limit or a signal. */
  readonly isStoppable: boolean;
  readonly timeout: number;
}

/** Runs a program for a host, and returns its status. */
export type Runner = (host: Host) => number;

export type OutputName = 'output' | 'errorOutput';
export type CallReply = { readonly value: CloneableScalar } | { readonly failure: string };

/** How a run reaches its caller. */
export interface Caller {
  readonly stop: Stop;
  /** Returns nothing at the end. */
  read(): Uint8Array | undefined;
  /** Whether `read` will return at once, after waiting so long at most. */
  canReadWithin(milliseconds: number): boolean;
  /** The caller gets to keep the bytes. */
  write(channel: OutputName, bytes: Uint8Array<ArrayBuffer>): void;
  call(name: string, args: Value[]): CallReply;
}

export interface Failure {
  /** Without the place. */
  readonly message: string;
  readonly place?: ErrorPlace;
  readonly wasStopped?: boolean;
}

export type Outcome =
  | { readonly status: number; readonly variables: Record<string, Value> }
  | { readonly failure: Failure };

/**
 * Hands the heap's memory from one run to the next. V8 does not count it towards a collection, so
 * new reservations would pile up. It is held weakly, so that a thread that has stopped running awk
 * gives it back.
 */
class SpareMemory {
  /** There are several only if a run has started another. */
  private readonly spares: WeakRef<LoadedKernel>[] = [];

  lend<Result>(use: (memory: LoadedKernel) => Result): Result {
    const memory = this.spares.pop()?.deref() ?? loadKernel(true);
    try {
      return use(memory);
    } finally {
      this.spares.push(new WeakRef(memory));
    }
  }
}

const spareMemory = new SpareMemory();

export function runFor(caller: Caller, exchange: Exchange, run: Runner): Outcome {
  try {
    return spareMemory.lend((memory) => runIn(caller, exchange, run, memory));
  } catch (error) {
    const wasStopped = caller.stop.isDue;
    if (!(error instanceof AwkError))
      return { failure: { message: `internal error: ${messageOf(error)}`, wasStopped } };
    return {
      failure: {
        message: fromByteStringLossless(error.message),
        place: error.place && decodedPlace(error.place),
        wasStopped,
      },
    };
  }
}

export function describeWarning(message: string, place: ErrorPlace | undefined): string {
  return `${messageAt(`warning: ${message}`, place)}\n`;
}

function runIn(caller: Caller, exchange: Exchange, run: Runner, memory: LoadedKernel): Outcome {
  const { warnings, functionNames } = exchange;
  const standard = {
    input: sourceOf(caller),
    output: sinkOf(caller, 'output'),
    error: sinkOf(caller, 'errorOutput'),
  };
  standard.error.write(Buffer.from(warnings, 'latin1'), 0, warnings.length);
  let variables = {};
  const status = run({
    standard,
    memory,
    describeWarning,
    stop: exchange.isStoppable ? caller.stop : undefined,
    // A run with any extension checks each record for an input parser's fields.
    extensions:
      functionNames.length > 0 ? { functions: extensionFor(functionNames, caller) } : undefined,
    execute(prepare): number {
      const execution = prepare();
      const globals = new VariablesView(execution.runtime);
      store(globals, exchange.variables);
      const status = execution.run();
      caller.stop.check();
      variables = plainEntries(globals, exchange.read);
      return status;
    },
  });
  return { status, variables };
}

function extensionFor(names: readonly string[], caller: Caller): Extension {
  return (awk) => {
    for (const name of names) {
      awk.defineFunction(name, ['rest'], (args) => {
        const reply = caller.call(name, args.map(plain));
        if ('failure' in reply)
          throw new AwkError(toByteStringLossless(`function ${name}: ${reply.failure}`));
        return reply.value;
      });
    }
  };
}

function sourceOf(caller: Caller): ByteSource {
  let unread: Uint8Array | undefined = new Uint8Array(0);
  return {
    read(into, at, length): number {
      while (unread?.length === 0) unread = caller.read();
      if (!unread) return 0;
      const count = Math.min(length, unread.length);
      copyBytes(unread, into, at, count);
      unread = unread.subarray(count);
      return count;
    },
    isReadyWithin: (milliseconds) => unread?.length !== 0 || caller.canReadWithin(milliseconds),
    close: () => 0,
  };
}

function sinkOf(caller: Caller, channel: OutputName): ByteSink {
  return {
    write(from, at, length): void {
      if (length > 0) caller.write(channel, new Uint8Array(from.subarray(at, at + length)));
    },
    close: () => 0,
  };
}

function decodedPlace({ source, line, input }: ErrorPlace): ErrorPlace {
  return {
    source: fromByteStringLossless(source),
    line,
    input: input && { file: fromByteStringLossless(input.file), record: input.record },
  };
}
