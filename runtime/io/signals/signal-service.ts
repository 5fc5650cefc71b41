import type { ThreadScope } from '../service-thread';

/** Listening waits for a request, so that no signal is caught before the thread counts as started. `check` is answered unless a signal has come. */
export type SignalRequest = 'listen' | 'check';

/** What Node calls to wire up `process.on` for a signal, but only in the main thread. */
interface SignalWiring {
  startListeningIfSignal(name: string): void;
  stopListeningIfSignal(name: string): void;
}

/** Reports SIGINT or SIGTERM, and then lets the process die by it. This runs in a service thread, and must stay self-contained. */
export function signalService({
  load,
  reply,
}: ThreadScope<null>): (request: SignalRequest) => void {
  const { write } = load('node:fs') as typeof import('node:fs');
  const NAMES = ['SIGINT', 'SIGTERM'];
  /** Standard error may be a pipe that nobody reads. */
  const LONGEST_WRITE_MS = 200;
  let isDying = false;

  function announceAndDie(name: string): void {
    isDying = true;
    for (const each of NAMES) process.off(each, announceAndDie);
    const die = (): boolean => process.kill(process.pid, name);
    setTimeout(die, LONGEST_WRITE_MS);
    write(2, `tsawk: killed by ${name}\n`, die);
  }

  function listen(): void {
    const wiring = load('internal/process/signal') as SignalWiring;
    process
      .on('removeListener', wiring.stopListeningIfSignal)
      .on('newListener', wiring.startListeningIfSignal);
    for (const name of NAMES) process.on(name, announceAndDie);
  }

  return (request) => {
    // Between two immediates the loop polls, and so sees a signal that came before the request.
    if (request === 'check')
      return void setImmediate(() => setImmediate(() => isDying || reply(null)));
    try {
      listen();
    } catch {
      // Should Node drop that module, signals just go unnamed.
    }
  };
}

signalService.nodeFlags = ['--expose-internals'];
