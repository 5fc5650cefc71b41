import type { FieldUses } from '../../runtime/formats/input-format';
import type { Dialect } from '../options';
import type { PlacedSource } from '../source';
import type { Phase, Statement } from '../syntax/ast';

export type NumberSlot =
  | { readonly kind: 'constant'; readonly value: number }
  /**
   * Only its own block touches a `private` variable while that block runs,
   * so the JIT may keep it in a register.
   */
  | {
      readonly kind: 'variable';
      readonly name: string;
      readonly sharing: 'private' | 'functions' | 'runtime';
    };

export type ObjectSlot =
  /** `name` is for error messages, and a `matcher` is a regex that is applied to the record. */
  | {
      readonly kind: 'string' | 'typedRegex' | 'regex' | 'matcher' | 'format' | 'name';
      readonly text: string;
    }
  | { readonly kind: 'variable' | 'array'; readonly name: string }
  | { readonly kind: 'unset' | 'register' };

export interface Local {
  readonly name: string;
  readonly type: 'number' | 'cell' | 'keys';
}

/** A function, or all rules of one phase. */
export interface Block {
  readonly name: string;
  /** Its addresses in the program's code. */
  readonly start: number;
  readonly end: number;
  /** The parameters, and then the compiler's temporaries. */
  readonly locals: readonly Local[];
  readonly parameterCount: number;
  readonly stackSize: number;
  readonly returns?: 'number' | 'cell';
}

/**
 * What a `probe` instruction stands before.
 * A rule without an action has a `print` probe too, with the rule's extent.
 */
export interface Probe {
  readonly kind: 'rule' | 'function' | Statement['type'];
  readonly address: number;
  /** Source positions. */
  readonly at: number;
  readonly end: number;
}

/** What the runtime may rely on, to leave out work that the program would never notice. */
export interface ProgramFacts {
  /** The highest constant index of a field. */
  readonly highestField: number;
  readonly hasComputedFields: boolean;
  readonly usesFieldCount: boolean;
  /** It assigns to a field or to NF, or deletes a field. */
  readonly assignsFields: boolean;
  /** Any variable may be reached by name, through SYMTAB, an extension or a tool. */
  readonly isOpen: boolean;
  /** The global variables that the program mentions, with what is known of each before it runs. */
  readonly identifiers: ReadonlyMap<string, 'scalar' | 'array' | 'untyped'>;
  /** Those of them that it assigns to, or whose elements it changes. */
  readonly modified: ReadonlySet<string>;
  readonly fieldUses: FieldUses;
  /** For the arrays of which only the first pieces of a `split` are ever used: how many. */
  readonly wantedPieces: ReadonlyMap<string, number>;
}

/**
 * A compiled program. It is plain data:
 * a run changes nothing in it, and it can be sent to another thread.
 */
export interface Program {
  readonly code: Int32Array;
  /** For each word of code, the source position that it came from. */
  readonly positions: Int32Array;
  readonly numbers: readonly NumberSlot[];
  readonly objects: readonly ObjectSlot[];
  readonly phases: Readonly<Partial<Record<Phase, Block>>>;
  readonly functions: readonly Block[];
  readonly loopCount: number;
  /** Empty without the compile option `probes`. */
  readonly probes: readonly Probe[];
  readonly extensions: readonly string[];
  readonly facts: ProgramFacts;
  readonly sources: readonly PlacedSource[];
  readonly dialect: Dialect;
  readonly utf8: boolean;
  readonly bignum: boolean;
}

/** In the order of their addresses. */
export function blocksOf({ phases, functions }: Program): Block[] {
  return [...Object.values(phases), ...functions].sort((a, b) => a.start - b.start);
}

/**
 * The name of the function that stands in for a built-in one in indirect calls with so
 * many arguments.
 */
export function wrapperName(builtin: string, argumentCount: number): string {
  return `${builtin}/${argumentCount}`;
}

export function isWrapperName(name: string): boolean {
  return name.includes('/');
}

/** The variable that tells whether the range pattern with this index is open. */
export function rangeName(index: number): string {
  return `%range${index}`;
}
