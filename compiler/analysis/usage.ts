import type { Name } from '../syntax/ast';
import type { AnyNode } from '../syntax/nodes';
import { Role, rootOf, storedBy, walkUses } from './roles';
import type { Scope, Symbols, Variable } from './symbols';

/**
 * An argument that is a variable, or else an element, and the parameter that it goes to,
 * if that is known.
 */
interface Passing {
  readonly argument: Variable | undefined;
  readonly parameter: Variable | undefined;
}

/**
 * Finds out which variables are scalars,
 * which are arrays and which can only be told apart while the program runs.
 */
export function analyseUsage(symbols: Symbols, externalArrays: readonly string[] = []): void {
  const usage = new Usage(symbols);
  for (const scope of symbols.scopes) {
    for (const root of scope.roots)
      walkUses(root, (node, role, parent, index) => usage.note(scope, node, role, parent, index));
  }
  for (const name of externalArrays) usage.noteExternalArray(name);
  usage.conclude();
}

class Usage {
  private readonly passings: Passing[] = [];
  private hasSubarrays = false;
  private callsByName = false;

  constructor(private readonly symbols: Symbols) {}

  note(scope: Scope, node: AnyNode, role: Role, parent: AnyNode | undefined, index: number): void {
    const { symbols } = this;
    const variable = node.type === 'name' ? this.noteName(node, role, scope) : undefined;
    if (role === Role.Argument && (variable || node.type === 'element')) {
      const callee = parent?.type === 'call' ? symbols.functions.get(parent.name) : undefined;
      this.passings.push({ argument: variable, parameter: callee?.parameters[index] });
    }
    if (node.type === 'element' && role === Role.Array) this.hasSubarrays = true;
    if (
      node.type === 'indirect' ||
      (node.type === 'builtin' && node.name.startsWith('asort') && node.args.length > 2)
    )
      this.callsByName = true;
    if (node.type === 'call' && !symbols.functions.has(node.name)) this.hasSubarrays = true;
    if (node.type === 'builtin' && node.name === 'split') symbols.callsSplit = true;
    if (node.type === 'builtin' && node.name === 'from_json') this.hasSubarrays = true;
    if (node.type === 'field') {
      if (node.index.type === 'number')
        symbols.highestField = Math.max(symbols.highestField, Math.trunc(node.index.value));
      else symbols.hasComputedFields = true;
    }
    const changed =
      node.type === 'delete'
        ? node.target
        : role === Role.Array && parent?.type === 'builtin'
          ? node
          : storedBy(node);
    const substitutes = node.type === 'builtin' && (node.name === 'sub' || node.name === 'gsub');
    if (changed ? changed.type === 'field' : substitutes) symbols.assignsFields = true;
    const root = changed && rootOf(changed);
    if (root) symbols.lookUp(root.name, scope).isModified = true;
    if (root?.name === 'ARGV' && node.type !== 'delete') symbols.editsArguments = true;
  }

  noteExternalArray(name: string): void {
    const variable = this.symbols.globals.get(name);
    if (variable) this.hasSubarrays = variable.mayBeArray = true;
  }

  conclude(): void {
    const { symbols, passings } = this;
    symbols.isOpen ||= symbols.globals.get('SYMTAB')?.special !== undefined;
    const hasProcinfo = symbols.isOpen || symbols.globals.has('PROCINFO');
    for (const scope of symbols.functions.values()) {
      // PROCINFO["sorted_in"] may name any function that can take two keys and their values.
      scope.escapes =
        this.callsByName || symbols.isOpen || (hasProcinfo && scope.parameters.length >= 2);
      for (const parameter of scope.parameters) parameter.mayBeArray = scope.escapes;
    }
    for (const variable of symbols.variables) variable.wantsArray = variable.usedAsArray;
    propagate(
      passings,
      'wantsArray',
      ({ argument, parameter }) => (!parameter || parameter.wantsArray) && argument,
    );
    const elementsMayBeArrays =
      this.hasSubarrays ||
      hasProcinfo ||
      passings.some(({ argument, parameter }) => !argument && (!parameter || parameter.wantsArray));
    for (const variable of symbols.variables)
      variable.mayBeArray ||= variable.wantsArray || variable.special?.kind === 'array';
    propagate(
      passings,
      'mayBeArray',
      ({ argument, parameter }) =>
        (argument ? argument.mayBeArray : elementsMayBeArrays) && parameter,
    );
    // An untyped variable stays so only until a function uses it as a scalar.
    propagate(
      passings,
      'isInspected',
      ({ argument, parameter }) => parameter?.isInspected && argument,
    );
    propagate(
      passings,
      'isInspected',
      ({ argument, parameter }) => argument?.isInspected && parameter,
    );
  }

  private noteName(node: Name, role: Role, scope: Scope): Variable {
    const variable = this.symbols.lookUp(node.name, scope);
    variable.usedInFunctions ||= scope.interrupts;
    if (role === Role.Array) variable.usedAsArray = true;
    else if (role === Role.Inspected) variable.isInspected = true;
    else if (role !== Role.Either && role !== Role.Argument) variable.usedAsScalar = true;
    if (node.name === 'ARGV' && role === Role.Argument) this.symbols.editsArguments = true;
    return variable;
  }
}

/** Sets a flag on every variable that `reached` returns, until it finds no new one. */
function propagate(
  passings: Passing[],
  flag: 'wantsArray' | 'mayBeArray' | 'isInspected',
  reached: (passing: Passing) => Variable | false | undefined,
): void {
  for (let changed = true; changed; passings.reverse()) {
    changed = false;
    for (const passing of passings) {
      const variable = reached(passing);
      if (variable && !variable[flag]) changed = variable[flag] = true;
    }
  }
}
