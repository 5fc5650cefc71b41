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
