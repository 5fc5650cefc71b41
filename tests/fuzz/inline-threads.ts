// The fuzzer's bundle has this in place of the module that starts threads. Such a worker runs each
// task at once, on the caller's thread, so that a parallel run takes milliseconds and can be
// repeated. All else is as in production.
import { MessageChannel, type Worker } from 'node:worker_threads';
import { Signal, type Task, TASKS_AT_ONCE, type WorkerSetup } from '../../vm/parallel/protocol';
import type { StartedThread } from '../../vm/parallel/start-thread';
import { TaskRunner } from '../../vm/parallel/worker';
import { onThread } from './reused-kernel';

export { BLOCKS_WORTH_A_WORKER, DEFAULT_BLOCK_BYTES } from '../../vm/parallel/start-thread';

const running = new Set<StartedThread>();

export function startThread(): StartedThread {
  const { port1: port, port2: replies } = new MessageChannel();
  const signals = new Int32Array(new SharedArrayBuffer(4 * (Signal.FirstTask + TASKS_AT_ONCE)));
  const thread = { worker: {} as Worker, port, signals };
  const index = running.add(thread).size;
  let runner: TaskRunner | undefined;
  port.postMessage = (message: unknown) => {
    const copy = structuredClone(message);
    if (runner) replies.postMessage(runner.run(copy as Task));
    else runner = onThread(index, () => new TaskRunner(copy as WorkerSetup, signals));
  };
  signals[Signal.Ready] = 1;
  return thread;
}

export function stopThread(thread: StartedThread): void {
  thread.port.close();
  running.delete(thread);
}
