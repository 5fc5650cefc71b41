// Decides how the record rules can run on parts of the input.
//
//     survey.ts, exposure.ts (uses) -> treatments.ts <-> division.ts (guards.ts, capture.ts) -> a Plan, with two programs
//
// Invariants:
// - When in doubt, the answer is an `Obstacle`. A plan may be slow, but never wrong.
// - The order of the reductions is that of the deltas in stored parts, so it must not change.

import { ZONE_OFFSET } from '../../runtime/names';
import type { Scope, Variable } from '../analysis/symbols';
import { rangeName } from '../bytecode/program';
import { type Compilation, compileVariant } from '../compile';
import type { BuiltinCall, Call } from '../syntax/ast';
import { type AnyNode, contains, isRecord, same } from '../syntax/nodes';
import {
  accessOf,
  changesRecord,
  readsRecord,
  usesZoneOffset,
  whyOrdered,
  whyUnknown,
} from './constructs';
import { Division, type Finding } from './division';
import { Exposures, type Summary } from './exposure';
import {
  type CounterNeed,
  type Deferral,
  Obstacle,
  type Plan,
  type Reduction,
  type SharedVariable,
} from './plan';
import { levelsOf } from './reductions';
import { Survey, type Use } from './survey';
import { type Treatment, Treatments } from './treatments';

/** These belong to the record or its file, and whoever runs a task keeps them right. */
const PROVIDED = ['NF', 'NR', 'FNR', 'FILENAME', 'ARGIND'];
/** Small programs need two or three. */
const MOST_ROUNDS = 24;

const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^BEGINFILE/, 'A rule with the pattern FNR == 1 is parallel.'],
  [/^the rules change [A-Z]/, 'Setting it in BEGIN, or with -v, is parallel.'],
  [/^rand\(\)/, 'A sample such as NR % 100 == 0 is parallel.'],
  [/^getline reads the main/, 'A rule such as FNR == 1 { next } is parallel.'],
];

/**
 * Finds a way to run the record rules on parts of the input independently,
 * or says what prevents it.
 */
export function planParallelRun(compilation: Compilation): Plan | Obstacle {
  try {
    return new Planner(compilation).plan();
  } catch (thrown) {
    if (thrown instanceof Obstacle) return thrown;
    throw thrown;
  }
}

class Planner {
  private readonly main: Scope;
  private readonly rules: Survey;
  private readonly end: Survey;
  private readonly carried: Summary['exposed'];
  private readonly readInEnd: (variable: Variable) => boolean;
  private readonly readByCalls = new Set<string>();

  constructor(private readonly compilation: Compilation) {
    const { symbols } = compilation;
    const end = symbols.phases.get('END');
    this.main =
      symbols.phases.get('main') ?? this.refuse('the program has no rules that read input');
    this.rules = new Survey(symbols, this.main);
    this.end = new Survey(symbols, end);
    const exposures = new Exposures(symbols);
    this.carried = exposures.of(this.main).exposed;
    const exposedInEnd = end && exposures.of(end).exposed;
    this.readInEnd = (variable) =>
      exposedInEnd?.has(variable) === true || (variable.usedInFunctions && this.endCallsByName());
  }

  plan(): Plan {
    const { compilation, rules } = this;
    this.checkProgram();
    this.checkConstructs();
    const treatments = new Treatments(
      compilation.symbols,
      rules,
      new Map(
        [...rules.uses].map(([variable, uses]) => [variable, this.cheapestFor(variable, uses)]),
      ),
    );
    const division = this.divide(treatments);
    const having = (...wanted: Treatment[]): Variable[] =>
      [...rules.uses.keys()].filter(
        (variable) =>
          wanted.includes(treatments.of(variable)) &&
          !(variable.special && PROVIDED.includes(variable.name)),
      );
    const namesOf = (variables: readonly Variable[]): string[] => variables.map(({ name }) => name);
    const guessed = having('guessed');
    const hidden = this.hiddenState();
    const { options, tree } = compilation;
    // Their values come from outside, so the compiler must assume nothing of them.
    const externalNames = [...(options.externalNames ?? []), ...namesOf(having('last', 'guessed'))];
    const others = tree.items.filter((item) => item.type !== 'rule' || item.phase !== 'main');
    const items = [...others, ...division.rules, ...division.functions];
    const [speculation] = [
      ...guessed.map((variable) => ({
        reason: carries(variable),
        node: this.carried.get(variable),
      })),
      ...hidden,
      ...division.stops,
    ];
    return {
      reductions: having('reduction', 'last').map((variable) => ({
        ...(treatments.of(variable) === 'last'
          ? { name: variable.name, depth: 0, merge: { kind: 'last' } }
          : (this.reductionOf(variable) as Reduction)),
        tested: testOf(variable, division),
      })),
      shared: [
        ...having('shared').map((variable) => this.share(variable)),
        ...guessed
          .filter(({ mayBeArray }) => mayBeArray)
          .map((variable) => ({ ...this.share(variable), isGuessed: true })),
      ],
      guessed: [
        ...namesOf(guessed.filter(({ mayBeArray }) => !mayBeArray)),
        ...hidden.map(({ name }) => name),
      ],
      temporaries: namesOf(having('temporary')),
      deferral: this.deferralOf(division, namesOf(having('deferred'))),
      stops: division.stops.map(({ reason, node }) => this.obstacle(reason, node)),
      speculation: speculation && this.obstacle(speculation.reason, speculation.node),
      futility: isFutile(division, having('reduction'))
        ? this.obstacle(
            'the rules only store or write each whole record, which must be done in order',
            division.sites[0].statement,
          )
        : undefined,
      readByCalls: [...this.readByCalls],
      needs: { NR: this.needOf('NR', division), FNR: this.needOf('FNR', division) },
      comparesCounters: [...division.kept].some(comparesCounters),
      prints: whatIsPrinted([...division.kept]),
      recordInEnd: this.recordInEnd(),
      program: compileVariant(compilation, { ...tree, items }, { externalNames }),
    };
  }

  private divide(treatments: Treatments): Division {
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const division = new Division(treatments, this.main);
      if (treatments.revise()) continue;
      const [obstacle] = division.obstacles;
      if (obstacle) this.refuse(obstacle.reason, obstacle.node);
      for (const variable of this.rules.uses.keys()) {
        const isCarried = ['deferred', 'guessed'].includes(treatments.of(variable));
        if (isCarried && variable.mayBeArray && (variable.usedAsScalar || !variable.wantsArray))
          this.refuse(carries(variable), this.carried.get(variable));
      }
      return division;
    }
    return this.refuse('too many variables carry values from one record to the next');
  }

  private checkProgram(): void {
    if (this.compilation.program.bignum)
      this.refuse('--bignum rounds each sum in the order of the input');
    const { symbols, options } = this.compilation;
    if (options.inspectable || options.probes) this.refuse('a tool watches the run');
    const silent = symbols.extensions.find(({ functions }) => !functions);
    if (silent) this.refuse(`the extension ${silent.id} may do anything`);
    for (const phase of ['BEGINFILE', 'ENDFILE'] as const) {
      const rule = symbols.phases.get(phase)?.rules[0];
      if (rule) this.refuse(`${phase} runs between the files`, rule);
    }
    for (const [name, why] of [
      ['SYMTAB', 'may reach any variable'],
      ['RT', 'changes with each record'],
      ['LINT', 'watches the run'],
    ]) {
      if (symbols.globals.get(name)?.special) this.refuse(`${name} ${why}`, this.mentionOf(name));
    }
  }

  private checkConstructs(): void {
    const { rules, end } = this;
    const { symbols } = this.compilation;
    const hasComparators =
      symbols.globals.has('PROCINFO') &&
      [...symbols.functions.values()].some(({ escapes }) => escapes);
    const endReadsRecord = this.recordInEnd() !== 'unused';
    const readsErrors =
      rules.uses.has(symbols.globals.get('ERRNO') as Variable) || mayReadErrorNumber(rules);
    const inspects = [rules, end].some((survey) =>
      survey.has((node) => node.type === 'builtin' && node.name === 'typeof'),
    );
    for (const node of rules.nodes) {
      const why = whyUnknown(node, symbols);
      if (why) this.refuse(why, node);
      const effect = readsErrors && whyOrdered(node, symbols);
      if (effect) this.refuse(`${effect}, and the rules may read the error that this leaves`, node);
      if (node.type === 'for-in' && hasComparators)
        this.refuse('PROCINFO["sorted_in"] may make this loop call any function', node);
      if (endReadsRecord && changesRecord(node))
        this.refuse('the rules change the record, and END reads the last one', node);
      if (node.type === 'builtin' || node.type === 'call') this.checkAccess(node);
    }
    if (!inspects) return;
    for (const [variable, [{ name }]] of rules.uses) {
      const mayBeUntyped =
        (variable.isInspected || variable.mayBeArray) &&
        this.carried.has(variable) &&
        !variable.special;
      if (mayBeUntyped)
        this.refuse(`typeof() may tell whether a record has used ${variable.name}`, name);
    }
  }

  /**
   * What a function changes must not outlive its record, and what it reads must reach each thread.
   */
  private checkAccess(call: BuiltinCall | Call): void {
    const { symbols } = this.compilation;
    const { reads = [], sets = [], changes = [] } = accessOf(call, symbols) ?? {};
    for (const name of reads) this.readByCalls.add(name);
    for (const name of [...sets, ...changes]) {
      const variable = symbols.globals.get(name);
      const read = variable && (this.carried.get(variable) ?? (this.readInEnd(variable) && call));
      if (read) this.refuse(`${name} carries a value from one record to later code`, read);
    }
    if (changes.includes('ERRNO') && [this.rules, this.end].some(mayReadErrorNumber))
      this.refuse('PROCINFO["errno"] carries a value from one record to later code', call);
  }

  private recordInEnd(): Plan['recordInEnd'] {
    if (this.end.has(changesRecord) || this.endCallsByName()) return 'changed';
    return this.end.has(readsRecord) ? 'read' : 'unused';
  }

  private cheapestFor(variable: Variable, uses: readonly Use[]): Treatment {
    const { name, special } = variable;
    const change = uses.find(({ kind }) => kind === 'write' || kind === 'fold');
    if (special && change && name !== 'NF') this.refuse(`the rules change ${name}`, change.name);
    if (special && PROVIDED.includes(name)) return 'temporary';
    if (this.carried.has(variable))
      return !change ? 'shared' : this.reductionOf(variable) ? 'reduction' : 'deferred';
    if (!change || !this.readInEnd(variable)) return 'temporary';
    if (variable.mayBeArray)
      this.refuse(`END reads the array ${name} as the last record left it`, change.name);
    return 'last';
  }

  /**
   * What a variable is if the rules do nothing but fold values into it,
   * and test for the first of them.
   */
  private reductionOf(variable: Variable): Reduction | undefined {
    const { name, storage } = variable;
    const folds = (this.rules.uses.get(variable) ?? []).flatMap(({ fold }) => fold ?? []);
    const counted = [0, 1].find((depth) => this.rules.onlyCounts(variable, depth));
    const [first] = folds;
    const depth = first ? levelsOf(first.target).length : counted;
    const merge = first?.merge ?? { kind: 'sum' };
    // With NR in them all keys are new,
    // so storing the values in order is less work than merging them.
    const isAlike = folds.every(
      (fold) =>
        levelsOf(fold.target).length === depth &&
        same(fold.merge, merge) &&
        !levelsOf(fold.target)
          .flat()
          .some((key) => key.type === 'name' && key.name === 'NR'),
    );
    return isAlike && depth !== undefined && storage !== 'checked'
      ? { name, depth, merge }
      : undefined;
  }

  private share(variable: Variable): SharedVariable {
    const uses = this.rules.uses.get(variable) ?? [];
    const isByKey = ({ fold, parent }: Use): boolean =>
      fold ? fold.merge.kind !== 'extreme' : parent?.type === 'element';
    const isArray = uses.some(({ kind }) => kind !== 'read');
    return {
      name: variable.name,
      growth: !isArray
        ? undefined
        : uses.every(isByKey) && this.rules.keepsKeysOf(variable)
          ? 'unseen'
          : 'seen',
    };
  }

  /** What the rules carry from record to record without a variable of the program. */
  private hiddenState(): (Pick<Finding, 'reason'> & { name: string; node: { at: number } })[] {
    const ranges = this.main.rules.filter(({ patterns }) => patterns.length === 2);
    return [
      ...ranges.map((node, index) => ({
        name: rangeName(index),
        reason: 'a range pattern carries its state from record to record',
        node,
      })),
      ...this.rules.nodes
        .filter(usesZoneOffset)
        .slice(0, 1)
        .map((node) => ({
          name: ZONE_OFFSET,
          reason: 'mktime() in local time settles an ambiguous hour by its previous call',
          node,
        })),
    ];
  }

  private deferralOf(division: Division, variables: readonly string[]): Deferral | undefined {
    const { sites, bounds, deferredFunctions } = division;
    if (sites.length === 0) return undefined;
    const { tree, symbols } = this.compilation;
    const items = [...tree.items.filter(({ type }) => type === 'directive'), ...deferredFunctions];
    const hasEffect = (node: AnyNode): boolean =>
      node.type === 'print' || node.type === 'printf' || whyOrdered(node, symbols) !== undefined;
    return {
      // An open program keeps every variable in a cell, where both programs can reach it.
      program: compileVariant(this.compilation, { ...tree, items, calls: [] }, { open: true }),
      variables,
      bounds: [...bounds.values()],
      knownKeys: [...new Set(sites.flatMap(({ guard }) => guard?.knownKeys ?? []))],
      hasEffects: deferredFunctions.some(({ body }) => contains(body, hasEffect)),
    };
  }

  private needOf(counter: string, { kept }: Division): CounterNeed {
    const uses = this.rules.uses.get(this.compilation.symbols.global(counter)) ?? [];
    const bounds = uses
      .filter(({ name }) => kept.has(name))
      .map(({ name, parent }) => {
        if (parent?.type !== 'comparison') return Infinity;
        if (comparesCounters(parent)) return 0;
        const other = parent.left === name ? parent.right : parent.left;
        return other.type === 'number' ? Math.max(other.value, 1) : Infinity;
      });
    return {
      beyond: Math.max(0, ...bounds.filter((bound) => bound < Infinity)),
      isCounted: bounds.includes(Infinity),
    };
  }

  private endCallsByName(): boolean {
    const isByName = (node: AnyNode): boolean =>
      node.type === 'indirect' ||
      node.type === 'for-in' ||
      (node.type === 'builtin' && node.name.startsWith('asort'));
    return (
      this.end.has(isByName) &&
      [...this.compilation.symbols.functions.values()].some(({ escapes }) => escapes)
    );
  }

  private mentionOf(name: string): AnyNode | undefined {
    return [...this.rules.nodes, ...this.end.nodes].find(
      (node) => node.type === 'name' && node.name === name,
    );
  }

  private obstacle(reason: string, node?: { readonly at: number }): Obstacle {
    const advice = ADVICE.find(([start]) => start.test(reason))?.[1];
    return new Obstacle(reason, node && this.compilation.map.locate(node.at), advice);
  }

  private refuse(reason: string, node?: { readonly at: number }): never {
    throw this.obstacle(reason, node);
  }
}

function testOf(variable: Variable, { sites }: Division): Reduction['tested'] {
  const tests = sites.flatMap(({ guard }) =>
    guard?.counter?.variable === variable ? guard.counter : [],
  );
  return tests.length === 0 ? undefined : tests.every(({ isFirst }) => isFirst) ? 'first' : 'count';
}

function isFutile({ sites, kept }: Division, reductions: readonly Variable[]): boolean {
  const isTrivial = (node: AnyNode): boolean =>
    node.type === 'number' || (node.type === 'field' && isRecord(node));
  return sites.length > 0 && reductions.length === 0 && [...kept].every(isTrivial);
}

function carries({ name }: Variable): string {
  return `${name} carries a value from one record to the next`;
}

function comparesCounters(node: AnyNode): boolean {
  if (node.type !== 'comparison') return false;
  const names = [node.left, node.right].map((side) => side.type === 'name' && side.name);
  return names.includes('NR') && names.includes('FNR');
}

function whatIsPrinted(nodes: readonly AnyNode[]): Plan['prints'] {
  if (nodes.some((node) => node.type === 'print' && node.args.every(isRecord))) return 'records';
  return nodes.some(({ type }) => type === 'print' || type === 'printf') ? 'values' : 'nothing';
}

function mayReadErrorNumber({ uses }: Survey): boolean {
  const [, mentions = []] = [...uses].find(([{ name }]) => name === 'PROCINFO') ?? [];
  return mentions.some((use) => {
    const parent = use.fold?.target ?? use.parent;
    const key =
      parent?.type === 'element' || parent?.type === 'in' ? parent.subscripts[0] : undefined;
    return key?.type !== 'string' || key.value === 'errno';
  });
}
