import type { RoutineName, Routines } from '../../compiler/bytecode/routines';
import type { Format } from '../../runtime/printf/printf';
import type { RecordMatcher } from '../../runtime/records/search';
import type { Regex } from '../../runtime/regex/regex';
import type { AwkArray } from '../../runtime/values/arrays/array';
import type { KeyCursor } from '../../runtime/values/arrays/keys';
import type { Cell } from '../../runtime/values/cell';

interface StackValues {
  number: number;
  cell: Cell;
  any: Cell;
  array: AwkArray;
  regex: Regex;
  separator: Regex | Cell;
  matcher: RecordMatcher;
  format: Format;
  keys: KeyCursor;
  result: Cell;
}

/** What the stack holds besides numbers. */
export type Reference = Exclude<StackValues[keyof StackValues], number> | undefined;

type Values<Types> = {
  -readonly [Index in keyof Types]: StackValues[Types[Index] & keyof StackValues];
};
type Arguments<Spec extends Routines[RoutineName]> = [
  ...(Spec extends { gives: 'result' } ? [Cell] : []),
  ...(Values<Spec['takes']> extends infer List extends unknown[] ? List : never),
  ...(Spec extends { rest: string } ? [readonly Cell[]] : []),
];
type Result<Spec> = Spec extends { gives: infer Type extends keyof StackValues }
  ? StackValues[Type]
  : void;

/** The function for each routine, with the signature that its table entry gives it. */
export type Implementations = {
  readonly [Name in RoutineName]: (...args: Arguments<Routines[Name]>) => Result<Routines[Name]>;
};
