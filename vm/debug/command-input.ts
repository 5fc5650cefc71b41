import { AwkError } from '../../runtime/errors';
import type { DebugHost } from './host';

const PROMPT = 'tsawk> ';

/** The lines of the files that `source` has opened, and after them those of the host. */
export class CommandInput {
  private readonly files: { readonly name: string; readonly lines: string[] }[] = [];

  constructor(private readonly host: DebugHost) {}

  /** Whether the latest line came from a person. */
  get isTyped(): boolean {
    return this.files.length === 0 && this.host.isInteractive;
  }

  include(name: string): void {
    if (name === '') throw new AwkError('the name of a file of commands is missing');
    if (this.files.some((file) => file.name === name))
      throw new AwkError(`the commands in "${name}" are already being run`);
    this.files.push({ name, lines: this.host.readFile(name).split('\n').reverse() });
  }

  next(words: (before: string) => readonly string[]): string | undefined {
    const { files } = this;
    while (files.at(-1)?.lines.length === 0) files.pop();
    return files.at(-1)?.lines.pop() ?? this.host.readLine(PROMPT, words);
  }

  confirm(question: string): boolean {
    return (
      !this.isTyped || /^\s*y/i.test(this.host.readLine(`${question} (y/n)? `, () => []) ?? 'y')
    );
  }
}
