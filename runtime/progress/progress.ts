import { isatty } from 'node:tty';
import { Byte } from '../bytes';
import type { RuntimeOptions } from '../host';
import type { ByteSink, ByteSource } from '../io/channel';
import { writeFully } from '../io/descriptors/sinks';
import type { Output } from '../io/output';
import { expectedSize } from './expected-size';
import { describeProgress, describeResult } from './status';

const TERMINAL_INTERVAL_MS = 200;
const LOG_INTERVAL_MS = 5000;
const ERASE_LINE = '\x1b[K';
/** A line that wrapped in a narrow window could not be erased again. */
const WRAP_OFF = '\x1b[?7l',
  WRAP_ON = '\x1b[?7h';

interface StandardOutputs {
  readonly stdout: Output;
  readonly stderr: Output;
}

/** `--progress`: a status line that gives way to all other text on a terminal, and elsewhere a line now and then. */
export class Progress {
  /** Worked out for the first status, which a short run never shows. */
  private total: number | undefined = undefined;
  private readonly isTerminal: boolean;
  private readonly interval: number;
  private readonly startedAt = performance.now();
  private due: number;
  private bytes = 0;
  private isShown = false;
  /** The program has printed the start of a line, which the status would overwrite. */
  private isMidLine = false;

  constructor(
    private readonly outputs: StandardOutputs,
    private readonly options: RuntimeOptions,
  ) {
    const { standard } = options;
    this.isTerminal = !standard?.error && isatty(2);
    this.interval = this.isTerminal ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS;
    this.due = this.startedAt + this.interval;
    outputs.stderr.sink = this.watching(outputs.stderr.sink);
    if (this.isTerminal && !standard?.output && isatty(1))
      outputs.stdout.sink = this.watching(outputs.stdout.sink);
  }

  counting(source: ByteSource): ByteSource {
    return {
      read: (into, at, length) => {
        const count = source.read(into, at, length);
        if (count > 0) this.add(count);
        else this.hide();
        return count;
      },
      close: () => source.close(),
    };
  }

  /** Counts input, be it read by this thread or by another. */
  add(bytes: number): void {
    this.bytes += bytes;
    const now = performance.now();
    if (now < this.due || this.isMidLine) return;
    this.due = now + this.interval;
    const status = describeProgress(
      this.bytes,
      (this.total ??= expectedSize(this.options)),
      this.seconds(),
    );
    if (!this.isTerminal) return this.log(status);
    this.draw(`${WRAP_OFF}${status}${ERASE_LINE}${WRAP_ON}\r`);
    this.isShown = true;
  }

  hide(): void {
    if (this.isShown) this.draw(`\r${ERASE_LINE}`);
    this.isShown = false;
  }

  finish(): void {
    this.outputs.stdout.flush();
    this.log(describeResult(this.bytes, this.seconds()));
  }

  private seconds(): number {
    return (performance.now() - this.startedAt) / 1000;
  }

  private log(status: string): void {
    const { stderr } = this.outputs;
    stderr.buffer.putString(`${this.isMidLine ? '\n' : ''}tsawk: ${status}\n`);
    stderr.commit();
  }

  private draw(text: string): void {
    try {
      writeFully(2, Buffer.from(text), 0, text.length);
    } catch {
      // A terminal that went away is no reason to stop the work.
    }
  }

  private watching(sink: ByteSink): ByteSink {
    return {
      write: (from, at, length) => {
        this.hide();
        this.isMidLine = from[at + length - 1] !== Byte.Newline;
        sink.write(from, at, length);
      },
      close: () => sink.close(),
    };
  }
}
