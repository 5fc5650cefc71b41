import type { Compilation } from '../../compiler/compile';
import type { ClockKind } from './clock';
import type { StartedThread } from './start-thread';

export interface ParallelOptions {
  /** The threads to use, the main one included. The default is the cores available. */
  readonly jobs?: number;
  readonly compilation: Compilation;
  /** A script that calls `serveIfWorker`. */
  readonly workerScript: string;
  /** One that was started from that script already. */
  readonly earlyThread?: StartedThread;
  /** Is called once in a long run, when no more threads are starting. The record rules are compiled anew after it. */
  readonly tuneEngine?: () => void;
  /** The smallest range that a worker is given. All other sizes are multiples of it. */
  readonly blockBytes: number;
  readonly clock: ClockKind;
  /** For tests: hears of each part whether a worker's result was merged, which no output shows. */
  readonly onSettled?: (isMerged: boolean) => void;
}
