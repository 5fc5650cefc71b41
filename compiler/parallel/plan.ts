import type { Program } from '../bytecode/program';
import type { Location } from '../source';

export type ExtremeOperator = '<' | '<=' | '>' | '>=';

/** How the values that parts of the input give a variable, or each element of an array, are combined. */
export type Merge =
  | { readonly kind: 'sum' | 'last' | 'keys' }
  /** A value replaces the one before if `value operator before` holds, or if that is as `first` says. */
  | {
      readonly kind: 'extreme';
      readonly operator: ExtremeOperator;
      readonly first?: 'empty' | 'missing';
    };

export interface Reduction {
  readonly name: string;
  readonly isArray: boolean;
  readonly merge: Merge;
}

/** A variable that the rules only read. */
export interface SharedVariable {
  readonly name: string;
  /** Reading a missing element adds it. That is `unseen` by the rules, unless they also ask for the array's keys. */
  readonly growth?: 'unseen' | 'seen';
}

/** What the rules need of NR or FNR. */
export interface CounterNeed {
  /** The largest constant that they compare it with, or 0. The records up to there are run in order. */
  readonly beyond: number;
  /** They use its value in some other way too. */
  readonly isCounted: boolean;
}

/** How to run the record rules on parts of the input, each for itself. It is plain data, for other threads. */
export interface Plan {
  readonly reductions: readonly Reduction[];
  readonly shared: readonly SharedVariable[];
  /** The variables that each record sets before it reads them. */
  readonly temporaries: readonly string[];
  /** The globals that built-in functions read for the rules. */
  readonly readByCalls: readonly string[];
  readonly needs: { readonly NR: CounterNeed; readonly FNR: CounterNeed };
  /** `records` if a `print` writes $0 whole. */
  readonly prints: 'nothing' | 'values' | 'records';
  /** What END does with the last record. */
  readonly recordInEnd: 'unused' | 'read' | 'changed';
  /** The rules for one task. They gather each sum and extreme in an array named by `accumulatorName`. */
  readonly program: Program;
}

/** Why a program must see its records one after the other. */
export class Obstacle {
  constructor(
    readonly reason: string,
    readonly location: Location | undefined,
  ) {}
}

export function accumulatorName({ name, isArray }: Pick<Reduction, 'name' | 'isArray'>): string {
  return isArray ? name : `%${name}`;
}
