// `--progress`. It only watches: it changes no byte of the program's output, and a failure to draw
// never ends the run. The status line is erased before any other text reaches the terminal, and is
// never drawn over an unfinished line.
import { isatty } from 'node:tty';
import { Byte } from '../bytes';
import type { ByteSink, ByteSource, StandardChannels } from '../io/channel';
import { writeFully } from '../io/descriptors';
import type { Output } from '../io/output';
import { expectedSize, type SizeOptions } from './expected-size';

const TERMINAL_INTERVAL_MS = 200;
const LOG_INTERVAL_MS = 5000;
const ERASE_LINE = '\x1b[K';
/** A line that wrapped in a narrow window could not be erased again. */
const WRAP_OFF = '\x1b[?7l',
  WRAP_ON = '\x1b[?7h';

interface ProgressOptions extends SizeOptions {
  readonly standard?: StandardChannels;
}

interface StandardOutputs {
  readonly stdout: Output;
  readonly stderr: Output;
}

/**
 * `--progress`: a status line that gives way to all other text on a terminal,
 * and elsewhere a line now and then.
 */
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
    private readonly options: ProgressOptions,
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

const UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

/**
 * `412 MB of 1.0 GB (41%), 380 MB/s, 0:02 left`.
 * A total that is unknown, or proved too low, is left out.
 */
export function describeProgress(bytes: number, total: number, seconds: number): string {
  const rate = bytes / seconds;
  if (!(bytes > 0 && bytes <= total)) return `${size(bytes)}, ${size(rate)}/s`;
  return `${size(bytes)} of ${size(total)} (${Math.floor((100 * bytes) / total)}%), ${size(rate)}/s, ${duration((total - bytes) / rate)} left`;
}

export function describeResult(bytes: number, seconds: number): string {
  return `read ${size(bytes)} in ${seconds < 60 ? `${seconds.toFixed(1)} s` : duration(seconds)}, ${size(bytes / seconds)}/s`;
}

function size(bytes: number): string {
  let unit = 0;
  for (; bytes >= 999.5 && unit < UNITS.length - 1; unit++) bytes /= 1000;
  return `${bytes.toFixed(unit > 0 && bytes < 9.95 ? 1 : 0)} ${UNITS[unit]}`;
}

function duration(seconds: number): string {
  const whole = Math.ceil(seconds);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const twoDigits = (value: number): string => String(value).padStart(2, '0');
  return `${hours > 0 ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(whole % 60)}`;
}
