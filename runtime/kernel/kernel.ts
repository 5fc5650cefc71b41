/**
 * The byte loops that everything else is built on. Arguments are heap addresses, and ranges
 * exclude their end. A kernel may read 64 bytes past a range, and write past a destination as far
 * as each entry says.
 */
export interface Kernel {
  /** May write 15 bytes past the copy. The ranges may overlap if `to` is the lower one. */
  copy(to: number, from: number, length: number): void;
  /**
   * Copies a list of `count` ranges to `to`, and returns the end, or -1 if that would reach
   * `limit`. A negative start is the address of a range that stands elsewhere. May write 15
   * bytes past the end.
   */
  concatenate(to: number, limit: number, pieces: number, count: number): number;
  /**
   * Puts `count` copies of a byte in front of the `tailLength` bytes at `at`.
   * May write 16 bytes past them.
   */
  insertRepeated(at: number, tailLength: number, byte: number, count: number): void;
  /** Negative, zero or positive, in the order of unsigned bytes. */
  compare(left: number, leftEnd: number, right: number, rightEnd: number): number;
  /** Equal bytes and seeds give equal hashes. Each kernel has its own function. */
  hash(start: number, end: number, seed: number): number;
  /** The address of the first such byte, or -1. */
  findByte(start: number, end: number, byte: number): number;
  /** The address of the first occurrence of a needle of one byte or more, or -1. */
  findBytes(start: number, end: number, needle: number, needleLength: number): number;
  /** The same, given the offsets of two bytes of the needle that are likely to be rare. */
  findBytesBy(
    start: number,
    end: number,
    needle: number,
    needleLength: number,
    one: number,
    other: number,
  ): number;
  /**
   * The address of the first of `count` literals that lies wholly in the range, or -1.
   * See `LiteralTable`.
   */
  findLiterals(start: number, end: number, table: number, count: number): number;
  /** The address of the first byte that is in a set, or `end`. See `SetTable`. */
  skipToSet(start: number, end: number, set: number): number;
  /**
   * The start of the first run of bytes that are in a set, or -1.
   * Its end is stored in the set's table.
   */
  findRun(start: number, end: number, set: number): number;
  /**
   * For a set of ASCII bytes: the start of the first run of at least `length` of them,
   * which are 2 to 16, or -1.
   */
  findLongRun(start: number, end: number, set: number, length: number): number;
  /** The address of the first byte above 127, or `end`. */
  skipAscii(start: number, end: number): number;
  /**
   * Copies, and flips the case of the 26 letters from `firstLetter` on.
   * Returns 0 if all bytes were ASCII.
   */
  flipCase(to: number, from: number, length: number, firstLetter: number): number;
  /**
   * Stores the addresses of up to `limit` such bytes and returns their count.
   * May write 64 more entries.
   */
  indexByte(start: number, end: number, byte: number, table: number, limit: number): number;
  /**
   * Stores start and end of up to `limit` fields between blanks and returns their count.
   * May write 64 more pairs.
   */
  splitAtBlanks(start: number, end: number, edges: number, limit: number): number;
  /** As `splitAtBlanks`, for a range that is not empty and fields that end at each `separator`. */
  splitAtByte(start: number, end: number, separator: number, edges: number, limit: number): number;
  /**
   * As `splitAtByte`, for fields that end at each byte of a set,
   * or with `takesRuns` at each run of them.
   */
  splitAtSet(
    start: number,
    end: number,
    set: number,
    takesRuns: number,
    edges: number,
    limit: number,
  ): number;
  countByte(start: number, end: number, byte: number): number;
  /**
   * Copies as `copy` does. Returns 1 if every blank is a space with a byte behind it that is no
   * blank, else 0.
   */
  copySingleSpaced(to: number, start: number, end: number): number;
  /**
   * The value of up to 15 bytes that are digits and at most one point, or -1 for any other text.
   */
  parseUnsigned(start: number, end: number): number;
  /** The same behind an optional minus sign, with NaN for any other text. */
  parseSigned(start: number, end: number): number;
  /**
   * Writes an unsigned 32-bit integer, with zeros in front up to `fewest` digits (16 at most),
   * and returns the end. May write 7 bytes past it.
   */
  writeDigits(to: number, value: number, fewest: number): number;
  /** See `TextBuffer.putDecimal`. May write 16 bytes past the end, which it returns. */
  writeDecimal(to: number, value: number, decimals: number, width: number): number;
  countBlankSeparated(start: number, end: number): number;
  /**
   * Writes `count` fields with a separator between them and returns the end.
   * May write 15 bytes past it.
   */
  join(
    to: number,
    edges: number,
    count: number,
    separator: number,
    separatorLength: number,
  ): number;

  /**
   * Fills a row for each of `count` lines, whose ends are listed at `ends` behind that of the line
   * before. A row gets up to `limit` fields, which end at `separator`, or at blanks if that is -1.
   * A limit of -1 only counts those between blanks.
   */
  splitLines(
    ends: number,
    count: number,
    separator: number,
    rows: number,
    stride: number,
    limit: number,
  ): void;
  /**
   * Applies `parseSigned` to one field of each row.
   * `numbers` has a double for each pair of the rows.
   */
  parseColumn(rows: number, count: number, stride: number, field: number, numbers: number): void;
  /**
   * Does so for each of the first `width` fields that a row has,
   * and reads a number that other text follows, too.
   */
  parseFields(rows: number, count: number, stride: number, width: number, numbers: number): void;
  /**
   * Gives one field of each row, or with `~width` all its fields, a code of 32 bits from a
   * `Dictionary`, which takes new texts while it has room. 0 is no code. Returns how many
   * fields those were.
   */
  encodeColumn(
    rows: number,
    count: number,
    stride: number,
    field: number,
    codes: number,
    dictionary: number,
  ): number;
  /** Enters all texts of a dictionary into `mask + 1` new buckets. */
  growDictionary(dictionary: number, mask: number): void;
  /**
   * Stores at `line` the range of the line that holds `goal`, or that of the last whole
   * line if that one has no end yet. Returns the number of lines before it, or -1 if there
   * is no whole line.
   */
  skipLines(start: number, end: number, goal: number, separator: number, line: number): number;

  exp(x: number): number;
  log(x: number): number;
  pow(base: number, exponent: number): number;

  // Short cuts for the everyday records of a format. Each returns the count of fields, or 0 for a
  // record that it leaves to the format's own parser, as it does with all that are faulty or have
  // over `limit` fields.

  /**
   * Stores the fields of the table row at `start` without their quotes,
   * and then the address of its CR or LF.
   */
  splitRow(start: number, end: number, separator: number, edges: number, limit: number): number;
  /**
   * Stores the key, the JSON text and the value of each member of the object at `start`. A value
   * that has escapes starts at 0. One more pair of `keys` holds the end of the object and the count
   * of such values.
   */
  splitObject(
    start: number,
    end: number,
    keys: number,
    literals: number,
    edges: number,
    limit: number,
  ): number;
  /**
   * Fills up to `most` rows of a batch from JSON Lines that have one of the `Shape`s and an end of
   * `gap` bytes. Returns how many.
   */
  splitByShapes(
    start: number,
    end: number,
    table: number,
    shapes: number,
    row: number,
    stride: number,
    most: number,
    gap: number,
  ): number;
  /** The same for the rows of a table, by a `RowPlan`. It stops at a row that is not ordinary. */
  splitRows(
    start: number,
    end: number,
    plan: number,
    row: number,
    stride: number,
    most: number,
    gap: number,
  ): number;
  /** Stores the keys and values of a logfmt line that has no escapes. */
  splitPairs(start: number, end: number, keys: number, edges: number, limit: number): number;
  splitAccessLine(start: number, end: number, edges: number): number;
  /** For a line that starts with its time. */
  splitSyslogLine(start: number, end: number, edges: number): number;
  /**
   * Follows a table of `TemplateStep`s,
   * and returns how many it took to the end of the line or the table.
   */
  splitByTemplate(start: number, end: number, steps: number, count: number, edges: number): number;
}
