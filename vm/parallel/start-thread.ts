import type { MessagePort, Worker } from 'node:worker_threads';
import { Signal, TASKS_AT_ONCE, type WorkerLink } from './protocol';

/** So much input is worth a worker whatever the program. */
export const BLOCKS_WORTH_A_WORKER = 256;
export const DEFAULT_BLOCK_BYTES = 2 ** 20;

/** A worker that is starting up, and knows of no program yet. */
export interface StartedThread {
  readonly worker: Worker;
  readonly port: MessagePort;
  readonly signals: Int32Array;
}

/** `script` must call the `serveIfWorker` that `TSAWK_WORKER` names. */
export function startThread(script: string, serves: 'run' | 'shard' = 'run'): StartedThread {
  const { MessageChannel, Worker } =
    require('node:worker_threads') as typeof import('node:worker_threads');
  const { port1, port2: port } = new MessageChannel();
  const signals = new Int32Array(new SharedArrayBuffer(4 * (Signal.FirstTask + TASKS_AT_ONCE)));
  const worker = new Worker(script, {
    workerData: { role: 'tsawk-worker', port, signals } satisfies WorkerLink,
    transferList: [port],
    execArgv: [],
    env: { ...process.env, TSAWK_WORKER: serves },
    // Otherwise Node sets up process.stdout and process.stderr,
    // which makes their pipes non-blocking.
    stdout: true,
    stderr: true,
    trackUnmanagedFds: false,
  });
  worker.on('error', () => undefined).unref();
  return { worker, port: port1, signals };
}

export function stopThread({ worker, port }: StartedThread): void {
  port.close();
  void worker.terminate();
}
