import { builtinNamed, parameterType, type StackType } from '../bytecode/routines';
import type { BuiltinCall, Name } from '../syntax/ast';
import { type AnyNode, type ChildVisitor, forEachChild } from '../syntax/nodes';

/** What a parent does with one of its children. */
export const enum Role {
  /** Needs only its number or truth, or nothing: unset and 0 are the same here. */
  Number,
  Value,
  Compared,
  /** Gives it a new value without reading the old one. */
  Written,
  Array,
  /** Takes a scalar or an array. */
  Either,
  Inspected,
  Argument,
}

export type UseVisitor = (
  node: AnyNode,
  role: Role,
  parent: AnyNode | undefined,
  index: number,
) => void;

/**
 * Visits a node and everything in it, each with its role and its index among its siblings,
 * parents first.
 */
export function walkUses(root: AnyNode, visit: UseVisitor): void {
  const descend: ChildVisitor = (node, parent, index) => {
    visit(node, roleOf(node, parent, index), parent, index);
    forEachChild(node, descend);
  };
  visit(root, Role.Number, undefined, 0);
  forEachChild(root, descend);
}

function roleOf(child: AnyNode, parent: AnyNode, index: number): Role {
  switch (parent.type) {
    case 'field':
    case 'unary':
    case 'arithmetic':
    case 'logical':
    case 'increment':
    case 'expression':
    case 'if':
    case 'while':
    case 'do':
    case 'for':
      return Role.Number;
    case 'comparison':
      return Role.Compared;
    case 'conditional':
      return child === parent.test ? Role.Number : Role.Value;
    case 'assignment':
      return parent.operator ? Role.Number : child === parent.target ? Role.Written : Role.Value;
    case 'getline':
      return child === parent.target ? Role.Written : Role.Value;
    case 'element':
    case 'in':
      return child === parent.array ? Role.Array : Role.Value;
    case 'for-in':
      return child === parent.array ? Role.Array : Role.Written;
    case 'delete':
      return child.type === 'name' ? Role.Array : Role.Written;
    case 'call':
      return Role.Argument;
    case 'indirect':
      return index === 0 ? Role.Value : Role.Argument;
    case 'builtin':
      return roleInBuiltin(parent, parameterType(builtinNamed(parent.name), index));
    default:
      return Role.Value;
  }
}

function roleInBuiltin({ name }: BuiltinCall, type: StackType): Role {
  if (type === 'any') return name === 'typeof' || name === 'isarray' ? Role.Inspected : Role.Either;
  return type === 'number' ? Role.Number : type === 'array' ? Role.Array : Role.Value;
}

/** The variable that a name or an element of any depth belongs to. */
export function rootOf(node: AnyNode): Name | undefined {
  return node.type === 'element' ? rootOf(node.array) : node.type === 'name' ? node : undefined;
}

/** The variable, element or field that a node stores into, if it does. */
export function storedBy(node: AnyNode): AnyNode | undefined {
  switch (node.type) {
    case 'assignment':
    case 'increment':
    case 'getline':
      return node.target;
    case 'for-in':
      return node.key;
    case 'builtin':
      return node.name === 'sub' || node.name === 'gsub' ? node.args[2] : undefined;
    default:
      return undefined;
  }
}
