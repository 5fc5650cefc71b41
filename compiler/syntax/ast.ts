import type { BuiltinName } from '../bytecode/routines';

/** `at` and `end` are positions of the source map. */
interface Node<Type extends string> {
  readonly type: Type;
  readonly at: number;
  readonly end: number;
}

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | '^';
export type ComparisonOperator = '<' | '<=' | '>' | '>=' | '==' | '!=';
export type RedirectOperator = '>' | '>>' | '|' | '|&' | '<';

export interface NumberLiteral extends Node<'number'> {
  readonly value: number;
  /** As the program spells it, if it stands there. */
  readonly text?: string;
}
export interface StringLiteral extends Node<'string'> {
  readonly value: string;
}
/** A `typed` one is written `@/.../`, and is a value instead of a test of the record. */
export interface RegexLiteral extends Node<'regex'> {
  readonly source: string;
  readonly typed: boolean;
}
/** The name is qualified by its namespace, unless that is `awk`. */
export interface Name extends Node<'name'> {
  readonly name: string;
}
export interface Field extends Node<'field'> {
  readonly index: Expression;
}
/** Stands as the index of a field that is written `@"name"` or `@(name)`. */
export interface Column extends Node<'column'> {
  readonly name: Expression;
}
export interface Element extends Node<'element'> {
  readonly array: ArrayReference;
  readonly subscripts: readonly Expression[];
}
export interface Unary extends Node<'unary'> {
  readonly operator: '-' | '+' | '!';
  readonly operand: Expression;
}
interface Pair<Type extends string, Operator> extends Node<Type> {
  readonly operator: Operator;
  readonly left: Expression;
  readonly right: Expression;
}
export type Arithmetic = Pair<'arithmetic', ArithmeticOperator>;
export type Comparison = Pair<'comparison', ComparisonOperator>;
export type Logical = Pair<'logical', '&&' | '||'>;
export type Match = Pair<'match', '~' | '!~'>;
export interface Concatenation extends Node<'concatenation'> {
  readonly parts: readonly Expression[];
}
export interface Membership extends Node<'in'> {
  readonly subscripts: readonly Expression[];
  readonly array: ArrayReference;
}
export interface Conditional extends Node<'conditional'> {
  readonly test: Expression;
  readonly then: Expression;
  readonly otherwise: Expression;
}
/** The operator is that of `+=` and its kin, and missing for `=`. */
export interface Assignment extends Node<'assignment'> {
  readonly operator?: ArithmeticOperator;
  readonly target: Target;
  readonly value: Expression;
}
export interface Increment extends Node<'increment'> {
  readonly delta: 1 | -1;
  readonly prefix: boolean;
  readonly target: Target;
}
export interface Call extends Node<'call'> {
  readonly name: string;
  readonly args: readonly Expression[];
}
export interface IndirectCall extends Node<'indirect'> {
  readonly callee: Name;
  readonly args: readonly Expression[];
}
export interface BuiltinCall extends Node<'builtin'> {
  readonly name: BuiltinName;
  readonly args: readonly Expression[];
}
export interface Getline extends Node<'getline'> {
  readonly target?: Target;
  readonly from?: Redirection;
}

export interface Redirection {
  readonly operator: RedirectOperator;
  readonly name: Expression;
}

export type ArrayReference = Name | Element;
export type Target = Name | Element | Field;
export type Expression =
  | NumberLiteral
  | StringLiteral
  | RegexLiteral
  | Name
  | Field
  | Column
  | Element
  | Unary
  | Arithmetic
  | Comparison
  | Logical
  | Match
  | Concatenation
  | Membership
  | Conditional
  | Assignment
  | Increment
  | Call
  | IndirectCall
  | BuiltinCall
  | Getline;

export interface Block extends Node<'block'> {
  readonly body: readonly Statement[];
}
export interface ExpressionStatement extends Node<'expression'> {
  readonly expression: Expression;
}
export interface Print extends Node<'print' | 'printf'> {
  readonly args: readonly Expression[];
  readonly to?: Redirection;
}
export interface If extends Node<'if'> {
  readonly test: Expression;
  readonly then: Statement;
  readonly otherwise?: Statement;
}
export interface While extends Node<'while' | 'do'> {
  readonly test: Expression;
  readonly body: Statement;
}
export interface For extends Node<'for'> {
  readonly init?: Statement;
  readonly test?: Expression;
  readonly step?: Statement;
  readonly body: Statement;
}
export interface ForIn extends Node<'for-in'> {
  readonly key: Name;
  readonly array: ArrayReference;
  readonly body: Statement;
}
/** A case without a label is the default. */
export interface Case extends Node<'case'> {
  readonly label?: Expression;
  readonly body: readonly Statement[];
}
export interface Switch extends Node<'switch'> {
  readonly subject: Expression;
  readonly cases: readonly Case[];
}
export type Jump = Node<'break' | 'continue' | 'next' | 'nextfile'>;
export interface Leave extends Node<'exit' | 'return'> {
  readonly value?: Expression;
}
export interface Delete extends Node<'delete'> {
  /** A field is one with a name. */
  readonly target: Target;
}

export type Statement =
  Block | ExpressionStatement | Print | If | While | For | ForIn | Switch | Jump | Leave | Delete;

export type Phase = 'BEGIN' | 'BEGINFILE' | 'main' | 'ENDFILE' | 'END';

/**
 * A main rule has no pattern, one, or the two of a range. Without an action it prints the record.
 */
export interface Rule extends Node<'rule'> {
  readonly phase: Phase;
  readonly patterns: readonly Expression[];
  readonly action?: Block;
}
export interface FunctionDefinition extends Node<'function'> {
  readonly name: string;
  readonly parameters: readonly Name[];
  readonly body: Block;
}
export interface Directive extends Node<'directive'> {
  readonly keyword: 'include' | 'nsinclude' | 'load' | 'namespace';
  readonly argument: string;
}

/** The items of an included file follow its directive. */
export type Item = Rule | FunctionDefinition | Directive;

export type Comment = Node<'comment'>;

export interface SyntaxTree {
  readonly items: readonly Item[];
  readonly comments: readonly Comment[];
  /** Every call that is not of a built-in function, so that no pass has to look for them. */
  readonly calls: readonly (Call | IndirectCall)[];
}

export function isTarget(expression: Expression): expression is Target {
  return expression.type === 'field' || isArrayReference(expression);
}

export function isArrayReference(expression: Expression): expression is ArrayReference {
  return expression.type === 'name' || expression.type === 'element';
}
