import { fstatSync } from 'node:fs';
import { hasRoomForThreads } from '../../memory/address-space';
import type { DescriptorPool } from '../descriptors/pool';
import { ServiceThread } from '../service-thread';
import { type SignalRequest, signalService } from './signal-service';

/** Starting a thread delays a busy run by up to 0.1 s. */
const BUSY_SECONDS = 3;
/** The thread takes a few, which a run that is short of them needs more. */
const SPARE_DESCRIPTORS = 64;

/**
 * Names the signal that ends a run. Only a thread can hear of it, as our event loop never turns, and a thread would slow
 * a short run. So it is started once the run has lasted a while, or has nothing to do but wait.
 */
export class Lookout {
  /** A shell reports a signal to its terminal, nobody reads /dev/null, and process 1 does not die by one. */
  isPending = !fstatSync(2).isCharacterDevice() && process.pid !== 1;
  private thread: ServiceThread<SignalRequest, null> | undefined;

  constructor(private readonly pool: DescriptorPool) {}

  /** For any place that a long run passes often. */
  postIfDue(): void {
    if (this.isPending && process.uptime() > BUSY_SECONDS) this.post();
  }

  post(): void {
    if (!this.isPending) return;
    this.isPending = false;
    try {
      this.pool.reserve(SPARE_DESCRIPTORS);
      if (hasRoomForThreads()) this.thread = ServiceThread.start(this.pool, signalService);
      this.thread?.send('listen');
    } catch {
      // Without it, a signal still ends the run.
    }
  }

  /**
   * Does not return if a signal has come. The same signal may have ended a command or the writer of a pipe, and the run
   * must not go on as if they had finished.
   */
  yieldToSignal(): void {
    if (!this.thread?.hasStarted) return;
    this.thread.send('check');
    this.thread.receive();
  }
}
