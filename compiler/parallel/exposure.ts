import { type Assigned, Flow, union } from '../analysis/flow';
import type { Scope, Symbols, Variable } from '../analysis/symbols';
import { builtinNamed, parameterType } from '../bytecode/routines';
import type { BuiltinCall, Call, Name } from '../syntax/ast';
import { type AnyNode, contains } from '../syntax/nodes';

/** What a scope does to the globals, with all that it calls. */
export interface Summary {
  /** Those that it may read before it has set them anew, each with such a read. */
  readonly exposed: ReadonlyMap<Variable, Name>;
  readonly assigned: Assigned;
}

const NOTHING: Summary = { exposed: new Map(), assigned: new Set() };

/**
 * Finds the variables through which one run of a scope can see what earlier code has left in them.
 */
export class Exposures {
  private readonly summaries = new Map<Scope, Summary>();
  private readonly inProgress: Scope[] = [];
  /** The functions whose summaries lack that of a caller that they call in turn. */
  private readonly incomplete = new Set<Scope>();

  constructor(private readonly symbols: Symbols) {}

  of(scope: Scope): Summary {
    const { inProgress, summaries, incomplete } = this;
    const depth = inProgress.indexOf(scope);
    if (depth >= 0) {
      for (const callee of inProgress.slice(depth + 1)) incomplete.add(callee);
      return NOTHING;
    }
    if (inProgress.length <= 1)
      for (const stale of incomplete) if (incomplete.delete(stale)) summaries.delete(stale);
    const summary = summaries.get(scope) ?? this.summarise(scope);
    summaries.set(scope, summary);
    return summary;
  }

  private summarise(scope: Scope): Summary {
    const exposed = new Map<Variable, Name>();
    const note = (name: Name, variable: Variable): void => {
      if (variable.slot === undefined && !exposed.has(variable)) exposed.set(variable, name);
    };
    this.inProgress.push(scope);
    const assigned = new GlobalFlow(this.symbols, scope, note, this).afterScope(new Set());
    this.inProgress.pop();
    const statements = scope.definition?.body.body ?? [];
    const returnsEarly = statements.some(
      (statement, index) =>
        (index < statements.length - 1 || statement.type !== 'return') &&
        contains(statement, ({ type }) => type === 'return'),
    );
    return {
      exposed,
      assigned: returnsEarly
        ? new Set()
        : new Set([...assigned].filter(({ slot }) => slot === undefined)),
    };
  }
}

/** Also follows calls, and takes emptying an array for an assignment to it. */
class GlobalFlow extends Flow {
  constructor(
    symbols: Symbols,
    scope: Scope,
    onEarlyRead: (name: Name, variable: Variable) => void,
    private readonly exposures: Exposures,
  ) {
    super(symbols, scope, onEarlyRead);
  }

  override after(node: AnyNode | undefined, before: Assigned): Assigned {
    if (node?.type === 'call') return this.afterCall(node, before);
    if (node?.type === 'builtin') return this.afterBuiltin(node, before);
    return node?.type === 'delete'
      ? this.afterStore(node.target, false, before)
      : super.after(node, before);
  }

  private afterCall({ name, args }: Call, before: Assigned): Assigned {
    const callee = this.symbols.functions.get(name);
    const entered = this.afterOperands(args, before);
    const { exposed, assigned } = callee ? this.exposures.of(callee) : NOTHING;
    for (const [variable, read] of exposed)
      if (!entered.has(variable)) this.onEarlyRead(read, variable);
    return assigned.size > 0 ? union(entered, assigned) : entered;
  }

  private afterBuiltin(node: BuiltinCall, before: Assigned): Assigned {
    const builtin = builtinNamed(node.name);
    const firstFilled = node.name.startsWith('asort') ? 1 : 0;
    const fills = (index: number): boolean =>
      index >= firstFilled && parameterType(builtin, index) === 'array' && node.name !== 'typeof';
    const filled: AnyNode[] = node.args.filter((_, index) => fills(index));
    for (const name of builtin.access?.sets ?? []) filled.push({ ...node, type: 'name', name });
    const entered = this.afterOperands(
      node.args.filter((_, index) => !fills(index)),
      before,
    );
    return filled.reduce((assigned, target) => this.afterStore(target, false, assigned), entered);
  }
}
