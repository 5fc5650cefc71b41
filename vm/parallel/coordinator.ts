import { readSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Obstacle, type Plan } from '../../compiler/parallel/plan';
import { planParallelRun } from '../../compiler/parallel/planner';
import { hasRoomForThreads } from '../../runtime/address-space';
import { isCompressedName } from '../../runtime/io/archives';
import type { ByteSource, OperandSource } from '../../runtime/io/channel';
import { systemPath } from '../../runtime/io/file-names';
import { SystemError } from '../../runtime/io/system-error';
import { Counter } from '../../runtime/names';
import type { Runtime } from '../../runtime/runtime';
import type { Execution } from '../execution';
import { countSeparators, findCut, isAtCleanCut } from './cuts';
import { type Clock, createClock, Pace } from './pace';
import { FAR, type TaskInput, WorkerPool } from './pool';
import type { Reply } from './protocol';
import { type ParallelOptions, textBytesOf } from './sharing';
import { OutOfOrder } from './snapshot';
import { bytesDone, type PendingTask, type WorkerThread } from './thread';

/** A file of more blocks is cut into ranges, unless it is compressed. */
const LARGEST_WHOLE_FILE = 32;
/** After so many wasted tasks in a row, the input is taken to be unfit. */
const MOST_FAILURES = 8;

/** Returns nothing for a run that must stay on one thread. */
export function coordinate(
  execution: Execution,
  options: ParallelOptions,
): Coordinator | undefined {
  const jobs = options.jobs ?? availableParallelism();
  const plan = jobs > 1 && hasRoomForThreads() ? planParallelRun(options.compilation) : undefined;
  return plan && !(plan instanceof Obstacle)
    ? new Coordinator(execution, plan, jobs, options)
    : undefined;
}

interface PresentFile {
  readonly name: string;
  readonly operand: number;
  /** Missing if the file cannot be cut. */
  readonly fd: number | undefined;
  readonly size: number;
  /** How far the main thread has got, and how far the file is divided among the threads. */
  offset: number;
  planned: number;
  /** The records from the main thread's place to `planned`, if they are being counted. */
  counted: { NR: number; FNR: number } | undefined;
}

/**
 * The main thread runs the program as it always does, and this is its source of input. Workers run tasks that lie ahead.
 * When the main thread arrives at one, it merges the result and skips the bytes; if anything is amiss, it just reads on.
 * So the variables and the output are at all times those of a run in order.
 */
export class Coordinator {
  private readonly runtime: Runtime;
  private readonly pool: WorkerPool;
  private readonly clock: Clock;
  private readonly pace: Pace;
  /** In the order of the input. */
  private pendingTasks: PendingTask[] = [];
  /** The files up to the next assignment that are not yet given to any thread, and their total size. */
  private upcoming: { readonly name: string; readonly operand: number; readonly size: number }[] =
    [];
  private upcomingBytes = 0;
  private lastListed = 0;
  /** The bytes that the main thread keeps for itself, from its place to the end of what is planned. */
  private ownBytes = 0;

  private failures = 0;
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
    return this.pendingTasks[0]?.task.operand === operand && this.settle(true) !== undefined;
  }

  share(source: OperandSource, name: string, operand: number): ByteSource {
    if (operand > this.lastListed) this.listUpcoming(operand);
    while (this.upcoming.length > 0 && this.upcoming[0].operand <= operand) this.takeUpcoming();
    const fd = source.file?.fd;
    const file: PresentFile = {
      name,
      operand,
      fd,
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
    this.pool.stop();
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
      file.offset += this.settle(isAtCleanCut(this.runtime, range.resumption))?.bytes ?? 0;
      this.planAhead(file);
    }
    this.planAhead(file);
    const room = Math.min(
      length,
      this.options.blockBytes,
      (this.nextRange(file)?.from ?? Infinity) - file.offset,
    );
    if (room === 0) return this.read(file, source, into, at, length);
    const count =
      file.fd === undefined ? source.read(into, at, room) : readAt(file, file.fd, into, at, room);
    file.offset += count;
    this.ownBytes = Math.max(0, this.ownBytes - count);
    this.pace.noteOwnBytes(count);
    return count;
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
      this.failures = 0;
      this.ownBytes += size - bytesDone(pending, reply);
      this.pace.noteMerge(bytesDone(pending, reply), answered - arrived, clock.now() - answered);
      this.runtime.progress?.add(reply.bytes);
      return reply;
    }
    this.ownBytes += size;
    thread.cancel(pending);
    if (isCurrent && !isWithdrawn) thread.generation++;
    if (isCurrent && !(isWithdrawn && isUsable)) this.failures++;
    return undefined;
  }

  private planAhead(file: PresentFile): void {
    const { pool, pace } = this;
    const hasGivenUp = this.failures >= MOST_FAILURES || !pace.mergingPays;
    if (hasGivenUp || this.isUnfit || !this.execution.isReadingRecords) return;
    if (file.planned <= file.offset) {
      file.planned = file.offset;
      file.counted = undefined;
    }
    const inThisFile = this.separator(file) === undefined ? 0 : file.size - file.planned;
    try {
      const workers = pool.threads.length;
      const remaining = inThisFile + this.upcomingBytes;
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
      // Variables that cannot travel, no thread to be had, or a file that cannot be read ahead: reading in order will tell.
      if (!(error instanceof OutOfOrder) && !(error instanceof Error && 'code' in error))
        throw error;
      this.isUnfit = true;
    }
  }

  /** The byte behind which the file can be cut, if it can. */
  private separator({ fd }: PresentFile): number | undefined {
    const { settings, inputFormat: format } = this.runtime;
    return fd === undefined || (format && format.resumption() === undefined)
      ? undefined
      : settings.separatorByte;
  }

  private giveRange(file: PresentFile, thread: WorkerThread, slot: number): boolean {
    const { runtime, plan } = this;
    const { name, operand, fd, size, planned } = file;
    const separator = this.separator(file);
    const isBeyond = (counter: 'NR' | 'FNR'): boolean =>
      runtime.numbers[counter === 'NR' ? Counter.NR : Counter.FNR] >= plan.needs[counter].beyond;
    if (fd === undefined || separator === undefined || planned >= size) return false;
    if (!isBeyond('NR') || !isBeyond('FNR')) return false;
    const length = this.pace.rangeSize(
      thread,
      (size - planned) / this.jobs,
      plan.prints !== 'nothing',
    );
    if (length === 0) return false;
    const gap = this.bytesMeanwhile(thread, length);
    const from =
      gap <= 0 && planned > file.offset
        ? planned
        : findCut(fd, planned + Math.max(gap, 0), separator, runtime.inputFormat);
    const to =
      from &&
      findCut(
        fd,
        Math.min(from + length, Math.max(from, size - Math.ceil(length / 8))),
        separator,
        runtime.inputFormat,
      );
    if (!from || !to) return false;
    const counters = this.countersAt(file, fd, from, to, separator);
    this.ownBytes += from - planned;
    file.planned = to;
    return this.give(
      thread,
      slot,
      {
        name,
        operand,
        range: { fd, from, to, separator, resumption: runtime.inputFormat?.resumption() },
        ...counters,
      },
      to - from,
    );
  }

  private countersAt(
    file: PresentFile,
    fd: number,
    from: number,
    to: number,
    separator: number,
  ): { NR: number; FNR: number } {
    const {
      runtime: { heap, numbers },
      plan: { needs },
    } = this;
    if (!needs.NR.isCounted && !needs.FNR.isCounted) return { NR: FAR, FNR: FAR };
    const { NR, FNR } = file.counted ?? { NR: numbers[Counter.NR], FNR: numbers[Counter.FNR] };
    const before = countSeparators(heap, fd, file.planned, from, separator);
    const through = before + countSeparators(heap, fd, from, to, separator);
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
    // Text that END makes the record is split like the rows of the last file, which this thread must have seen.
    if (runtime.inputFormat && plan.recordInEnd === 'changed') return false;
    while (
      upcoming.length > 0 &&
      (upcoming[0].size <= largest || isCompressedName(upcoming[0].name))
    ) {
      this.ownBytes += Math.max(0, file.size - file.planned);
      file.planned = Math.max(file.planned, file.size);
      const { name, operand, size } = this.takeUpcoming();
      if (this.bytesMeanwhile(thread, size) < size)
        return this.give(thread, slot, { name, operand, NR: FAR, FNR: 0 }, size);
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
      const size = sizeOfRegularFile(name);
      if (size === undefined) break;
      this.upcoming.push({ name, operand, size: textBytesOf(name, size) });
      this.upcomingBytes += textBytesOf(name, size);
      this.lastListed = operand;
    }
  }

  private takeUpcoming(): Coordinator['upcoming'][number] {
    const [next] = this.upcoming.splice(0, 1);
    this.upcomingBytes -= next.size;
    return next;
  }
}

function readAt(
  { name, offset }: PresentFile,
  fd: number,
  into: Buffer,
  at: number,
  length: number,
): number {
  try {
    return readSync(fd, into, at, length, offset);
  } catch (error) {
    throw SystemError.from(error, `cannot read "${name}"`);
  }
}

function sizeOfRegularFile(name: string): number | undefined {
  try {
    const stats = name === '-' || name.startsWith('/dev/') ? undefined : statSync(systemPath(name));
    return stats?.isFile() ? stats.size : undefined;
  } catch {
    return undefined;
  }
}
