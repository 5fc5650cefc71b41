import { builtinNamed } from '../bytecode/routines';
import type { Comparison, Expression } from '../syntax/ast';
import { type AnyNode, walk } from '../syntax/nodes';
import { alwaysLeaves } from './flow';
import { Role, storedBy, walkUses } from './roles';
import { type Scope, type Storage, type Symbols, Types, type Variable } from './symbols';

/** What an expression may evaluate to. */
function typesOf(node: Expression, scope: Scope, symbols: Symbols): Types {
  switch (node.type) {
    case 'string':
    case 'concatenation':
    case 'field':
    case 'element':
    case 'indirect':
      return Types.Any;
    case 'regex':
      return node.typed ? Types.Any : Types.Number;
    case 'name': {
      const variable = symbols.lookUp(node.name, scope);
      return variable.assigned | (symbols.earlyReads.has(node) ? variable.initial : Types.None);
    }
    case 'conditional':
      return typesOf(node.then, scope, symbols) | typesOf(node.otherwise, scope, symbols);
    case 'assignment':
      return node.operator ? Types.Number : typesOf(node.value, scope, symbols);
    case 'call':
      return symbols.functions.get(node.name)?.returned ?? Types.Any;
    case 'builtin':
      return builtinNamed(node.name).gives === 'number' ? Types.Number : Types.Any;
    default:
      return Types.Number;
  }
}

export function comparesNumbers(
  { left, right }: Comparison,
  scope: Scope,
  symbols: Symbols,
): boolean {
  return !((typesOf(left, scope, symbols) | typesOf(right, scope, symbols)) & Types.Other);
}

/**
 * Infers what each variable and function can hold,
 * and gives the variables that are always numbers a plain double.
 */
export function inferTypes(
  symbols: Symbols,
  externalNames: readonly string[],
  checkEverything: boolean,
): void {
  const isChecked = (variable: Variable): boolean =>
    variable.mayBeArray ||
    variable.isInspected ||
    checkEverything ||
    (symbols.isOpen && variable.slot === undefined);
  for (const variable of symbols.variables) {
    const isExternal =
      variable.slot === undefined &&
      (symbols.editsArguments || externalNames.includes(variable.name));
    if (isNumericSpecial(variable)) variable.initial = Types.Number;
    else if (variable.special || isExternal || symbols.isBignum || isChecked(variable))
      variable.assigned = Types.Any;
    else if (variable.slot !== undefined) variable.initial = Types.None;
  }
  for (const scope of symbols.functions.values()) {
    if (scope.escapes || symbols.isBignum) scope.returned = Types.Any;
    else if (scope.definition && !alwaysLeaves(scope.definition.body)) scope.returned = Types.Unset;
  }
  new Inference(symbols).run();
  for (const scope of symbols.scopes) findVisibleUnsets(scope, symbols);
  for (const variable of symbols.variables)
    variable.storage = storageOf(variable, isChecked(variable), symbols.isOpen || checkEverything);
}

function isNumericSpecial({ special }: Variable): boolean {
  return special?.kind === 'counter' || special?.kind === 'fieldCount';
}

function storageOf(variable: Variable, isChecked: boolean, isOpen: boolean): Storage {
  const { special, usedAsArray, usedAsScalar } = variable;
  if (special?.kind === 'array') return usedAsScalar ? 'checked' : 'array';
  if (special) return isNumericSpecial(variable) ? 'number' : usedAsArray ? 'checked' : 'cell';
  if (
    variable.slot === undefined &&
    usedAsArray &&
    !usedAsScalar &&
    !variable.isInspected &&
    !isOpen
  )
    return 'array';
  if (isChecked) return 'checked';
  return (variable.assigned | variable.initial) & Types.Other || variable.showsUnset
    ? 'cell'
    : 'number';
}

/** Widens the types of variables and results until every assignment, call and return fits them. */
class Inference {
  private changed = true;

  constructor(private readonly symbols: Symbols) {}

  run(): void {
    const flows: [AnyNode, Scope][] = [];
    for (const scope of this.symbols.scopes) {
      for (const root of scope.roots) {
        walk(root, (node) => {
          if (node.type === 'call' || node.type === 'return' || storedBy(node)?.type === 'name')
            flows.push([node, scope]);
        });
      }
    }
    // Passes in both directions get through a chain of calls quickly, whichever way it runs.
    for (; this.changed; flows.reverse()) {
      this.changed = false;
      for (const [node, scope] of flows) this.visit(node, scope);
    }
  }

  private visit(node: AnyNode, scope: Scope): void {
    const { symbols } = this;
    const typesOrUnset = (value: Expression | undefined): Types =>
      value ? typesOf(value, scope, symbols) : Types.Unset;
    const stored = storedBy(node);
    if (stored?.type === 'name') {
      const variable = symbols.lookUp(stored.name, scope);
      const types =
        node.type === 'assignment' || node.type === 'increment'
          ? typesOf(node, scope, symbols)
          : Types.Any;
      variable.assigned = this.widen(
        variable.assigned,
        isNumericSpecial(variable) ? Types.Number : types,
      );
    } else if (node.type === 'return') {
      scope.returned = this.widen(scope.returned, typesOrUnset(node.value));
    } else if (node.type === 'call') {
      symbols.functions.get(node.name)?.parameters.forEach((parameter, index) => {
        parameter.initial = this.widen(parameter.initial, typesOrUnset(node.args[index]));
      });
    }
  }

  private widen(types: Types, more: Types): Types {
    this.changed ||= (types | more) !== types;
    return types | more;
  }
}

function findVisibleUnsets(scope: Scope, symbols: Symbols): void {
  for (const root of scope.roots) {
    walkUses(root, (node, role, parent) => {
      if (node.type !== 'name' && node.type !== 'assignment') return;
      const name = node.type === 'name' ? node : node.target;
      if (name.type !== 'name' || role === Role.Number || role === Role.Written) return;
      if (parent?.type === 'comparison' && comparesNumbers(parent, scope, symbols)) return;
      if (typesOf(node, scope, symbols) & Types.Unset)
        symbols.lookUp(name.name, scope).showsUnset = true;
    });
  }
}
