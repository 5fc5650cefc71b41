/**
 * The layout of a step in the table for `splitByTemplate`. A step takes the text up to the next
 * `Stop` byte as a field, and then steps over a literal that starts with that byte.
 */
export const enum TemplateStep {
  /** Up to eight bytes, and a mask with the bits that they take. */
  Literal = 0,
  Mask = 8,
  /** In words: the bytes to pass before the search, and the field's offset in the table of edges. */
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
  /** The line is given up if the byte before the stop, or the one behind it, is this one. */
  NotBefore = 30,
  NotBehind = 31,
  /** A byte that the field cannot hold, so that the search stops there too. */
  Foreign = 32,
  /** A word: for a request, the offset of its method, path and protocol in the table of edges. */
  Parts = 36,
  Bytes = 40,
}
