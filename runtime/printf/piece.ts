import type { Cell } from '../values/cell';

/** Literal text or one conversion of a format. Each kind has its own small class, so that V8 can inline `write`. */
export interface Piece {
  readonly takesArgument: boolean;
  /** Appends to `target`, which must not be `argument`. */
  write(target: Cell, argument: Cell): void;
}
