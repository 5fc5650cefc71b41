/**
 * The byte loops that everything else is built on. Arguments are heap addresses, and ranges exclude their end.
 * A kernel may read 64 bytes past a range, and write past a destination as far as each entry says.
 */
export interface Kernel {
  /** May write 15 bytes past the copy. The ranges may overlap if `to` is the lower one. */
  copy(to: number, from: number, length: number): void;
  /** Puts `count` copies of a byte in front of the `tailLength` bytes at `at`. May write 16 bytes past them. */
  insertRepeated(at: number, tailLength: number, byte: number, count: number): void;
  /** Negative, zero or positive, in the order of unsigned bytes. */
  compare(left: number, leftEnd: number, right: number, rightEnd: number): number;
  /** Equal bytes and seeds give equal hashes. Each kernel has its own function. */
  hash(start: number, end: number, seed: number): number;
  /** The address of the first such byte, or -1. */
  findByte(start: number, end: number, byte: number): number;
  /** The address of the first occurrence of a needle of one byte or more, or -1. */
  findBytes(start: number, end: number, needle: number, needleLength: number): number;
  /** The address of the first of `count` literals that lies wholly in the range, or -1. See `LiteralTable`. */
  findLiterals(start: number, end: number, table: number, count: number): number;
  /** The address of the first byte that is in a set, or `end`. See `SetTable`. */
  skipToSet(start: number, end: number, set: number): number;
  /** The start of the first run of bytes that are in a set, or -1. Its end is stored in the set's table. */
  findRun(start: number, end: number, set: number): number;
  /** The address of the first byte above 127, or `end`. */
  skipAscii(start: number, end: number): number;
  /** Copies, and flips the case of the 26 letters from `firstLetter` on. Returns 0 if all bytes were ASCII. */
  flipCase(to: number, from: number, length: number, firstLetter: number): number;
  /** Stores the addresses of up to `limit` such bytes and returns their count. May write 64 more entries. */
  indexByte(start: number, end: number, byte: number, table: number, limit: number): number;
  /** Stores start and end of up to `limit` fields between blanks and returns their count. May write 64 more pairs. */
  splitAtBlanks(start: number, end: number, edges: number, limit: number): number;
  /** As `splitAtBlanks`, for a range that is not empty and fields that end at each `separator`. */
  splitAtByte(start: number, end: number, separator: number, edges: number, limit: number): number;
  countByte(start: number, end: number, byte: number): number;
  /** 1 if every blank is a space with a byte behind it that is no blank, else 0. */
  isSingleSpaced(start: number, end: number): number;
  /** The value of up to 15 bytes that are digits and at most one point, or -1 for any other text. */
  parseUnsigned(start: number, end: number): number;
  /** Writes an unsigned 32-bit integer, with zeros in front up to `fewest` digits (16 at most), and returns the end. May write 7 bytes past it. */
  writeDigits(to: number, value: number, fewest: number): number;
  countBlankSeparated(start: number, end: number): number;
  /** Writes `count` fields with a separator between them and returns the end. May write 15 bytes past it. */
  join(
    to: number,
    edges: number,
    count: number,
    separator: number,
    separatorLength: number,
  ): number;

  exp(x: number): number;
  log(x: number): number;
  pow(base: number, exponent: number): number;

  // Short cuts for the everyday records of a format. Each returns the count of fields, or 0 for a record that it leaves
  // to the format's own parser, as it does with all that are faulty or have over `limit` fields.

  /** Stores the fields of the table row at `start` without their quotes, and then the address of its CR or LF. */
  splitRow(start: number, end: number, separator: number, edges: number, limit: number): number;
  /**
   * Stores the key, the JSON text and the value of each member of the object at `start`. A value that has escapes starts
   * at 0. One more pair of `keys` holds the end of the object and the count of such values.
   */
  splitObject(
    start: number,
    end: number,
    keys: number,
    literals: number,
    edges: number,
    limit: number,
  ): number;
  splitAccessLine(start: number, end: number, edges: number): number;
  /** Follows a table of `TemplateStep`s, and returns how many it took to the end of the line or the table. */
  splitByTemplate(start: number, end: number, steps: number, count: number, edges: number): number;
}

/** The literals of a table have at most this many bytes. */
export const LONGEST_LITERAL = 16;

/**
 * A byte set has 16 bytes for the values below 128 and 16 for the rest. A value's low nibble selects the byte, and its
 * next three bits the bit. A word for the answer of `findRun` follows.
 */
export const enum SetTable {
  RunEnd = 32,
  Bytes = 36,
}

/**
 * The layout of the table for `findLiterals`. It begins with one row of 16 bytes for each probe: for the low nibble of
 * the byte at that offset, a bit for each bucket with a literal that fits. Literal number i is in bucket i % Buckets.
 */
export const enum LiteralTable {
  Probes = 4,
  Buckets = 8,
  /** Where the entries begin. Each holds the literal with all ignored bits set, those bits, and the length. */
  Entries = 64,
  IgnoredBits = 16,
  Length = 32,
  EntryBytes = 48,
}
