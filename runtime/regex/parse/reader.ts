import { AwkError } from '../../errors';
import { characterWidth } from '../../text/utf8';
import { wideCharacter } from './characters';
import { expandEscapes } from './escapes';
import type { RegexOptions } from './options';

const MOST_BYTES_QUOTED = 200;

/** A position in the text of a regex whose escapes are expanded. */
export class PatternReader {
  readonly text: string;
  at = 0;
  private bytes: Uint8Array | undefined;

  constructor(
    private readonly source: string,
    readonly options: RegexOptions,
  ) {
    this.text = expandEscapes(source, options);
  }

  /** The empty string past the end. */
  peek(ahead = 0): string {
    return this.text.charAt(this.at + ahead);
  }

  accept(expected: string): boolean {
    if (!this.text.startsWith(expected, this.at)) return false;
    this.at += expected.length;
    return true;
  }

  readCharacter(): number {
    const { text, at } = this;
    if (text.charCodeAt(at) < 128 || !this.options.utf8) return text.charCodeAt(this.at++);
    this.bytes ??= Buffer.from(text, 'latin1');
    const width = characterWidth(this.bytes, at, text.length);
    this.at += width;
    return wideCharacter(this.bytes, at, width);
  }

  fail(cause: string): never {
    const { source } = this;
    const quoted =
      source.length > MOST_BYTES_QUOTED ? `${source.slice(0, MOST_BYTES_QUOTED)}...` : source;
    throw new AwkError(`invalid regexp: ${cause}: /${quoted}/`);
  }
}
