// The threads of one shard. Each has pieces of its own, whose results stand in order in the part.
// Nothing is merged here, so a worker needs no more than the variables as BEGIN has left them.
import { availableParallelism } from 'node:os';
import { receiveMessageOnPort, workerData } from 'node:worker_threads';
import type { Plan } from '../../compiler/parallel/plan';
import { hasRoomForThreads } from '../../runtime/address-space';
import type { ErrorPlace } from '../../runtime/errors';
import type { WarningKind } from '../../runtime/formats/input-format';
import type { Runtime } from '../../runtime/runtime';
import type { Execution, RunOptions } from '../execution';
import { Gatherer } from './gatherer';
import type { PartWriter, PieceState } from './part-file';
import { PieceRunner } from './piece-runner';
import type { Cutter, Piece, Span } from './pieces';
import { Signal, type WorkerLink } from './protocol';
import type { ParallelOptions } from './sharing';
import { applySnapshot, OutOfOrder, type Snapshot, takeSnapshot } from './snapshot';
import { type StartedThread, startThread, stopThread } from './start-thread';

/** On less input, a thread would not make up for its start. */
const BLOCKS_WORTH_A_THREAD = 16;
/** Output waits in memory for its turn, so rules that print get shares of this size, in rounds. */
const BLOCKS_WITH_OUTPUT = 16;
const PIECES_AHEAD = 2;
const MOST_OUTPUT = 256 * 2 ** 20;
const MOST_WARNINGS = 1000;
/** A worker that dies says nothing. One that has read nothing for this long is given up. */
const SILENCE_MS = 10_000;

interface Setup {
  readonly plan: Plan;
  readonly options: RunOptions;
  readonly snapshot: Snapshot;
}

interface Warning {
  readonly message: string;
  readonly place: ErrorPlace | undefined;
  /** Either of these marks a warning that a run gives only once. */
  readonly kind: WarningKind | undefined;
  readonly isOnce: boolean;
}

interface Reply {
  readonly start: number;
  /** Missing if the main thread must run the piece itself, which also reports the error. */
  readonly state?: Required<PieceState>;
  readonly output: readonly Uint8Array[];
  readonly warnings: readonly Warning[];
}

/** The number of threads that so much input is worth. */
export function threadsFor({ start, end }: Span, parallel: ParallelOptions | undefined): number {
  if (!parallel) return 1;
  const worth = Math.floor((end - start) / (BLOCKS_WORTH_A_THREAD * parallel.blockBytes));
  return worth > 1 && hasRoomForThreads()
    ? Math.min(worth, parallel.jobs ?? availableParallelism())
    : 1;
}

export interface ShardRun {
  readonly execution: Execution;
  readonly plan: Plan;
  readonly runner: PieceRunner;
  readonly writer: PartWriter;
  readonly parallel: ParallelOptions | undefined;
}

/** Runs the rules on a span of the input, and writes its pieces. */
export function runPieces(run: ShardRun, cutter: Cutter, span: Span): void {
  const { execution, plan, runner, writer, parallel } = run;
  const threads = threadsFor(span, parallel);
  const rounds =
    parallel && threads > 1 && plan.prints !== 'nothing'
      ? Math.ceil((span.end - span.start) / (threads * BLOCKS_WITH_OUTPUT * parallel.blockBytes))
      : 1;
  const shares = Array.from({ length: threads * rounds }, (_, index) =>
    cutter.piecesOf(cutter.share(span, index, threads * rounds)),
  ).filter((pieces) => pieces.length > 0);
  // The main thread has the first share of each round.
  const workers = [undefined, ...startWorkers(run, Math.min(threads, shares.length) - 1)];
  const tasks = shares.flatMap((pieces, index) =>
    pieces.map((piece) => ({ piece, worker: workers[index % workers.length] })),
  );
  try {
    for (const { piece, worker } of tasks) worker?.give(piece);
    let position = span.start;
    for (const { piece, worker } of tasks) {
      if (piece.start < position) {
        worker?.drop();
        continue;
      }
      const reply = worker?.take(piece);
      if (worker) parallel?.onSettled?.(reply?.state !== undefined);
      if (reply?.state) {
        for (const warning of reply.warnings) repeatWarning(execution.runtime, warning);
        for (const bytes of reply.output) writer.write(bytes, 0, bytes.length);
      }
      const state = reply?.state ?? runner.run(piece);
      writer.endPiece(state);
      position = state.span.end;
    }
  } finally {
    for (const worker of workers) worker?.stop();
  }
}

/** There are fewer if the variables cannot travel, or no thread is to be had. */
function startWorkers({ execution, plan, parallel }: ShardRun, count: number): PieceWorker[] {
  const workers: PieceWorker[] = [];
  if (!parallel || count < 1) return workers;
  const plain = Object.entries(execution.options).filter(
    ([key, value]) => typeof value !== 'function' && key !== 'standard',
  );
  const own = { operands: [], assignments: [], progress: undefined };
  const options = { ...(Object.fromEntries(plain) as RunOptions), ...own };
  try {
    const setup = { plan, options, snapshot: takeSnapshot(execution.machine, plan) };
    while (workers.length < count)
      workers.push(new PieceWorker(startThread(parallel.workerScript, 'shard'), setup));
  } catch (error) {
    if (!(error instanceof OutOfOrder) && !(error instanceof Error && 'code' in error)) throw error;
  }
  return workers;
}

function repeatWarning(runtime: Runtime, { message, place, kind, isOnce }: Warning): void {
  const { warned, inputFormat: format } = runtime;
  if (warned.has(message) || (kind && format?.warned.has(kind))) return;
  if (isOnce) warned.add(message);
  if (kind) format?.warned.add(kind);
  runtime.writeWarning(message, place);
}

/** The main thread's handle on a worker. Pieces are taken or dropped in the order of giving. */
class PieceWorker {
  private readonly queue: Piece[] = [];
  private isLost = false;

  constructor(
    private readonly thread: StartedThread,
    setup: Setup,
  ) {
    thread.port.postMessage(setup);
  }

  give(piece: Piece): void {
    if (this.queue.push(piece) <= PIECES_AHEAD) this.thread.port.postMessage(piece);
  }

  take({ start }: Piece): Reply | undefined {
    let reply: Reply | undefined;
    do reply = this.receive();
    while (reply && reply.start !== start);
    this.drop();
    return reply;
  }

  drop(): void {
    const next = this.queue.at(PIECES_AHEAD);
    this.queue.shift();
    if (next) this.thread.port.postMessage(next);
  }

  stop(): void {
    stopThread(this.thread);
  }

  private receive(): Reply | undefined {
    const { port, signals } = this.thread;
    while (!this.isLost) {
      const replies = Atomics.load(signals, Signal.Replies);
      const reads = Atomics.load(signals, Signal.Progress);
      const reply = receiveMessageOnPort(port)?.message as Reply | undefined;
      if (reply) return reply;
      this.isLost =
        Atomics.wait(signals, Signal.Replies, replies, SILENCE_MS) === 'timed-out' &&
        Atomics.load(signals, Signal.Progress) === reads;
    }
    return undefined;
  }
}

/** If this thread was started as a worker of a shard, serves that shard and returns true. */
export function serveIfWorker(): boolean {
  const link = workerData as WorkerLink | null;
  if (link?.role !== 'tsawk-worker') return false;
  const { port, signals } = link;
  port.once('message', (setup: Setup) => {
    let server: PieceServer | undefined;
    port.on('message', (piece: Piece) => {
      try {
        server ??= new PieceServer(setup, () => Atomics.add(signals, Signal.Progress, 1));
        port.postMessage(server.run(piece));
      } catch {
        // The run stopped in the middle of a rule, so the next piece gets a new one.
        server = undefined;
        port.postMessage({ start: piece.start, output: [], warnings: [] } satisfies Reply);
      }
      Atomics.add(signals, Signal.Replies, 1);
      Atomics.notify(signals, Signal.Replies);
    });
  });
  return true;
}

/** A worker's side: runs pieces, and holds what they print and warn of. */
class PieceServer {
  private readonly runtime: Runtime;
  private readonly runner: PieceRunner;
  private readonly knownKinds: Set<WarningKind>;
  private readonly output: Uint8Array[] = [];
  private readonly warnings: Warning[] = [];
  private outputBytes = 0;

  constructor({ plan, options, snapshot }: Setup, onRead: () => void) {
    const gatherer = new Gatherer(plan, {
      ...options,
      hotAfter: 0,
      standard: {
        output: { write: (from, at, length) => this.hold(from, at, length), close: () => 0 },
        error: { write: () => undefined, close: () => 0 },
      },
      describeWarning: (message, place) => this.noteWarning(message, place),
    });
    const { runtime, machine } = gatherer.execution;
    this.runtime = runtime;
    this.knownKinds = new Set(runtime.inputFormat?.warned);
    this.runner = new PieceRunner(gatherer, plan, onRead);
    runtime.extensions?.load();
    applySnapshot(machine, snapshot);
    // The main thread has said what there is to say about the variables.
    this.warnings.length = 0;
  }

  run(piece: Piece): Reply {
    this.outputBytes = 0;
    const state = this.runner.run(piece);
    const { output, warnings } = this;
    return { start: piece.start, state, output: output.splice(0), warnings: warnings.splice(0) };
  }

  private hold(from: Buffer, at: number, length: number): void {
    if ((this.outputBytes += length) > MOST_OUTPUT) throw new OutOfOrder('too much output to hold');
    this.output.push(new Uint8Array(from.subarray(at, at + length)));
  }

  private noteWarning(message: string, place: ErrorPlace | undefined): string {
    const { runtime, knownKinds, warnings } = this;
    if (warnings.length === MOST_WARNINGS) throw new OutOfOrder('too many warnings to hold');
    const kind = [...(runtime.inputFormat?.warned ?? [])].find((each) => !knownKinds.has(each));
    if (kind) knownKinds.add(kind);
    warnings.push({ message, place, kind, isOnce: runtime.warned.has(message) });
    return '';
  }
}
