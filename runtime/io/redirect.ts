export const enum Redirect {
  /** `>` */
  Write,
  /** `>>` */
  Append,
  /** `|` */
  Pipe,
  /** `|&` */
  Coprocess,
  /** `<` */
  Read,
}
