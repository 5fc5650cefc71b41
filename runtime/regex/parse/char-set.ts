import { ByteSet } from './byte-set';
import { baseLetter, caseVariants, isAsciiLetter, isStrayByte } from './characters';
import type { NamedClass } from './named-classes';
import type { RegexOptions } from './options';

/** How many of the wide characters a set holds. */
export const enum Wide {
  None,
  Some,
  All,
}

type WideTest = (form: number, character: number) => boolean;

/** The characters that one place in a regex accepts. Wide ones are tested when met, so no Unicode table is built. */
export class CharSet {
  /** The members that are one byte long, stray bytes aside. */
  narrow = new ByteSet();
  /** The only member if that is a valid wide character, or else -1. */
  onlyWide = -1;
  private readonly wideTests: WideTest[] = [];
  private negated = false;

  constructor(private readonly options: RegexOptions) {}

  static of(character: number, options: RegexOptions): CharSet {
    const set = new CharSet(options).addRange(character, character);
    if (set.wide === Wide.None || isStrayByte(character)) return set;
    if (!options.ignoreCase || caseVariants(character).every((variant) => variant === character))
      set.onlyWide = character;
    return set;
  }

  get wide(): Wide {
    if (this.wideTests.length > 0) return Wide.Some;
    return this.negated && this.options.utf8 ? Wide.All : Wide.None;
  }

  has(character: number): boolean {
    if (character < 128 || !this.options.utf8) return this.narrow.has(character);
    const forms = this.options.ignoreCase ? caseVariants(character) : [character];
    return (
      this.wideTests.some((test) => forms.some((form) => test(form, character))) !== this.negated
    );
  }

  /** Adds to `bytes` every byte that a member may contain. */
  addBytesTo(bytes: ByteSet): void {
    bytes.addAll(this.narrow);
    if (this.wide !== Wide.None) bytes.addRange(128, 255);
  }

  addRange(first: number, last: number): this {
    const { utf8, ignoreCase } = this.options;
    this.narrow.addRange(first, utf8 ? Math.min(last, 127) : last);
    for (let member = Math.max(first, 65); ignoreCase && member <= Math.min(last, 122); member++) {
      if (isAsciiLetter(member)) this.narrow.add(member ^ 32);
    }
    if (!utf8 || last < 128) return this;
    if (first === last && ignoreCase) {
      const variants = caseVariants(first);
      // Only the character itself is tested: the two small sigmas share a capital, but do not match each other.
      this.wideTests.push((_form, character) => variants.includes(character));
    } else if (isStrayByte(last) && first < 128) {
      // [\x20-\xff] is a range of bytes, and must not take in the code points below the stand-ins of stray bytes.
      this.wideTests.push((character) => isStrayByte(character) && character <= last);
    } else {
      this.wideTests.push((character) => character >= first && character <= last);
    }
    return this;
  }

  addClass({ ranges, wide }: NamedClass): this {
    for (let i = 0; i < ranges.length; i += 2)
      this.addRange(ranges.charCodeAt(i), ranges.charCodeAt(i + 1));
    if (wide === undefined || !this.options.utf8) return this;
    let pattern: RegExp | undefined;
    this.wideTests.push((character) =>
      (pattern ??= new RegExp(wide, 'u')).test(String.fromCodePoint(character)),
    );
    return this;
  }

  /** Adds the characters that differ from `letter` in their accents at most. */
  addEquivalents(letter: number): this {
    if (!this.options.utf8) return this.addRange(letter, letter);
    const base = letter < 128 ? letter : baseLetter(letter);
    this.wideTests.push((character) => baseLetter(character) === base);
    return this.addRange(base, base);
  }

  /** Comes after all additions. */
  negate(): this {
    this.narrow = this.narrow.complement(this.options.utf8 ? 128 : 256);
    this.negated = true;
    return this;
  }
}
