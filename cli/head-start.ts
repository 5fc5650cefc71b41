import { statSync } from 'node:fs';
import { hasRoomForThreads } from '../runtime/memory/address-space';
import { LARGE_INPUT, type StartedThread, startThread } from '../vm/parallel/start-thread';

/**
 * A worker takes longer to start than the command takes to load, compile and plan. So if the command line ends with a
 * large file, one is started before all that, and is dismissed if the rules that read the file are serial.
 */
export function startWorkerEarly(script: string): StartedThread | undefined {
  const args = process.argv.slice(2);
  if (args.length < 2 || args.some((arg) => arg.startsWith('--jo'))) return undefined;
  try {
    const isLarge =
      (statSync(args[args.length - 1], { throwIfNoEntry: false })?.size ?? 0) >= LARGE_INPUT;
    const mayUseThreads =
      isLarge &&
      (require('node:os') as typeof import('node:os')).availableParallelism() > 1 &&
      hasRoomForThreads();
    return mayUseThreads ? startThread(script) : undefined;
  } catch {
    // The last argument is no file name, or no thread is to be had.
    return undefined;
  }
}
