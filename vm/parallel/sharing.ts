import type { Compilation } from '../../compiler/compile';
import { isCompressedName } from '../../runtime/io/file-names';
import type { ByteSource, OperandSource } from '../../runtime/io/channel';
import type { OperandSharing } from '../../runtime/records/main-input';
import type { Execution } from '../execution';
import type { Coordinator } from './coordinator';
import type { ClockKind } from './pace';
import { type StartedThread, stopThread } from './start-thread';

export interface ParallelOptions {
  /** The threads to use, the main one included. The default is the cores available. */
  readonly jobs?: number;
  readonly compilation: Compilation;
  /** A script that calls `serveIfWorker`. */
  readonly workerScript: string;
  /** One that was started from that script already. */
  readonly earlyThread?: StartedThread;
  /** The smallest range that a worker is given. All other sizes are multiples of it. */
  readonly blockBytes: number;
  readonly clock: ClockKind;
  /** For tests: hears of each task whether a worker's result was merged, which no output shows. */
  readonly onSettled?: (isMerged: boolean) => void;
}

/** Less input than this is read before a worker could have started. */
const FEWEST_BLOCKS = 4;

/**
 * Watches the operands go by, and loads the planner and the rest of the parallel machinery only
 * once they are large.
 */
export class LazySharing implements OperandSharing {
  private coordinator: Coordinator | undefined;
  private isPlanned = false;
  private seen = 0;

  constructor(
    private readonly execution: Execution,
    private readonly options: ParallelOptions,
  ) {}

  takeFile(operand: number): boolean {
    return this.coordinator?.takeFile(operand) ?? false;
  }

  share(source: OperandSource, name: string, operand: number): ByteSource {
    this.notice(textBytesOf(name, source.file?.size ?? 0));
    if (this.isPlanned || source.file)
      return this.coordinator?.share(source, name, operand) ?? source;
    // Only reading tells how long a pipe is.
    let shared: ByteSource | undefined;
    return {
      read: (into, at, length) => {
        if (this.isPlanned) shared ??= this.coordinator?.share(source, name, operand) ?? source;
        const count = (shared ?? source).read(
          into,
          at,
          this.isPlanned ? length : Math.min(length, this.options.blockBytes),
        );
        this.notice(count);
        return count;
      },
      close: () => source.close(),
    };
  }

  private notice(bytes: number): void {
    const { execution, options } = this;
    this.seen += bytes;
    if (this.isPlanned || this.seen < FEWEST_BLOCKS * options.blockBytes) return;
    this.isPlanned = true;
    execution.tiers.expectLongRun();
    this.coordinator = (require('./coordinator') as typeof import('./coordinator')).coordinate(
      execution,
      options,
    );
    if (!this.coordinator && options.earlyThread) stopThread(options.earlyThread);
  }

  stop(): void {
    this.coordinator?.stop();
  }
}

const USUAL_COMPRESSION = 8;

/** The bytes of text in a file, or a guess at them. */
export function textBytesOf(name: string, size: number): number {
  return isCompressedName(name) ? size * USUAL_COMPRESSION : size;
}
