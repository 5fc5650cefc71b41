/**
 * The ASCII codes that the scanners name.
 * A `const enum` is a literal in the bundles and in the kernel.
 */
export const enum Byte {
  Tab = 9,
  Newline = 10,
  Return = 13,
  Space = 32,
  Quote = 34,
  Hash = 35,
  Percent = 37,
  Ampersand = 38,
  Apostrophe = 39,
  OpenParenthesis = 40,
  CloseParenthesis = 41,
  Plus = 43,
  Comma = 44,
  Minus = 45,
  Point = 46,
  Slash = 47,
  Zero = 48,
  Nine = 57,
  Colon = 58,
  Semicolon = 59,
  Less = 60,
  Equals = 61,
  Greater = 62,
  Question = 63,
  CapitalA = 65,
  CapitalI = 73,
  CapitalN = 78,
  CapitalT = 84,
  CapitalW = 87,
  CapitalZ = 90,
  OpenBracket = 91,
  Backslash = 92,
  CloseBracket = 93,
  Underscore = 95,
  LetterA = 97,
  LetterD = 100,
  LetterE = 101,
  LetterF = 102,
  LetterM = 109,
  LetterN = 110,
  LetterT = 116,
  LetterU = 117,
  LetterZ = 122,
  OpenBrace = 123,
  CloseBrace = 125,
}

/** Set in the lower case of an ASCII letter, and clear in its capital. */
export const CASE_BIT = 32;

/**
 * Copies as many bytes as fit in `length`, and returns their count. Where either side is shared
 * memory, as the heap is, `set` and `copy` move single bytes, and are ten times as slow.
 */
export function copyBytes(
  from: Uint8Array,
  into: Buffer,
  at: number,
  length = from.length,
): number {
  const count = Math.min(length, from.length);
  if (count > 0) into.fill(from.subarray(0, count), at, at + count);
  return count;
}
