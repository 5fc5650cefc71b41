import { ZONE_OFFSET } from '../../runtime/names';
import type { Program } from '../bytecode/program';
import type { Location } from '../source';

export type ExtremeOperator = '<' | '<=' | '>' | '>=';

/**
 * A value replaces the one before if `value operator before` holds, or if that is as `first` says.
 */
export interface Extreme {
  readonly kind: 'extreme';
  readonly operator: ExtremeOperator;
  readonly first?: 'empty' | 'missing';
}

/** How the values that tasks give a variable, or each element of an array, are combined. */
export type Merge = { readonly kind: 'sum' | 'last' | 'keys' } | Extreme;

export interface Reduction {
  readonly name: string;
  /**
   * 0 for a scalar, 1 for an array, and more for subarrays,
   * whose keys a task joins with `LEVEL_SEPARATOR`.
   */
  readonly depth: number;
  readonly merge: Merge;
  /**
   * The rules test its count: only for being the `first`, as in `!seen[key]++`, or for more.
   * None may be negative.
   */
  readonly tested?: 'first' | 'count';
}

export const LEVEL_SEPARATOR = '\x1d';

/**
 * An extreme that deferred statements keep.
 * A task only notes how far it has got, to defer few of them.
 */
export interface Bound {
  readonly name: string;
  readonly isArray: boolean;
  readonly merge: Extreme;
}

/** A variable of which each task has a copy. */
export interface SharedVariable {
  readonly name: string;
  /**
   * Reading a missing element adds it.
   * That is `unseen` by the rules, unless they also ask for the array's keys.
   */
  readonly growth?: 'unseen' | 'seen';
  /** It is an array that the rules may change. A task counts only if they have not. */
  readonly isGuessed?: boolean;
}

/** What the rules need of NR or FNR. */
export interface CounterNeed {
  /**
   * The largest constant that they compare it with, or 0. The records up to there are run in order.
   */
  readonly beyond: number;
  /** They use its value in some other way too. */
  readonly isCounted: boolean;
}

/**
 * The statements that tasks leave to the main thread, which runs them in the order of the input.
 */
export interface Deferral {
  /** It has a function for each statement, named by `deferredName`. */
  readonly program: Program;
  /** Only these statements use them. */
  readonly variables: readonly string[];
  readonly bounds: readonly Bound[];
  /** The arrays in which a task notes the keys that it knows to be present. */
  readonly knownKeys: readonly string[];
  /** Some of them print, or act on files or commands. */
  readonly hasEffects: boolean;
}

/**
 * How to run the record rules on parts of the input, each for itself.
 * It is plain data, for other threads.
 */
export interface Plan {
  readonly reductions: readonly Reduction[];
  readonly shared: readonly SharedVariable[];
  /**
   * Scalars that the rules carry from record to record.
   * A task counts only if it started from their true values.
   */
  readonly guessed: readonly string[];
  /** The variables that each record sets before it reads them. */
  readonly temporaries: readonly string[];
  readonly deferral?: Deferral;
  /** The statements at which a task gives up. */
  readonly stops: readonly Obstacle[];
  /** Why tasks rest on guesses, if they do. A shard has nobody to check them. */
  readonly speculation?: Obstacle;
  /** Why threads would gain nothing, if that is plain from the program. */
  readonly futility?: Obstacle;
  /** The globals that built-in functions read for the rules. */
  readonly readByCalls: readonly string[];
  readonly needs: { readonly NR: CounterNeed; readonly FNR: CounterNeed };
  /** The rules compare NR with FNR. */
  readonly comparesCounters: boolean;
  /** What tasks print. It is `records` if a `print` writes $0 whole. */
  readonly prints: 'nothing' | 'values' | 'records';
  /** What END does with the last record. */
  readonly recordInEnd: 'unused' | 'read' | 'changed';
  /**
   * The rules for one task. They gather each sum and extreme in an array named by
   * `accumulatorName`.
   */
  readonly program: Program;
}

/** Why a program must see its records one after the other. */
export class Obstacle {
  constructor(
    readonly reason: string,
    readonly location: Location | undefined,
    /** A spelling that is parallel. */
    readonly advice?: string,
  ) {}
}

// No program can spell these names.

export function accumulatorName({ name, depth }: Pick<Reduction, 'name' | 'depth'>): string {
  return depth === 1 ? name : `%%${name}`;
}

export function boundName(name: string): string {
  return `%bound ${name}`;
}

export function deferredName(index: number): string {
  return `deferred/${index}`;
}

/** The text of `--explain`. */
export function explainPlan(plan: Plan | Obstacle): string {
  if (plan instanceof Obstacle) {
    const { location, advice } = plan;
    const line = location ? `    ${location.lineText.trim()}\n` : '';
    return `serial: ${describeObstacle(plan)}\n${line}${advice ? `${advice}\n` : ''}`;
  }
  const { deferral, futility } = plan;
  if (futility) return explainPlan(futility);
  const guessed = 'taken to change seldom; a task is run again if it did';
  const rows = [
    ...plan.reductions.map(({ name, depth, merge }) => [
      name,
      describeMerge(merge) + (depth > 0 && merge.kind !== 'keys' ? ', per key' : ''),
    ]),
    ...(deferral?.variables ?? []).map((name) => [name, 'changed in order, by the main thread']),
    ...plan.guessed.map((name) => [describeGuess(name), guessed]),
    ...plan.shared.map(({ name, isGuessed }) => [name, isGuessed ? guessed : 'only read']),
    ...plan.temporaries.map((name) => [name, 'set anew in each record']),
    ...Object.entries(plan.needs).flatMap(([name, need]) =>
      need.isCounted || need.beyond > 0 ? [[name, describeNeed(need)]] : [],
    ),
    ...(plan.prints === 'nothing' && !deferral?.hasEffects
      ? []
      : [['output', 'written in the order of the input']]),
    ...plan.stops.map((stop) => ['in order', `a task in which ${describeObstacle(stop)}`]),
  ];
  const width = Math.max(...rows.map(([name]) => name.length));
  const lines = new Set(rows.map(([name, how]) => `  ${name.padEnd(width)}  ${how}\n`));
  return `parallel\n${[...lines].join('')}`;
}

export function describeObstacle({ reason, location }: Obstacle): string {
  return location ? `${reason} (${location.source}:${location.line})` : reason;
}

function describeGuess(name: string): string {
  return name === ZONE_OFFSET ? 'summer time' : name.startsWith('%') ? 'range pattern' : name;
}

function describeMerge(merge: Merge): string {
  if (merge.kind === 'extreme') return merge.operator.startsWith('<') ? 'minimum' : 'maximum';
  return { sum: 'count or sum', last: 'last value', keys: 'set of keys' }[merge.kind];
}

function describeNeed({ isCounted, beyond }: CounterNeed): string {
  return isCounted ? 'counted ahead' : `only compared with numbers up to ${beyond}`;
}
