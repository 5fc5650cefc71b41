import type { ThreadScope } from '../service-thread';

/** `check` is answered unless a signal has come. */
export type SignalRequest = 'listen' | 'check';

interface SignalHandle {
  onsignal(): void;
  start(signal: number): number;
  stop(): void;
}

/** Reports SIGINT or SIGTERM, and then lets the process die by it. This runs in a service thread, and must stay self-contained. */
export function signalService({ load, reply }: ThreadScope<null>): (request: SignalRequest) => void {
  const { write } = load('node:fs') as typeof import('node:fs');
  const NUMBERS = { SIGINT: 2, SIGTERM: 15 };
  /** Standard error may be a pipe that nobody reads. */
  const LONGEST_WRITE_MS = 200;
  let isDying = false;

  function listen(): void {
    // A worker's `process.on` hears no signals.
    const { Signal } = (process as unknown as { binding(name: string): { Signal: new () => SignalHandle } }).binding('signal_wrap');
    const handles = Object.entries(NUMBERS).map(([name, number]) => {
      const handle = new Signal();
      handle.onsignal = (): void => {
        isDying = true;
        for (const each of handles) each.stop();
        const die = (): boolean => process.kill(process.pid, number);
        setTimeout(die, LONGEST_WRITE_MS);
        write(2, `tsawk: killed by ${name}\n`, die);
      };
      handle.start(number);
      return handle;
    });
  }

  return (request) => {
    // Between two immediates the loop polls, and so sees a signal that came before the request.
    if (request === 'check') return void setImmediate(() => setImmediate(() => isDying || reply(null)));
    try {
      listen();
    } catch {
      // Should Node drop that binding, signals just go unnamed.
    }
  };
}
