import { storedBy } from '../analysis/roles';
import type { Variable } from '../analysis/symbols';
import { builtinNamed } from '../bytecode/routines';
import type { Expression } from '../syntax/ast';
import { type AnyNode, contains, walk } from '../syntax/nodes';
import type { Frame } from './frame';

/**
 * What evaluating some expressions may change. The stack holds cells by reference,
 * so an operand that waits there for later ones must be copied first if they could change it.
 */
export class Interference {
  private changesAnything = false;
  private readonly changedVariables: Variable[] = [];

  constructor(
    private readonly frame: Frame,
    expressions: readonly Expression[] = [],
  ) {
    for (const expression of expressions) this.add(expression);
  }

  add(expression: Expression): void {
    if (isLeaf(expression)) return;
    walk(expression, (node) => {
      const stored = storedBy(node);
      const variable = stored?.type === 'name' ? this.frame.variable(stored) : undefined;
      if (variable) this.changedVariables.push(variable);
      const storesFarAndWide =
        variable?.special !== undefined ||
        stored?.type === 'field' ||
        (stored && isSymbolTableElement(stored, this.frame));
      if (storesFarAndWide || hasWideEffects(node)) this.changesAnything = true;
    });
  }

  mayChange(operand: Expression): boolean {
    if (!this.changesAnything && this.changedVariables.length === 0) return false;
    if (operand.type === 'string' || operand.type === 'number') return false;
    if (operand.type === 'name') {
      const variable = this.frame.variable(operand);
      // No function can reach its caller's scalars,
      // though it can reach the register that a number is converted in.
      if (
        variable.storage === 'array' ||
        (variable.slot !== undefined && variable.storage !== 'number')
      )
        return this.changedVariables.includes(variable);
    }
    if (this.changesAnything) return true;
    return (
      this.changedVariables.length > 0 &&
      contains(
        operand,
        (node) =>
          isSymbolTableElement(node, this.frame) ||
          (node.type === 'name' && this.changedVariables.includes(this.frame.variable(node))),
      )
    );
  }
}

function isLeaf({ type }: Expression): boolean {
  return type === 'name' || type === 'string' || type === 'number';
}

function hasWideEffects(node: AnyNode): boolean {
  if (node.type === 'builtin') return builtinNamed(node.name).effect !== undefined;
  return node.type === 'call' || node.type === 'indirect' || node.type === 'getline';
}

export function isSymbolTableElement(node: AnyNode, frame: Frame): boolean {
  return node.type === 'element' && isSpecialArray(node.array, 'SYMTAB', frame);
}

/** SYMTAB and FUNCTAB can be neither emptied nor filled. */
export function tableNamedBy(node: Expression, frame: Frame): string | undefined {
  return ['SYMTAB', 'FUNCTAB'].find((name) => isSpecialArray(node, name, frame));
}

export function isSpecialArray(node: Expression, name: string, frame: Frame): boolean {
  return node.type === 'name' && node.name === name && frame.variable(node).special !== undefined;
}
