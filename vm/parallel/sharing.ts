import type { ByteSource, OperandSource } from '../../runtime/io/channel';
import type { OperandSharing } from '../../runtime/records/main-input';
import type { Execution } from '../execution';
import type { Coordinator } from './coordinator';
import type { ParallelOptions } from './options';
import { stopThread } from './start-thread';
import { weightOf } from './weight';

/** Less input than this is read before a worker could have started. */
const FEWEST_BLOCKS = 4;
const BLOCKS_WORTH_TUNING = 128;

/** Watches the operands go by, and loads the planner and the rest of the parallel machinery only once they are large. */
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
    const { execution, options } = this;
    this.seen += weightOf(name, source.file?.size ?? 0);
    if (!this.isPlanned && source.file && this.seen >= FEWEST_BLOCKS * options.blockBytes) {
      this.isPlanned = true;
      execution.tiers.expectLongRun();
      this.coordinator = (require('./coordinator') as typeof import('./coordinator')).coordinate(
        execution,
        options,
      );
      if (!this.coordinator) this.staySerial();
    }
    return this.coordinator?.share(source, name, operand) ?? source;
  }

  stop(): void {
    this.coordinator?.stop();
  }

  private staySerial(): void {
    const { earlyThread, tuneEngine } = this.options;
    if (earlyThread) stopThread(earlyThread);
    if (this.seen >= BLOCKS_WORTH_TUNING * this.options.blockBytes) tuneEngine?.();
  }
}
