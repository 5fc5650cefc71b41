/**
 * The layout of the table for `findLiterals`. It begins with one row of 16 bytes for each probe: for the low nibble of
 * the byte at that offset, a bit for each bucket with a literal that fits. Literal number i is in bucket i % Buckets.
 */
export const enum LiteralTable {
  Probes = 4,
  Buckets = 8,
  LongestLiteral = 16,
  /** Where the entries begin. Each holds the literal with all ignored bits set, those bits, and the length. */
  Entries = 64,
  IgnoredBits = 16,
  Length = 32,
  EntryBytes = 48,
}
