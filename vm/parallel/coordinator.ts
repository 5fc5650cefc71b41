import { readSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Obstacle, type Plan } from '../../compiler/parallel/plan';
import { planParallelRun } from '../../compiler/parallel/planner';
import type { ByteSource, Operand } from '../../runtime/io/channel';
import { isCompressedName } from '../../runtime/io/compressed/archives';
import { SystemError } from '../../runtime/io/system-error';
import { systemPath } from '../../runtime/io/system-names';
import { hasRoomForThreads } from '../../runtime/memory/address-space';
import type { Runtime } from '../../runtime/runtime';
import { Counter } from '../../runtime/variables/special-names';
import type { Execution } from '../execution';
import { now } from './clock';
import { Crew, FAR, type Part } from './crew';
import { countSeparators, findCut, isAtCleanCut } from './cuts';
import type { ParallelOptions } from './options';
import { Pace } from './pace';
import { OutOfOrder } from './portable';
import type { Reply } from './protocol';
import { type Claim, weightDone, type WorkerThread } from './thread';
import { weightOf } from './weight';

const MB = 1024 * 1024;
/** Workers are looked after whenever the main thread has read so much. */
const PLANNING_BYTES = MB / 2;
/** A larger file is cut into blocks, unless it is compressed. */
const LARGEST_WHOLE_FILE = 32 * MB;
/** After so many wasted parts in a row, the input is taken to be unfit. */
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
 * The main thread runs the program as it always does, and this is its source of input. Workers run parts that lie ahead.
 * When the main thread arrives at one, it merges the result and skips the bytes; if anything is amiss, it just reads on.
 * So the variables and the output are at all times those of a run in order.
 */
export class Coordinator {
  private readonly runtime: Runtime;
  private readonly crew: Crew;
  private readonly pace = new Pace();
  /** In the order of the input. */
  private claims: Claim[] = [];
  /** The files up to the next assignment that are not yet given to any thread, and their total weight. */
  private upcoming: { readonly name: string; readonly operand: number; readonly weight: number }[] =
    [];
  private upcomingWeight = 0;
  private lastListed = 0;
  /** The bytes that the main thread keeps for itself, from its place to the end of what is planned. */
  private ownBytes = 0;
  private unplannedBytes = PLANNING_BYTES;
  private failures = 0;
  private isUnfit = false;
  private isTuned = false;

  constructor(
    private readonly execution: Execution,
    private readonly plan: Plan,
    private readonly jobs: number,
    private readonly options: ParallelOptions,
  ) {
    this.runtime = execution.runtime;
    this.crew = new Crew(execution, plan, options);
  }

  /** Merges a whole file, if a worker has run it. */
  takeFile(operand: number): boolean {
    // What is left of earlier files lay beyond their end: they have shrunk.
    while (this.claims.length > 0 && this.claims[0].task.operand < operand) this.settle(false);
    return this.claims[0]?.task.operand === operand && this.settle(true) !== undefined;
  }

  share(source: Operand, name: string, operand: number): ByteSource {
    if (operand > this.lastListed) this.listUpcoming(operand);
    while (this.upcoming.length > 0 && this.upcoming[0].operand <= operand) this.takeUpcoming();
    const fd = source.file?.fd;
    const file: PresentFile = {
      name,
      operand,
      fd,
      size: weightOf(name, source.file?.size ?? 0),
      offset: 0,
      planned: 0,
      counted: undefined,
    };
    if (this.claims.length === 0) this.ownBytes = 0;
    else file.planned = file.size;
    return {
      read: (into, at, length) => this.read(file, source, into, at, length),
      close: () => source.close(),
    };
  }

  stop(): void {
    this.crew.stop();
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
      file.offset += this.settle(isAtCleanCut(this.runtime, range.resumption))?.bytes ?? 0;
      this.planAhead(file);
    }
    if ((this.unplannedBytes += length) >= PLANNING_BYTES || this.options.blockBytes !== undefined)
      this.planAhead(file);
    const room = Math.min(
      length,
      this.options.blockBytes ?? Infinity,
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

  private nextRange({ operand }: PresentFile): Claim['task']['range'] {
    const task = this.claims.at(0)?.task;
    return task?.operand === operand ? task.range : undefined;
  }

  /** Deals with the first claim, and returns the reply if that was merged. */
  private settle(isReached: boolean): Reply | undefined {
    const claim = this.claims.shift() as Claim;
    const { thread, task, weight } = claim;
    const arrived = now();
    const isCurrent = task.generation === thread.generation;
    const isUsable = isReached && this.crew.isStillValid(claim);
    const isWithdrawn =
      (!isUsable || this.options.blockBytes === undefined) && thread.withdraw(claim);
    if (this.options.blockBytes === undefined) thread.hurry(task);
    const reply = isUsable && !isWithdrawn ? thread.awaitReply(claim) : undefined;
    const answered = now();
    const isMerged = reply !== undefined && this.crew.merge(claim, reply);
    claim.isSettled = true;
    this.options.onSettled?.(isMerged);
    if (isMerged) {
      this.failures = 0;
      this.ownBytes += weight - weightDone(claim, reply);
      this.pace.noteMerge(weightDone(claim, reply), answered - arrived, now() - answered);
      this.runtime.progress?.add(reply.bytes);
      return reply;
    }
    this.ownBytes += weight;
    thread.cancel(claim);
    if (isCurrent && !isWithdrawn) thread.generation++;
    if (isCurrent && !(isWithdrawn && isUsable)) this.failures++;
    return undefined;
  }

  private planAhead(file: PresentFile): void {
    const {
      crew,
      pace,
      options: { blockBytes },
    } = this;
    this.unplannedBytes = 0;
    const hasGivenUp =
      blockBytes === undefined && (this.failures >= MOST_FAILURES || !pace.mergingPays);
    if (hasGivenUp || this.isUnfit || !this.execution.isReadingRecords) return;
    if (file.planned <= file.offset) {
      file.planned = file.offset;
      file.counted = undefined;
    }
    const inThisFile = this.separator(file) === undefined ? 0 : file.size - file.planned;
    try {
      if (crew.threads.length < this.jobs - 1)
        this.considerHiring(inThisFile + this.upcomingWeight);
      if (!this.isTuned && crew.isReady) this.tuneEngine();
      for (const thread of crew.canShareOutput ? crew.threads : []) {
        for (
          let seat;
          (seat = thread.freeSeat()) !== undefined &&
          (this.giveBlock(file, thread, seat) || this.giveFile(file, thread, seat));
        );
      }
    } catch (error) {
      // Variables that cannot travel, no thread to be had, or a file that cannot be read ahead: reading in order will tell.
      if (!(error instanceof OutOfOrder) && !(error instanceof Error && 'code' in error))
        throw error;
      this.isUnfit = true;
    }
  }

  private considerHiring(remaining: number): void {
    const {
      crew,
      pace,
      options: { blockBytes },
    } = this;
    if (
      blockBytes === undefined
        ? !pace.isWorthAnotherWorker(remaining, crew.threads.length)
        : remaining === 0
    )
      return;
    const thread = crew.hire();
    if (blockBytes !== undefined) thread.waitUntilReady();
  }

  private tuneEngine(): void {
    this.isTuned = true;
    this.options.tuneEngine?.();
    this.execution.tiers.renewRecordStep();
  }

  /** The byte behind which the file can be cut, if it can. */
  private separator({ fd }: PresentFile): number | undefined {
    const { settings, format } = this.runtime;
    return fd === undefined || (format && format.resumption() === undefined)
      ? undefined
      : settings.separatorByte;
  }

  private giveBlock(file: PresentFile, thread: WorkerThread, seat: number): boolean {
    const {
      runtime,
      plan,
      options: { blockBytes },
    } = this;
    const { name, operand, fd, size, planned } = file;
    const separator = this.separator(file);
    const isBeyond = (need: number, counter: Counter): boolean =>
      need === Infinity || runtime.numbers[counter] >= need;
    if (
      fd === undefined ||
      separator === undefined ||
      planned >= size ||
      !isBeyond(plan.needs.NR, Counter.NR) ||
      !isBeyond(plan.needs.FNR, Counter.FNR)
    )
      return false;
    const length =
      blockBytes ??
      this.pace.blockSize(thread, (size - planned) / this.jobs, plan.prints !== 'nothing');
    if (length === 0) return false;
    const gap = blockBytes === undefined ? this.bytesMeanwhile(thread, length) : seat * blockBytes;
    const from =
      gap <= 0 && planned > file.offset
        ? planned
        : findCut(fd, planned + Math.max(gap, 0), separator, runtime.options);
    const to =
      from &&
      findCut(
        fd,
        Math.min(from + length, Math.max(from, size - Math.ceil(length / 8))),
        separator,
        runtime.options,
      );
    if (!from || !to) return false;
    const counters = this.countersAt(file, fd, from, to, separator);
    this.ownBytes += from - planned;
    file.planned = to;
    return this.give(
      thread,
      seat,
      {
        name,
        operand,
        range: { fd, from, to, separator, resumption: runtime.format?.resumption() },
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
    if (needs.NR < Infinity && needs.FNR < Infinity) return { NR: FAR, FNR: FAR };
    const { NR, FNR } = file.counted ?? { NR: numbers[Counter.NR], FNR: numbers[Counter.FNR] };
    const before = countSeparators(heap, fd, file.planned, from, separator);
    const through = before + countSeparators(heap, fd, from, to, separator);
    file.counted = { NR: NR + through, FNR: FNR + through };
    return { NR: NR + before, FNR: FNR + before };
  }

  /** Gives a worker the next file that it would finish before the main thread could. */
  private giveFile(file: PresentFile, thread: WorkerThread, seat: number): boolean {
    const {
      runtime,
      plan,
      upcoming,
      options: { blockBytes },
    } = this;
    const hasBlocksLeft =
      this.separator(file) !== undefined &&
      file.size - file.planned > (blockBytes ?? LARGEST_WHOLE_FILE / 2);
    if (hasBlocksLeft || runtime.numbers[Counter.NR] < plan.needs.NR) return false;
    while (
      upcoming.length > 0 &&
      (upcoming[0].weight <= LARGEST_WHOLE_FILE || isCompressedName(upcoming[0].name))
    ) {
      this.ownBytes += Math.max(0, file.size - file.planned);
      file.planned = Math.max(file.planned, file.size);
      const { name, operand, weight } = this.takeUpcoming();
      if (blockBytes !== undefined || this.bytesMeanwhile(thread, weight) < weight)
        return this.give(thread, seat, { name, operand, NR: FAR, FNR: 0 }, weight);
      this.ownBytes += weight;
    }
    return false;
  }

  private give(thread: WorkerThread, seat: number, part: Part, weight: number): true {
    this.claims.push(this.crew.give(thread, seat, part, Math.max(weight, 1)));
    // Tests wait for their workers, and would otherwise never see a block end early.
    if (this.options.blockBytes !== undefined && seat === 2) thread.hurry({ seat });
    return true;
  }

  private bytesMeanwhile(thread: WorkerThread, weight: number): number {
    return this.pace.bytesMeanwhile(thread, weight, {
      own: this.ownBytes,
      claimed: this.claims.reduce((sum, claim) => sum + claim.weight, 0),
    });
  }

  private listUpcoming(present: number): void {
    this.crew.forgetSnapshot();
    this.upcoming = [];
    this.upcomingWeight = 0;
    this.lastListed = present;
    for (const { name, operand } of this.runtime.input.filesAhead()) {
      const size = sizeOfRegularFile(name);
      if (size === undefined) break;
      this.upcoming.push({ name, operand, weight: weightOf(name, size) });
      this.upcomingWeight += weightOf(name, size);
      this.lastListed = operand;
    }
  }

  private takeUpcoming(): Coordinator['upcoming'][number] {
    const [next] = this.upcoming.splice(0, 1);
    this.upcomingWeight -= next.weight;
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
