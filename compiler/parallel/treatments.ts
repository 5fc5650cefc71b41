import { rootOf, storedBy } from '../analysis/roles';
import { type Scope, type Symbols, Variable } from '../analysis/symbols';
import type { Name } from '../syntax/ast';
import { type AnyNode, contains, walk } from '../syntax/nodes';
import { whyOrdered } from './constructs';
import type { Survey } from './survey';

/** How tasks deal with a variable of the record rules. */
export type Treatment =
  /** The rules only read it. */
  | 'shared'
  /**
   * Each record sets it before it reads it.
   * So it is with a local, and with what belongs to the record.
   */
  | 'temporary'
  /** A temporary scalar that END reads. */
  | 'last'
  | 'reduction'
  /** It lives on the main thread, which runs every statement that uses it. */
  | 'deferred'
  /** A task uses a copy, and counts only if that was right. */
  | 'guessed';

/**
 * Each variable starts with the cheapest treatment that it may allow.
 * Splitting the rules shows which need a more general one, and is repeated until none does.
 */
export class Treatments {
  /** Something changes these in a way that may lower a maximum, or raise a minimum, unseen. */
  readonly unbounded = new Set<Variable>();
  private readonly deferred = new Set<Variable>();
  private readonly guessed = new Set<Variable>();
  private readonly toDefer = new Set<Variable>();
  private readonly toGuess = new Set<Variable>();
  private unboundedBefore = 0;

  constructor(
    readonly symbols: Symbols,
    readonly rules: Survey,
    private readonly cheapest: ReadonlyMap<Variable, Treatment>,
  ) {}

  of(variable: Variable): Treatment {
    if (this.guessed.has(variable)) return 'guessed';
    return this.deferred.has(variable) ? 'deferred' : (this.cheapest.get(variable) ?? 'temporary');
  }

  defer(variable: Variable): void {
    if (this.of(variable) !== 'deferred') this.toDefer.add(variable);
  }

  guess(variable: Variable): void {
    this.toGuess.add(variable);
  }

  /** Carries out what was asked for, and returns whether that was anything. */
  revise(): boolean {
    const { toDefer, toGuess, deferred, unbounded } = this;
    const isRevised = toDefer.size + toGuess.size > 0 || unbounded.size > this.unboundedBefore;
    for (const variable of toDefer) deferred.add(variable);
    for (const variable of toGuess) this.guessed.add(variable);
    // With a new guess fewer statements are deferred,
    // and what they drew along may be a reduction again.
    if (toGuess.size > 0) deferred.clear();
    toDefer.clear();
    toGuess.clear();
    this.unboundedBefore = unbounded.size;
    return isRevised;
  }

  /** Those of the variables in a node whose true values only the main thread has. */
  orderedIn(node: AnyNode, scope: Scope): Variable[] {
    const found = new Set<Variable>();
    walk(node, (part) => {
      const variable = part.type === 'name' ? this.variableOf(part, scope) : undefined;
      if (variable && ['deferred', 'reduction'].includes(this.of(variable))) found.add(variable);
    });
    return [...found];
  }

  /** Whether a task can run it as it stands. */
  isFree(node: AnyNode, scope: Scope): boolean {
    return (
      this.orderedIn(node, scope).length === 0 &&
      !contains(node, (part) => whyOrdered(part, this.symbols) !== undefined)
    );
  }

  /** The globals that a node and its parts change, each with a name of it. */
  changedIn(node: AnyNode, scope: Scope): Map<Variable, Name> {
    const changed = new Map<Variable, Name>();
    const note = (target: AnyNode | undefined): void => {
      const name = target && rootOf(target);
      if (name) changed.set(this.variableOf(name, scope), name);
    };
    walk(node, (part) => {
      if (part.type === 'expression' && part.expression.type === 'element') note(part.expression);
      if (part.type === 'call' || part.type === 'builtin') {
        for (const arg of part.args) if (arg.type === 'name' && this.rules.writes(arg)) note(arg);
      }
      note(part.type === 'delete' ? part.target : storedBy(part));
    });
    return changed;
  }

  variableOf({ name }: Name, scope: Scope): Variable {
    return scope.parametersByName.get(name) ?? this.symbols.globals.get(name) ?? SYNTHETIC;
  }
}

/** Stands for the names that the planner makes up. */
const SYNTHETIC = new Variable('%');
