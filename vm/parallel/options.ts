import type { Compilation } from '../../compiler/compile';

export interface ParallelOptions {
  /** The threads to use, the main one included. The default is the cores available. */
  readonly jobs?: number;
  readonly compilation: Compilation;
  /** A script that calls `serveIfWorker`. */
  readonly workerScript: string;
  /** Is called at the start of a large input that will be read on one thread. */
  readonly onLongSerialRun?: () => void;
  /** For tests: hands out blocks of this size from the first record on, and waits for workers instead of racing them. */
  readonly blockBytes?: number;
  /** For tests: hears of each part whether a worker's result was merged, which no output shows. */
  readonly onSettled?: (isMerged: boolean) => void;
}
