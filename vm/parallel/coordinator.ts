// The main thread's side of a parallel run:
// it divides the input ahead of itself, and merges on arrival.
//
//     file   | read | own | worker 1 | own | worker 2 | worker 1 | not yet divided |
//                   ^ offset                                     ^ planned
//
// Invariants:
// - The variables and the output are at all times those of a run in order.
// - A result is merged only between two records,
//   and only if all that its task took for granted has proved true.
// - Any result may be dropped. The main thread then reads those bytes itself.

import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Obstacle, type Plan } from '../../compiler/parallel/plan';
import { planParallelRun } from '../../compiler/parallel/planner';
import { hasRoomForThreads } from '../../runtime/address-space';
import type { ByteSource, OperandSource } from '../../runtime/io/channel';
import { isCompressedName, systemPath } from '../../runtime/io/file-names';
import { SystemError } from '../../runtime/io/system-error';
import { Counter } from '../../runtime/names';
import type { Runtime } from '../../runtime/runtime';
import type { Execution } from '../execution';
import { countSeparators, findCut, isAtCleanCut, readAt, type Seekable, Spool } from './cuts';
import { type Clock, createClock, Pace } from './pace';
import { FAR, type TaskInput, WorkerPool } from './pool';
import type { Reply } from './protocol';
import { type ParallelOptions, textBytesOf } from './sharing';
import { OutOfOrder } from './snapshot';
import { bytesDone, type PendingTask, type WorkerThread } from './thread';

/** A file of more blocks is cut into ranges, unless it is compressed. */
const LARGEST_WHOLE_FILE = 32;
/** What is held of a stream, in blocks. */
const SPOOL_BLOCKS = 32;

/** Returns nothing for a run that must stay on one thread. */
export function coordinate(
  execution: Execution,
  options: ParallelOptions,
): Coordinator | undefined {
  const jobs = options.jobs ?? availableParallelism();
  const plan = jobs > 1 && hasRoomForThreads() ? planParallelRun(options.compilation) : undefined;
  return plan && !(plan instanceof Obstacle) && !plan.futility
    ? new Coordinator(execution, plan, jobs, options)
    : undefined;
}

interface UpcomingFile {
  readonly name: string;
  readonly operand: number;
  readonly size: number;
  readonly version: string;
}

interface PresentFile {
  readonly name: string;
  readonly operand: number;
  /** Missing if the file cannot be cut. */
  readonly input: number | Spool | undefined;
  /** A guess, unless it is read by its descriptor. */
  readonly size: number;
  /** How far the main thread has got, and how far the file is divided among the threads. */
  offset: number;
  planned: number;
  /** The records from the main thread's place to `planned`, if they are being counted. */
  counted: { NR: number; FNR: number } | undefined;
}

/**
 * The main thread runs the program as it always does, and this is its source of input. Workers run
 * tasks that lie ahead. When the main thread arrives at one, it merges the result and skips the
 * bytes; if anything is amiss, it just reads on.
 */
export class Coordinator {
  private readonly runtime: Runtime;
  private readonly pool: WorkerPool;
  private readonly clock: Clock;
  private readonly pace: Pace;
  /** In the order of the input. */
  private pendingTasks: PendingTask[] = [];
  /**
   * The files up to the next assignment that are not yet given to any thread, and their total size.
   */
  private upcoming: UpcomingFile[] = [];
  private upcomingBytes = 0;
  private lastListed = 0;
  /**
   * The bytes that the main thread keeps for itself, from its place to the end of what is planned.
   */
  private ownBytes = 0;
  private blocksRead = 0;

  /** Of the whole files that were given, as they were before a worker opened them. */
  private readonly versions = new Map<number, string>();
  private isUnfit = false;

  constructor(
    private readonly execution: Execution,
    private readonly plan: Plan,
    private readonly jobs: number,
    private readonly options: ParallelOptions,
  ) {
    this.runtime = execution.runtime;
    this.clock = createClock(options.clock);
    this.pool = new WorkerPool(execution, plan, options, this.clock);
    this.pace = new Pace(options.blockBytes, this.clock);
  }

  /** Merges a whole file, if a worker has run it. */
  takeFile(operand: number): boolean {
    // What is left of earlier files lay beyond their end: they have shrunk.
    while (this.pendingTasks.length > 0 && this.pendingTasks[0].task.operand < operand)
      this.settle(false);
    const task = this.pendingTasks.at(0)?.task;
    if (task?.operand !== operand) return false;
    // The program itself may have written to it since.
    const isAsRead = this.versions.get(operand) === regularFile(task.name)?.version;
    this.versions.delete(operand);
    return this.settle(isAsRead) !== undefined;
  }

  share(source: OperandSource, name: string, operand: number): ByteSource {
    if (operand > this.lastListed) this.listUpcoming(operand);
    while (this.upcoming.length > 0 && this.upcoming[0].operand <= operand) this.takeUpcoming();
    while (this.pendingTasks.length > 0 && this.pendingTasks[0].task.operand < operand)
      this.settle(false);
    const file: PresentFile = {
      name,
      operand,
      input: source.file?.fd ?? this.spoolFor(source, name),
      size: textBytesOf(name, source.file?.size ?? 0),
      offset: 0,
      planned: 0,
      counted: undefined,
    };
    if (this.pendingTasks.length === 0) this.ownBytes = 0;
    else file.planned = file.size;
    return {
      read: (into, at, length) => this.read(file, source, into, at, length),
      close: () => source.close(),
    };
  }

  stop(): void {
    this.isUnfit = true;
    this.pendingTasks = [];
    this.pool.stop();
  }

  /**
   * Reading ahead must take nothing from a command or from the next reader,
   * and hold up no line of output.
   */
  private spoolFor(source: OperandSource, name: string): Spool | undefined {
    const { stops, deferral, prints } = this.plan;
    const isFile = source.file !== undefined;
    const isStandard = !isFile || name === '-';
    if (this.upcoming.length > 0 || this.pendingTasks.length > 0) return undefined;
    if (isStandard && (stops.length > 0 || deferral?.hasEffects)) return undefined;
    return new Spool(
      source,
      SPOOL_BLOCKS * this.options.blockBytes,
      !isFile && prints !== 'nothing',
    );
  }

  private read(
    file: PresentFile,
    source: ByteSource,
    into: Buffer,
    at: number,
    length: number,
  ): number {
    for (
      let range = this.nextRange(file);
      range?.from === file.offset;
      range = this.nextRange(file)
    ) {
      if (this.runtime.inputFormat?.pauseAtCut()) return 0;
      const { thread, task } = this.pendingTasks[0];
      file.offset += this.settle(isAtCleanCut(this.runtime, range.resumption))?.bytes ?? 0;
      if (task.generation !== thread.generation) this.takeBack(file);
      this.planAhead(file);
    }
    this.planAhead(file);
    const room = Math.min(
      length,
      this.options.blockBytes,
      (this.nextRange(file)?.from ?? Infinity) - file.offset,
    );
    if (room === 0) return this.read(file, source, into, at, length);
    const count = readOwn(file, source, into, at, room);
    file.offset += count;
    this.ownBytes = Math.max(0, this.ownBytes - count);
    this.blocksRead += count / this.options.blockBytes;
    this.pace.noteOwnBytes(count);
    return count;
  }

  /** Later ranges rest on what has just proved wrong, so they are better given anew. */
  private takeBack(file: PresentFile): void {
    if (this.pendingTasks.some(({ task }) => !task.range)) return;
    for (const pending of this.pendingTasks.splice(0)) {
      pending.isSettled = true;
      pending.thread.cancel(pending);
      pending.thread.generation++;
    }
    file.planned = file.offset;
    this.ownBytes = 0;
  }

  private nextRange({ operand }: PresentFile): PendingTask['task']['range'] {
    const task = this.pendingTasks.at(0)?.task;
    return task?.operand === operand ? task.range : undefined;
  }

  /** Deals with the first pending task, and returns the reply if that was merged. */
  private settle(isReached: boolean): Reply | undefined {
    const pending = this.pendingTasks.shift() as PendingTask;
    const { thread, task, size } = pending;
    const { clock } = this;
    const arrived = clock.now();
    const isCurrent = task.generation === thread.generation;
    const isUsable = isReached && this.pool.isStillValid(pending);
    const isLate = !isUsable || !thread.answersSoon(pending);
    const isWithdrawn = isLate && thread.withdraw(pending);
    if (isLate) thread.hurry(task);
    const reply = isUsable && !isWithdrawn ? thread.awaitReply(pending) : undefined;
    const answered = clock.now();
    const isMerged = reply !== undefined && this.pool.merge(pending, reply);
    pending.isSettled = true;
    this.options.onSettled?.(isMerged);
    if (isMerged) {
      this.ownBytes += size - bytesDone(pending, reply);
      this.pace.noteMerge(bytesDone(pending, reply), answered - arrived, clock.now() - answered);
      this.runtime.progress?.add(reply.bytes);
      return reply;
    }
    this.ownBytes += size;
    thread.cancel(pending);
    if (isCurrent && !isWithdrawn) thread.generation++;
    if (isCurrent && !(isWithdrawn && isUsable)) this.pace.noteFailure();
    return undefined;
  }

  private planAhead(file: PresentFile): void {
    const { pool, pace } = this;

    if (this.isUnfit || pace.isResting || !this.execution.isReadingRecords) return;
    if (file.planned <= file.offset) {
      file.planned = file.offset;
      file.counted = undefined;
    }
    const inThisFile = this.separator(file) === undefined ? 0 : restOf(file);
    try {
      const workers = pool.threads.length;
      const remaining = inThisFile + this.upcomingBytes;
      if (!pace.mergingPays(remaining)) return this.stop();
      if (!pool.isWorthASnapshot(this.blocksRead, remaining / this.options.blockBytes)) return;
      if (workers < this.jobs - 1 && pace.isWorthAnotherWorker(remaining, workers))
        pool.addWorker();

      for (const thread of pool.canShareOutput ? pool.threads : []) {
        for (
          let slot;
          (slot = thread.freeSlot()) !== undefined &&
          (this.giveRange(file, thread, slot) || this.giveFile(file, thread, slot));
        );
      }
    } catch (error) {
      // Variables that cannot travel, no thread to be had, or a file that cannot be read ahead:
      // reading in order will tell.
      if (!(error instanceof OutOfOrder) && !(error instanceof Error && 'code' in error))
        throw error;
      this.isUnfit = true;
    }
  }

  /** The byte behind which the file can be cut, if it can. */
  private separator({ input }: PresentFile): number | undefined {
    const { settings, inputFormat: format } = this.runtime;
    return input === undefined || (format && format.resumption() === undefined)
      ? undefined
      : settings.separatorByte;
  }

  private giveRange(file: PresentFile, thread: WorkerThread, slot: number): boolean {
    const { runtime, plan } = this;
    const { name, operand, input: source, planned } = file;
    const rest = restOf(file);
    const separator = this.separator(file);
    const isBeyond = (counter: 'NR' | 'FNR'): boolean =>
      runtime.numbers[counter === 'NR' ? Counter.NR : Counter.FNR] >= plan.needs[counter].beyond;
    if (source === undefined || separator === undefined || rest <= 0) return false;
    if (!isBeyond('NR') || !isBeyond('FNR')) return false;
    const isSpooled = source instanceof Spool;
    const length = Math.min(
      this.pace.rangeSize(thread, rest / this.jobs, plan.prints !== 'nothing'),
      isSpooled ? (SPOOL_BLOCKS * this.options.blockBytes) >> 3 : Infinity,
    );
    if (length === 0) return false;
    const gap = Math.max(0, this.bytesMeanwhile(thread, length));
    if (isSpooled && !source.fillTo(planned + gap + length, file.offset)) return false;
    const [input, size] = isSpooled
      ? [source.held, source.isExhausted ? source.end : Infinity]
      : [source, file.size];
    const cutAt = (offset: number): number | undefined =>
      findCut(input, offset, separator, runtime.inputFormat);
    const from = gap === 0 && planned > file.offset ? planned : cutAt(planned + gap);
    const to = from && cutAt(Math.min(from + length, Math.max(from, size - Math.ceil(length / 8))));
    if (!from || !to) return false;
    const counters = this.countersAt(file, input, from, to, separator);
    this.ownBytes += from - planned;
    file.planned = to;
    return this.give(
      thread,
      slot,
      {
        name,
        operand,
        range: { input, from, to, separator, resumption: runtime.inputFormat?.resumption() },
        ...counters,
      },
      to - from,
    );
  }

  private countersAt(
    file: PresentFile,
    input: Seekable,
    from: number,
    to: number,
    separator: number,
  ): { NR: number; FNR: number } {
    const {
      runtime: { heap, numbers },
      plan: { needs },
    } = this;
    if (!needs.NR.isCounted && !needs.FNR.isCounted)
      return { NR: FAR + Math.sign(numbers[Counter.NR] - numbers[Counter.FNR]), FNR: FAR };
    const { NR, FNR } = file.counted ?? { NR: numbers[Counter.NR], FNR: numbers[Counter.FNR] };
    const before = countSeparators(heap, input, file.planned, from, separator);
    const through = before + countSeparators(heap, input, from, to, separator);
    file.counted = { NR: NR + through, FNR: FNR + through };
    return { NR: NR + before, FNR: FNR + before };
  }

  /** Gives a worker the next file that it would finish before the main thread could. */
  private giveFile(file: PresentFile, thread: WorkerThread, slot: number): boolean {
    const { runtime, plan, upcoming } = this;
    const largest = LARGEST_WHOLE_FILE * this.options.blockBytes;
    const hasRangesLeft =
      this.separator(file) !== undefined && file.size - file.planned > largest / 2;
    if (
      hasRangesLeft ||
      plan.needs.NR.isCounted ||
      runtime.numbers[Counter.NR] < plan.needs.NR.beyond
    )
      return false;
    // Text that END makes the record is split like the rows of the last file,
    // which this thread must have seen.
    if (runtime.inputFormat && plan.recordInEnd === 'changed') return false;
    while (
      upcoming.length > 0 &&
      (upcoming[0].size <= largest || isCompressedName(upcoming[0].name))
    ) {
      this.ownBytes += Math.max(0, file.size - file.planned);
      file.planned = Math.max(file.planned, file.size);
      const { name, operand, size, version } = this.takeUpcoming();
      if (this.bytesMeanwhile(thread, size) < size) {
        this.versions.set(operand, version);
        return this.give(thread, slot, { name, operand, NR: FAR, FNR: 0 }, size);
      }
      this.ownBytes += size;
    }
    return false;
  }

  private give(thread: WorkerThread, slot: number, input: TaskInput, size: number): true {
    this.pendingTasks.push(this.pool.give(thread, slot, input, Math.max(size, 1)));
    return true;
  }

  private bytesMeanwhile(thread: WorkerThread, size: number): number {
    return this.pace.bytesMeanwhile(thread, size, {
      own: this.ownBytes,
      given: this.pendingTasks.reduce((sum, pending) => sum + pending.size, 0),
    });
  }

  private listUpcoming(present: number): void {
    this.pool.forgetSnapshot();
    this.upcoming = [];
    this.upcomingBytes = 0;
    this.lastListed = present;
    for (const { name, operand } of this.runtime.input.filesAhead()) {
      const { size, version } = regularFile(name) ?? {};
      if (size === undefined || version === undefined) break;
      this.upcoming.push({ name, operand, version, size: textBytesOf(name, size) });
      this.upcomingBytes += textBytesOf(name, size);
      this.lastListed = operand;
    }
  }

  private takeUpcoming(): UpcomingFile {
    const [next] = this.upcoming.splice(0, 1);
    this.upcomingBytes -= next.size;
    return next;
  }
}

/**
 * The bytes that are not yet divided. A stream of unknown size is taken to go on for as long again.
 */
function restOf({ input, size, planned }: PresentFile): number {
  if (!(input instanceof Spool)) return size - planned;
  return input.isExhausted
    ? input.end - planned
    : size > planned
      ? Math.max(size - planned, planned / 8)
      : 2 * planned;
}

function readOwn(
  { name, input, offset }: PresentFile,
  source: ByteSource,
  into: Buffer,
  at: number,
  length: number,
): number {
  if (input === undefined) return source.read(into, at, length);
  if (input instanceof Spool) return input.read(into, at, length, offset);
  try {
    return readAt(input, into, at, length, offset);
  } catch (error) {
    throw SystemError.from(error, `cannot read "${name}"`);
  }
}

function regularFile(name: string): Pick<UpcomingFile, 'size' | 'version'> | undefined {
  try {
    const stats = name === '-' || name.startsWith('/dev/') ? undefined : statSync(systemPath(name));
    return stats?.isFile()
      ? { size: stats.size, version: `${stats.ino} ${stats.size} ${stats.mtimeMs}` }
      : undefined;
  } catch {
    return undefined;
  }
}
