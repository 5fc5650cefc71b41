import { storedBy } from '../analysis/roles';
import type { Scope, Variable } from '../analysis/symbols';
import { type Compilation, compileVariant } from '../compile';
import type {
  BuiltinCall,
  Call,
  Element,
  FunctionDefinition,
  Item,
  Rule,
  Statement,
  SyntaxTree,
} from '../syntax/ast';
import { type AnyNode, isRecord, numberAt } from '../syntax/nodes';
import { accessOf, readsRecord, whyOrdered } from './constructs';
import { Exposures, type Summary } from './exposure';
import {
  accumulatorName,
  type CounterNeed,
  Obstacle,
  type Plan,
  type Reduction,
  type SharedVariable,
} from './plan';
import { Survey, type Use } from './survey';

/** These belong to the record or its file, and whoever runs a task keeps them right. */
const PROVIDED = ['NF', 'NR', 'FNR', 'FILENAME', 'ARGIND'];

/** Proves that the record rules can run on parts of the input independently, or says what prevents it. */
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
  private readonly reductions: Reduction[] = [];
  private readonly shared: SharedVariable[] = [];
  private readonly temporaries: string[] = [];
  private readonly readByCalls = new Set<string>();
  private readonly replacements = new Map<unknown, Statement | Rule>();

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
    const { reductions, shared, temporaries } = this;
    this.checkProgram();
    this.checkConstructs();
    for (const [variable, uses] of this.rules.uses) this.classify(variable, uses);
    const lastValues = reductions
      .filter(({ isArray, merge }) => !isArray && merge.kind === 'last')
      .map(({ name }) => name);
    const externalNames = [...(this.compilation.options.externalNames ?? []), ...lastValues];
    return {
      reductions,
      shared,
      temporaries,
      readByCalls: [...this.readByCalls],
      needs: { NR: this.needOf('NR'), FNR: this.needOf('FNR') },
      prints: this.whatIsPrinted(),
      recordInEnd: this.recordInEnd(),
      program: compileVariant(this.compilation, this.treeForTasks(), { externalNames }),
    };
  }

  private checkProgram(): void {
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
    const range = this.main.rules.find(({ patterns }) => patterns.length === 2);
    if (range) this.refuse('a range pattern carries its state from record to record', range);
  }

  private checkConstructs(): void {
    const {
      rules,
      end,
      compilation: { symbols },
    } = this;
    const hasComparators =
      symbols.globals.has('PROCINFO') &&
      [...symbols.functions.values()].some(({ escapes }) => escapes);
    const endReadsRecord = this.recordInEnd() !== 'unused';
    const inspects = [rules, end].some((survey) =>
      survey.has((node) => node.type === 'builtin' && node.name === 'typeof'),
    );
    for (const node of rules.nodes) {
      const why = whyOrdered(node, symbols);
      if (why) this.refuse(why, node);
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

  /** What a function changes must not outlive its record, and what it reads must reach each thread. */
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

  private classify(variable: Variable, uses: readonly Use[]): void {
    const { name, special } = variable;
    const change = uses.find(({ kind }) => kind === 'write' || kind === 'fold');
    if (special && change && name !== 'NF') this.refuse(`the rules change ${name}`, change.name);
    if (special && PROVIDED.includes(name)) return;
    if (!change) return this.share(variable, uses);
    const carriedRead = this.carried.get(variable);
    if (carriedRead) return this.reduce(variable, uses, carriedRead);
    if (!this.readInEnd(variable)) this.temporaries.push(name);
    else if (variable.mayBeArray)
      this.refuse(`END reads the array ${name} as the last record left it`, change.name);
    else this.reductions.push({ name, isArray: false, merge: { kind: 'last' } });
  }

  private share(variable: Variable, uses: readonly Use[]): void {
    const { name } = variable;
    if (!this.carried.has(variable)) {
      this.temporaries.push(name);
      return;
    }
    const asksForKeys = uses.some(({ kind }) => kind === 'whole');
    this.shared.push({
      name,
      growth: asksForKeys
        ? 'seen'
        : uses.some(({ kind }) => kind === 'element')
          ? 'unseen'
          : undefined,
    });
  }

  private reduce({ name, storage }: Variable, uses: readonly Use[], carriedRead: AnyNode): void {
    const first = uses.find(({ fold }) => fold)?.fold;
    const isAlike = ({ fold }: Use): boolean =>
      fold?.target.type === first?.target.type &&
      JSON.stringify(fold?.merge) === JSON.stringify(first?.merge);
    if (!first || !uses.every(isAlike) || storage === 'checked') {
      this.refuse(
        `${name} carries a value from one record to the next`,
        first ? (uses.find((use) => !isAlike(use))?.name ?? carriedRead) : carriedRead,
      );
    }
    const reduction = { name, isArray: first.target.type === 'element', merge: first.merge };
    this.reductions.push(reduction);
    for (const { fold, site } of uses) {
      if (!fold || !site) continue;
      const { target } = fold;
      const { at, end } = site;
      const accumulator: Element =
        target.type === 'element'
          ? target
          : {
              type: 'element',
              array: { ...target, name: accumulatorName(reduction) },
              subscripts: [numberAt(target, 0)],
              at,
              end,
            };
      const statement = fold.gather(accumulator);
      this.replacements.set(
        site,
        site.type === 'rule'
          ? { ...site, patterns: [], action: { type: 'block', body: [statement], at, end } }
          : statement,
      );
    }
  }

  private whatIsPrinted(): Plan['prints'] {
    const printsRecord = (node: AnyNode): boolean =>
      node.type === 'print' && node.args.every(isRecord);
    if (this.rules.has(printsRecord) || this.main.rules.some(({ action }) => !action))
      return 'records';
    return this.rules.has(({ type }) => type === 'print' || type === 'printf')
      ? 'values'
      : 'nothing';
  }

  private needOf(counter: string): CounterNeed {
    const uses = this.rules.uses.get(this.compilation.symbols.global(counter)) ?? [];
    const bounds = uses.map(({ name, parent }) => {
      if (parent?.type !== 'comparison') return Infinity;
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

  /**
   * The record rules with each fold replaced. They call copies of their functions, so that BEGIN runs the originals,
   * and all that it assigns keeps its type.
   */
  private treeForTasks(): SyntaxTree {
    const { tree } = this.compilation;
    const items = tree.items.flatMap((item): Item[] => {
      if (item.type === 'rule' && item.phase === 'main') return [this.rewritten(item) as Rule];
      if (item.type !== 'function' || !this.rules.reaches(item.name)) return [item];
      return [item, { ...(this.rewritten(item) as FunctionDefinition), name: copyName(item.name) }];
    });
    return { ...tree, items };
  }

  private rewritten(part: unknown): unknown {
    if (Array.isArray(part)) return part.map((member) => this.rewritten(member));
    if (typeof part !== 'object' || part === null) return part;
    const members = Object.entries(this.replacements.get(part) ?? part);
    const copy = Object.fromEntries(members.map(([key, member]) => [key, this.rewritten(member)]));
    if (copy.type === 'call' && this.rules.reaches(copy.name as string))
      copy.name = copyName(copy.name as string);
    return copy;
  }

  private mentionOf(name: string): AnyNode | undefined {
    return [...this.rules.nodes, ...this.end.nodes].find(
      (node) => node.type === 'name' && node.name === name,
    );
  }

  private refuse(reason: string, node?: { readonly at: number }): never {
    throw new Obstacle(reason, node && this.compilation.map.locate(node.at));
  }
}

function changesRecord(node: AnyNode): boolean {
  const stored = node.type === 'delete' ? node.target : storedBy(node);
  const substitutes =
    node.type === 'builtin' && (node.name === 'sub' || node.name === 'gsub') && !stored;
  return (
    substitutes || stored?.type === 'field' || (stored?.type === 'name' && stored.name === 'NF')
  );
}

/** No program can spell a name with a slash. */
function copyName(name: string): string {
  return `${name}/task`;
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
