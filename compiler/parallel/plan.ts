import type { Program } from '../bytecode/program';
import type { Location } from '../source';

export type ExtremeOperator = '<' | '<=' | '>' | '>=';

/** How the values that tasks give a variable, or each element of an array, are combined. */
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

/** The text of `--explain`. */
export function explainPlan(plan: Plan | Obstacle): string {
  if (plan instanceof Obstacle)
    return `serial: ${describeObstacle(plan)}\n${plan.location ? `    ${plan.location.lineText.trim()}\n` : ''}`;
  const rows = [
    ...plan.reductions.map(({ name, isArray, merge }) => [
      name,
      describeMerge(merge) + (isArray && merge.kind !== 'keys' ? ', per key' : ''),
    ]),
    ...plan.shared.map(({ name }) => [name, 'only read']),
    ...plan.temporaries.map((name) => [name, 'set anew in each record']),
    ...Object.entries(plan.needs).flatMap(([name, need]) =>
      need.isCounted || need.beyond > 0 ? [[name, describeNeed(need)]] : [],
    ),
    ...(plan.prints === 'nothing' ? [] : [['output', 'written in the order of the input']]),
  ];
  const width = Math.max(...rows.map(([name]) => name.length));
  return `parallel\n${rows.map(([name, how]) => `  ${name.padEnd(width)}  ${how}\n`).join('')}`;
}

export function describeObstacle({ reason, location }: Obstacle): string {
  return location ? `${reason} (${location.source}:${location.line})` : reason;
}

function describeMerge(merge: Merge): string {
  if (merge.kind === 'extreme') return merge.operator.startsWith('<') ? 'minimum' : 'maximum';
  return { sum: 'count or sum', last: 'last value', keys: 'set of keys' }[merge.kind];
}

function describeNeed({ isCounted, beyond }: CounterNeed): string {
  return isCounted ? 'counted ahead' : `only compared with numbers up to ${beyond}`;
}
