import { availableParallelism } from 'node:os';
import { RunThread } from './thread';

/** A few long runs should not hold up all others, even on a small machine. */
const FEWEST_AT_ONCE = 4;
const STALL_MS = 25;
const IDLE_MS = 10_000;

export interface Applicant {
  start(thread: RunThread): void;
  /** No thread could be made. */
  refuse(error: unknown): void;
}

/**
 * Keeps threads from one run to the next, and queues the runs for which there is none. A thread that waits for its
 * caller does not count towards the limit, as it may be waiting for a run in the queue.
 */
export class ThreadPool {
  private readonly mostAtOnce = Math.max(FEWEST_AT_ONCE, availableParallelism());
  private readonly busy = new Set<RunThread>();
  private readonly idle: { readonly thread: RunThread; readonly retirement: NodeJS.Timeout }[] = [];
  private readonly queue = new Set<Applicant>();
  private watch: NodeJS.Timeout | undefined = undefined;

  apply(applicant: Applicant): void {
    this.queue.add(applicant);
    this.admit(0);
  }

  withdraw(applicant: Applicant): void {
    this.queue.delete(applicant);
  }

  release(thread: RunThread): void {
    this.busy.delete(thread);
    thread.rest();
    if (thread.isAlive)
      this.idle.push({
        thread,
        retirement: setTimeout(() => this.retire(thread), IDLE_MS).unref(),
      });
    this.admit(0);
  }

  private admit(stalled: number): void {
    for (const applicant of this.queue) {
      if (this.idle.length === 0 && this.busy.size - stalled >= this.mostAtOnce) break;
      this.queue.delete(applicant);
      try {
        const thread = this.takeIdle() ?? new RunThread();
        this.busy.add(thread);
        applicant.start(thread);
      } catch (error) {
        applicant.refuse(error);
      }
    }
    if (this.queue.size > 0)
      this.watch ??= setTimeout(() => this.admitForStalled(), STALL_MS).unref();
  }

  private admitForStalled(): void {
    this.watch = undefined;
    this.admit([...this.busy].filter((thread) => thread.hasStalled()).length);
  }

  /** The one that ran last, so that the others get to retire. */
  private takeIdle(): RunThread | undefined {
    const spare = this.idle.pop();
    clearTimeout(spare?.retirement);
    return spare?.thread.isAlive ? spare.thread : undefined;
  }

  private retire(thread: RunThread): void {
    this.idle.splice(
      this.idle.findIndex((spare) => spare.thread === thread),
      1,
    );
    void thread.terminate();
  }
}
