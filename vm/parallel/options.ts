import type { Compilation } from '../../compiler/compile';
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
  /** For tests: hands out blocks of this size from the first record on, hurries some, and waits for workers instead of racing them. */
  readonly blockBytes?: number;
  /** For tests: hears of each part whether a worker's result was merged, which no output shows. */
  readonly onSettled?: (isMerged: boolean) => void;
}
