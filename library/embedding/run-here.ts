import { AwkError } from '../../runtime/errors';
import { encode } from '../../runtime/text/utf8';
import { Stop } from '../../runtime/stop';
import { type Exchange, type Outcome, runFor, type Runner } from './caller';
import { type Receiver, TOO_MUCH_OUTPUT } from './receiver';

/** Hosts a run on the caller's own thread. */
export function runHere(
  run: Runner,
  exchange: Exchange,
  receiver: Receiver,
  input: string | Uint8Array = '',
): Outcome {
  const unread = [typeof input === 'string' ? encode(input) : input];
  return runFor(
    {
      stop: new Stop({
        flag: new Int32Array(new SharedArrayBuffer(4)),
        deadline: process.uptime() + exchange.timeout / 1000,
      }),
      read: () => unread.pop(),
      write(channel, bytes): void {
        if (!receiver.gather(channel, bytes)) throw new AwkError(TOO_MUCH_OUTPUT);
      },
      call(name, args) {
        const reply = receiver.call(name, args);
        return reply instanceof Promise
          ? { failure: 'it returned a promise, which runSync cannot wait for' }
          : reply;
      },
    },
    exchange,
    run,
  );
}
