import { Byte } from '../bytes';
import type { RegexCache } from '../regex/cache';
import type { Regex } from '../regex/regex';
import { type Cell, Has, Kind } from '../values/cell';
import type { ScalarContext } from '../values/context';
import {
  BlankSplitter,
  ByteSplitter,
  CharacterSplitter,
  RegexSplitter,
  type Splitter,
} from './splitters';

/** What a field separator means, be it FS or the third argument of `split`. */
export class SplitterChoice {
  readonly blanks: Splitter;
  private readonly characters: Splitter;
  private readonly bytes: (Splitter | undefined)[] = Array.from({ length: 256 });
  private readonly regexes = new WeakMap<Regex, Splitter>();

  constructor(
    private readonly context: ScalarContext,
    private readonly cache: RegexCache,
  ) {
    this.blanks = new BlankSplitter(context.heap);
    this.characters = new CharacterSplitter(context);
  }

  /** In paragraph mode a newline separates fields too, if the separator is one character. */
  forSeparator(separator: Cell, inParagraphs = false): Splitter {
    const { start, end } = separator.toText();
    const { context } = this;
    if (end === start) return this.characters;
    if (end - start > 1 || (separator.state & Has.KindMask) === Kind.Regex) {
      return this.forRegex(this.cache.get(separator.toString(), context.ignoreCase));
    }
    const byte = context.heap.bytes[start];
    if (byte === Byte.Space) return this.blanks;
    if (inParagraphs && byte !== Byte.Newline)
      return this.forRegex(
        this.cache.get(`[\n${separator.toString().replace(/[\\\]-]/, '\\$&')}]`, false),
      );
    return (this.bytes[byte] ??= new ByteSplitter(context.heap, byte));
  }

  forRegex(regex: Regex): Splitter {
    if (regex.source === '') return this.characters;
    let splitter = this.regexes.get(regex);
    if (!splitter) this.regexes.set(regex, (splitter = new RegexSplitter(this.context, regex)));
    return splitter;
  }
}
