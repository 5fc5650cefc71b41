// The tables in the heap that both JavaScript and the kernel read. Offsets count bytes.

/** The literals of a table have at most this many bytes. */
export const LONGEST_LITERAL = 16;

/**
 * A byte set has 16 bytes for the values below 128 and 16 for the rest. A value's low nibble
 * selects the byte, and its next three bits the bit. A word for the answer of `findRun` follows.
 */
export const enum SetTable {
  RunEnd = 32,
  Bytes = 36,
}

/**
 * The layout of the table for `findLiterals`. It begins with one row of 16 bytes for each probe:
 * for the low nibble of the byte at that offset, a bit for each bucket with a literal that fits.
 * Literal number i is in bucket i % Buckets.
 */
export const enum LiteralTable {
  Probes = 4,
  Buckets = 8,
  /**
   * Where the entries begin. Each holds the literal with all ignored bits set, those bits,
   * and the length.
   */
  Entries = 64,
  IgnoredBits = 16,
  Length = 32,
  EntryBytes = 48,
}

/**
 * A dictionary gives each distinct text a code, from 1 up.
 *
 *     | header | entries: length, code, hash, text, padded to 8 bytes | ... | buckets of 4 bytes |
 */
export const enum Dictionary {
  /** Holds -1, which is the length of no entry. */
  Sentinel = 0,
  Count = 8,
  /** Where the next entry goes. */
  Used = 12,
  /** The number of buckets, less 1. At most half of them are taken. */
  Mask = 16,
  Scratch = 20,
  Seed = 24,
  FirstEntry = 32,
  /** The room for the header and the entries. The buckets follow. */
  EntryBytes = 6291392,
  LongestKey = 1024,
}

/** An entry of a dictionary starts with the length of its text. */
export const enum Entry {
  Code = 4,
  Hash = 8,
  Text = 12,
}

export const enum BatchSize {
  /** In a reader's index, and so in a batch. */
  Lines = 1024,
  /** In all rows together. */
  Pairs = 3072,
}

/**
 * A table for `splitByShapes` has room for `MostShapes` lists of steps.
 * A step passes over a literal of up to 16 bytes, and then over one value.
 */
export const enum Shape {
  /** A word in front of the lists: the offset of the one to try first. */
  Recent = 0,
  First = 16,
  MostShapes = 8,
  Bytes = 4096,
}

export const enum ShapeStep {
  Literal = 0,
  /**
   * Words: a bit for each byte of the literal, its length, a `ShapeValue`,
   * and the offset in a row of the pair for the value.
   */
  Mask = 16,
  Length = 20,
  Value = 24,
  Pair = 28,
  Bytes = 32,
}

export const enum ShapeValue {
  None,
  /** The text between two quotes, which belong to the literals. */
  String,
  /** A number or a word. */
  Scalar,
  /** An array or an object. */
  Container,
  /** The pair is empty, as the record has no such value. */
  Missing,
  /** The literal has ended the line. */
  End,
}

/**
 * The layout of a step in the table for `splitByTemplate`. A step takes the text up to the next
 * `Stop` byte as a field, and then steps over a literal that starts with that byte.
 */
export const enum TemplateStep {
  /** Up to eight bytes, and a mask with the bits that they take. */
  Literal = 0,
  Mask = 8,
  /**
   * In words: the bytes to pass before the search, and the field's offset in the table of edges.
   */
  Skip = 16,
  Edge = 20,
  /** In bytes from here on. */
  Stop = 24,
  Length = 25,
  /** How much of the literal a line that ends here has, or 255 if it may not end here. */
  EndLength = 26,
  /** The field's byte at `CheckAt` must be from `Lowest` to `Lowest + Span`. */
  CheckAt = 27,
  Lowest = 28,
  Span = 29,
  /** The `TemplateDuty`s that the step has, as bits. */
  Duties = 30,
  /** A byte that the field cannot hold, so that the search stops there too. */
  Foreign = 31,
  /** A word: for a request, the offset of its method, path and protocol in the table of edges. */
  Parts = 32,
  Bytes = 40,
}

/** Most steps have none. A line that fails one of them is given up. */
export const enum TemplateDuty {
  Check = 1,
  /** The stop must not follow a backslash. */
  Quote = 2,
  /** The stop must not follow a comma, nor come before a colon. */
  List = 4,
  Request = 8,
}

/** The table for `splitRows`. */
export const enum RowPlan {
  /** Words: the separator, the fields of a row, and how many of them are wanted. */
  Separator = 0,
  Columns = 4,
  Count = 8,
  /** For each wanted field, its offset among the edges and that of its pair in the batch's row. */
  Wanted = 16,
  Edges = 1024,
  MostColumns = 120,
  /**
   * A byte for each `cellSlot`, which is not 0 if a row with such a first cell needs a closer look.
   */
  Suspects = 2048,
  Slots = 8192,
}
