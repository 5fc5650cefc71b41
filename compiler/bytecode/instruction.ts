/** What a stack entry holds. Numbers have a lane of their own, so they are never boxed. */
export type StackType =
  | 'number'
  /** A scalar. */
  | 'cell'
  /** A cell that may hold an array. */
  | 'any'
  | 'array'
  | 'regex'
  /** The third argument of `split`: a regex if it is written as one, or else a cell. */
  | 'separator'
  /** A number or a cell, as the instruction's `keyType` operand says. */
  | 'key'
  | 'matcher'
  | 'format'
  /** The keys that a `for ... in` loop has yet to visit. */
  | 'keys';

/** What the 32-bit word of an operand means. */
export type OperandKind =
  /** An index into the table of numeric constants and variables. */
  | 'number'
  /** An index into the table of other constants and variables. */
  | 'object'
  /** The cell, in that same table, that receives the result. Each instruction has its own. */
  | 'register'
  | 'local'
  | 'integer'
  /** How many more entries the instruction pops. */
  | 'count'
  | 'target'
  /** 1 to jump if the test holds, 0 if it fails. `!(a < b)` is not `a >= b` when one is NaN. */
  | 'sense'
  /** 1 for a number, 0 for a cell. */
  | 'keyType'
  | 'function'
  | 'loop'
  /** An index into the program's probes. */
  | 'probe'
  /** A `Redirect`, or -1 for standard output. */
  | 'redirect';

export interface InstructionSpec {
  readonly name: string;
  readonly operands: readonly OperandKind[];
  /** From the deepest entry to the top. Those of a `count` operand lie above them. */
  readonly takes: readonly StackType[];
  readonly gives?: StackType;
  readonly meaning: string;
}
