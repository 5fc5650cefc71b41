import { AwkError } from '../errors';
import { codeOf, OutputClosed, SystemError } from '../io/system-error';
import { toByteStringLossless } from '../text/utf8';

/** Calls the code of one extension, and turns what it throws into an error of ours. */
export class Guard {
  /** The name, or the path of the module. */
  constructor(private readonly extension: string) {}

  /** `part` says what is running, such as `function f`. */
  run<Result>(part: string, action: () => Result): Result {
    try {
      return action();
    } catch (thrown) {
      throw this.explain(part, thrown);
    }
  }

  /**
   * A system call that fails on a stream is that stream's failure, which getline and NONFATAL can
   * survive.
   */
  runForStream<Result>(part: string, action: () => Result): Result {
    try {
      return action();
    } catch (thrown) {
      throw codeOf(thrown) === undefined
        ? this.explain(part, thrown)
        : SystemError.from(thrown, this.title(part, thrown));
    }
  }

  explain(part: string, thrown: unknown): Error {
    if (thrown instanceof AwkError || thrown instanceof OutputClosed) return thrown;
    const [summary] = messageOf(thrown).split('\n');
    return new AwkError(`${this.title(part, thrown)}: ${toByteStringLossless(summary)}`);
  }

  private title(part: string, thrown: unknown): string {
    const stack = thrown instanceof Error ? toByteStringLossless(`${thrown.stack}`) : '';
    const line = /[/\\]/.test(this.extension)
      ? /^\d+/.exec(stack.split(`${this.extension}:`)[1] ?? '')
      : null;
    return `extension ${this.extension}${line ? `:${line[0]}` : ''}: ${part}`;
  }
}

export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
