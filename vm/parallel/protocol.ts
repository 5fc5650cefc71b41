// What the main thread and a worker say to each other.
import type { MessagePort } from 'node:worker_threads';
import type { Plan } from '../../compiler/parallel/plan';
import type { WarningKind } from '../../runtime/formats/input-format';
import type { RunOptions } from '../execution';
import type { Seekable } from './cuts';
import type { PartialResult } from './gatherer';
import type { ClockKind } from './pace';
import type { Portable, Snapshot } from './snapshot';

/**
 * A worker has at most so many tasks whose results were not merged yet,
 * which bounds the memory for their output.
 */
export const TASKS_AT_ONCE = 6;

/** The words that both threads share. */
export const enum Signal {
  /** 1 once the worker has loaded its code. */
  Ready,
  Replies,
  /** The KB that the worker has read of its present task. */
  Progress,
  /**
   * The slot, plus 1, of the task that the main thread is waiting for.
   * A task then ends at the next cut.
   */
  Hurry,
  /** Each task has one of `TASKS_AT_ONCE` words from here on, for its `TaskState`. */
  FirstTask,
}

export const enum TaskState {
  Queued,
  Started,
  Cancelled,
}

/** A worker's `workerData`. */
export interface WorkerLink {
  readonly role: 'tsawk-worker';
  readonly port: MessagePort;
  readonly signals: Int32Array;
}

/** The first message. All others are tasks. */
export interface WorkerSetup {
  readonly plan: Plan;
  readonly clock: ClockKind;
  readonly options: Omit<RunOptions, 'describeWarning' | 'beforeJit' | 'standard' | 'parallel'>;
}

export interface Task {
  /** Which state word, and which reply buffer, it has. */
  readonly slot: number;
  readonly name: string;
  readonly operand: number;
  /** Without a range, the task is the whole file. */
  readonly range?: {
    readonly input: Seekable;
    readonly from: number;
    readonly to: number;
    readonly separator: number;
    readonly resumption: unknown;
  };
  readonly NR: number;
  readonly FNR: number;
  /**
   * Changes when a result was not merged,
   * so that the keys which it announced are unknown to the main thread.
   */
  readonly generation: number;
  readonly snapshot?: Snapshot;
  /** The values that the plan's guessed scalars are taken to have. */
  readonly guesses: readonly Portable[];
  readonly loggedSums: readonly string[];
  /** The warnings that are given only once, and were. */
  readonly warned: readonly string[];
  readonly warnedOfInput: readonly WarningKind[];
  /** What an output format has written so far, such as its header. */
  readonly printing: unknown;
}

export interface Reply {
  /** Missing if the main thread must run the task itself. */
  readonly result?: PartialResult;
  /** A range of the worker's heap. */
  readonly output: { readonly heap: ArrayBufferLike; readonly start: number; readonly end: number };
  /** What it has read, which is less than its range if it was hurried. */
  readonly bytes: number;
  readonly milliseconds: number;
}
