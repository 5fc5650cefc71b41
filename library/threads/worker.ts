// The script of a thread that does one run after another.
import {
  type MessagePort,
  parentPort,
  receiveMessageOnPort,
  workerData,
} from 'node:worker_threads';
import { Stop } from '../../runtime/stop';
import type { Value } from '../api';
import {
  type Caller,
  type CallReply,
  type OutputName,
  type Outcome,
  runFor,
} from '../embedding/caller';
import { perform } from '../job';
import { type Answer, type JobMessage, type Request, Slot } from './protocol';

/** So many chunks of output may be on their way, which keeps both threads busy. */
const MOST_UNWRITTEN = 4;

/**
 * The caller, in another thread.
 * The event loop stands still during a run, so answers are waited for.
 */
class RemoteCaller implements Caller {
  readonly stop: Stop;
  private readonly chunks: (Uint8Array | undefined)[];
  private readonly replies: CallReply[] = [];
  private hasAskedForInput = false;

  constructor(
    private readonly port: MessagePort,
    private readonly slots: Int32Array,
    private readonly message: JobMessage,
  ) {
    const { exchange, input } = message;
    this.stop = new Stop({
      flag: slots.subarray(Slot.Stop, Slot.Stop + 1),
      deadline: process.uptime() + exchange.timeout / 1000,
    });
    this.chunks = input ? [input, undefined] : [];
  }

  run(): void {
    const { job, exchange, hasStreams } = this.message;
    if (exchange.timeout !== Infinity) this.send({ kind: 'begun' });
    const outcome = runFor(this, exchange, (host) => perform(job, host));
    this.send({ kind: 'done', outcome: hasStreams ? this.afterOutput(outcome) : outcome });
  }

  read(): Uint8Array | undefined {
    if (this.message.input) return this.chunks.shift();
    this.canReadWithin(Infinity);
    this.stop.check();
    const chunk = this.chunks.shift();
    // The caller fetches the next one while this one is worked on.
    if (chunk) this.send({ kind: 'read' });
    return chunk;
  }

  canReadWithin(milliseconds: number): boolean {
    if (this.message.input) return true;
    if (!this.hasAskedForInput) this.send({ kind: 'read' });
    this.hasAskedForInput = true;
    return this.waitUntil(() => this.chunks.length > 0, milliseconds) || this.stop.isDue;
  }

  write(channel: OutputName, bytes: Uint8Array<ArrayBuffer>): void {
    // After any other stop, what was printed still goes out.
    if (Atomics.load(this.slots, Slot.OutputLost)) this.stop.check();
    Atomics.add(this.slots, Slot.Unwritten, 1);
    this.send({ kind: 'write', channel, bytes }, [bytes.buffer]);
    this.waitUntil(() => Atomics.load(this.slots, Slot.Unwritten) < MOST_UNWRITTEN);
  }

  call(name: string, args: Value[]): CallReply {
    this.stop.check();
    this.send({ kind: 'call', name, args });
    this.waitUntil(() => this.replies.length > 0);
    this.stop.check();
    return this.replies.shift() as CallReply;
  }

  private afterOutput(outcome: Outcome): Outcome {
    const isWritten = this.waitUntil(() => Atomics.load(this.slots, Slot.Unwritten) === 0);
    return isWritten || 'failure' in outcome
      ? outcome
      : { failure: { message: 'the run was stopped', wasStopped: true } };
  }

  private send(request: Request, transfer?: ArrayBuffer[]): void {
    this.port.postMessage(request, transfer);
  }

  /** Returns false if the run was stopped first, or nothing has happened for `limitMs`. */
  private waitUntil(isReady: () => boolean, limitMs = Infinity): boolean {
    const { slots, stop } = this;
    for (;;) {
      const wakes = Atomics.load(slots, Slot.Wake);
      this.takeAnswers();
      if (isReady()) return true;
      if (stop.isDue) return false;
      Atomics.add(slots, Slot.Waits, 1);
      const outcome = Atomics.wait(
        slots,
        Slot.Wake,
        wakes,
        Math.min(limitMs, stop.millisecondsLeft),
      );
      const isUp = outcome === 'timed-out' && limitMs < Infinity;
      // The pool must see a series of fruitless waits as one.
      Atomics.add(slots, Slot.Waits, isUp ? -1 : 1);
      if (isUp) return false;
    }
  }

  private takeAnswers(): void {
    for (let received; (received = receiveMessageOnPort(this.port));) {
      const answer = received.message as Answer;
      if (answer.kind === 'chunk') this.chunks.push(answer.bytes);
      else this.replies.push(answer.reply);
    }
  }
}

function serve(port: MessagePort, slots: Int32Array): void {
  port.on('message', (message: JobMessage | Answer) => {
    // An answer that arrives here is for a run that has ended.
    if (message.kind === 'job') new RemoteCaller(port, slots, message).run();
  });
}

serve(parentPort as MessagePort, (workerData as { slots: Int32Array }).slots);
