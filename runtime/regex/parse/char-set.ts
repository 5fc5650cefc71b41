// Sets of characters. A character is a byte, or in UTF-8 mode a code point; there, those above 127
// are called wide.
import { Byte, CASE_BIT } from '../../bytes';
import type { Warn } from '../../errors';
import { isStrayByte } from '../../text/utf8';

export interface RegexOptions {
  utf8: boolean;
  ignoreCase: boolean;
  dialect: 'gawk' | 'posix' | 'traditional';
  warn?: Warn;
}

/** A set of the values 0 to 255. */
export class ByteSet {
  private readonly words = [0, 0, 0, 0, 0, 0, 0, 0];

  has(byte: number): boolean {
    return (this.words[byte >> 5] & (1 << byte)) !== 0;
  }

  add(byte: number): this {
    this.words[byte >> 5] |= 1 << byte;
    return this;
  }

  addRange(first: number, last: number): this {
    for (let word = first >> 5; word <= last >> 5 && first <= last; word++) {
      const fromFirst = word === first >> 5 ? -1 << first : -1;
      const upToLast = word === last >> 5 ? -1 >>> (31 - (last & 31)) : -1;
      this.words[word] |= fromFirst & upToLast;
    }
    return this;
  }

  addAll(other: ByteSet): this {
    for (let i = 0; i < 8; i++) this.words[i] |= other.words[i];
    return this;
  }

  /** The values below `limit`, a multiple of 32, that are not in this set. */
  complement(limit = 256): ByteSet {
    const result = new ByteSet();
    for (let i = 0; i < limit >> 5; i++) result.words[i] = ~this.words[i];
    return result;
  }

  /** In ascending order. */
  members(): number[] {
    const members: number[] = [];
    for (let i = 0; i < 8; i++) {
      for (let rest = this.words[i]; rest !== 0; rest &= rest - 1)
        members.push(i * 32 + 31 - Math.clz32(rest & -rest));
    }
    return members;
  }
}

export function isAsciiLetter(character: number): boolean {
  return (character | CASE_BIT) >= Byte.LetterA && (character | CASE_BIT) <= Byte.LetterZ;
}

/**
 * The forms of a wide character in either case, itself included. None is ASCII, so ASCII folds by
 * one bit.
 */
function caseVariants(character: number): number[] {
  const upper = mapped(character, String.fromCodePoint(character).toUpperCase());
  const lower = mapped(character, String.fromCodePoint(character).toLowerCase());
  return [character, upper, lower];
}

function mapped(character: number, text: string): number {
  const first = text.codePointAt(0) ?? character;
  return first >= 128 && String.fromCodePoint(first) === text ? first : character;
}

/** The character without its accents. */
function baseLetter(character: number): number {
  const [base, ...accents] = String.fromCodePoint(character).normalize('NFD');
  const isAccent = (mark: string): boolean => mark >= '\u0300' && mark <= '\u036f';
  return accents.every(isAccent) ? (base.codePointAt(0) ?? character) : character;
}

export interface NamedClass {
  /** Pairs of the first and the last character of each ASCII range. */
  readonly ranges: string;
  /**
   * A JavaScript pattern for the wide members. It is text, as V8 loads Unicode tables on seeing
   * such a literal.
   */
  readonly wide?: string;
}

const WIDE_LETTER = '[\\p{Alphabetic}\\p{Nd}]';
const NO_BREAK_SPACE = '[\\u00a0\\u2007\\u202f]';
const UNPRINTABLE = '\\p{Cc}\\p{Cs}\\p{Cn}\\p{Zl}\\p{Zp}';

/** The class that `[:name:]` stands for. */
export function namedClass(name: string): NamedClass | undefined {
  switch (name) {
    case 'alpha':
      return { ranges: 'AZaz', wide: WIDE_LETTER };
    case 'alnum':
      return { ranges: '09AZaz', wide: WIDE_LETTER };
    case 'digit':
      return { ranges: '09' };
    case 'xdigit':
      return { ranges: '09AFaf' };
    case 'upper':
      return { ranges: 'AZ', wide: '[\\p{Uppercase}\\p{Lt}]' };
    case 'lower':
      return { ranges: 'az', wide: '\\p{Lowercase}' };
    case 'space':
      return spaceClass();
    case 'blank':
      return { ranges: '\t\t  ', wide: `(?!${NO_BREAK_SPACE})\\p{Zs}` };
    case 'cntrl':
      return { ranges: '\x00\x1f\x7f\x7f', wide: '[\\p{Cc}\\p{Zl}\\p{Zp}]' };
    case 'print':
      return { ranges: ' ~', wide: `[^${UNPRINTABLE}]` };
    case 'graph':
      return { ranges: '!~', wide: `${NO_BREAK_SPACE}|[^${UNPRINTABLE}\\p{Zs}]` };
    case 'punct':
      return {
        ranges: '!/:@[`{~',
        wide: `${NO_BREAK_SPACE}|(?!${WIDE_LETTER})[^${UNPRINTABLE}\\p{Zs}]`,
      };
    default:
      return undefined;
  }
}

export function spaceClass(): NamedClass {
  return { ranges: '\t\r  ', wide: `(?!${NO_BREAK_SPACE})\\p{Z}` };
}

export function wordClass(): NamedClass {
  return { ranges: '09AZ__az', wide: WIDE_LETTER };
}

/** How many of the wide characters a set holds. */
export const enum Wide {
  None,
  Some,
  All,
}

type WideTest = (form: number, character: number) => boolean;

/**
 * The characters that one place in a regex accepts. Wide ones are tested when met, so no Unicode
 * table is built.
 */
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
    for (
      let member = Math.max(first, Byte.CapitalA);
      ignoreCase && member <= Math.min(last, Byte.LetterZ);
      member++
    ) {
      if (isAsciiLetter(member)) this.narrow.add(member ^ CASE_BIT);
    }
    if (!utf8 || last < 128) return this;
    if (first === last && ignoreCase) {
      const variants = caseVariants(first);
      // Only the character itself is tested: the two small sigmas share a capital, but do not match
      // each other.
      this.wideTests.push((_form, character) => variants.includes(character));
    } else if (isStrayByte(last) && first < 128) {
      // [\x20-\xff] is a range of bytes, and must not take in the code points below the stand-ins
      // of stray bytes.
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
