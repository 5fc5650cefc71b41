// What single nodes of the record rules mean for a parallel run.
import { storedBy } from '../analysis/roles';
import type { Symbols } from '../analysis/symbols';
import { type Access, builtinNamed } from '../bytecode/routines';
import type { BuiltinCall, Call, Expression } from '../syntax/ast';
import { type AnyNode, contains } from '../syntax/nodes';

/** What a call of a built-in function or of an extension touches. Undefined if nobody has said. */
export function accessOf(node: BuiltinCall | Call, { extensions }: Symbols): Access | undefined {
  if (node.type === 'builtin') return builtinNamed(node.name).access;
  const owner = extensions.find(({ functions = {} }) => Object.hasOwn(functions, node.name));
  return owner?.functions?.[node.name];
}

/** Why nobody can say which variables or records a construct touches, if that is so. */
export function whyUnknown(node: AnyNode, symbols: Symbols): string | undefined {
  if (node.type === 'getline' && !node.from) return 'getline reads the main input on its own';
  if (node.type === 'indirect') return 'an indirect call may do anything';
  if (node.type !== 'call' && node.type !== 'builtin') return undefined;
  const { name, args } = node;
  if (node.type === 'call' && symbols.functions.has(name)) return undefined;
  const order = name.startsWith('asort') ? args[2] : undefined;
  if (order && !(order.type === 'string' && order.value.startsWith('@')))
    return `${name}() may call any function`;
  if (name === 'bindtextdomain') return `${name}() changes a setting`;
  if (accessOf(node, symbols)) return undefined;
  return node.type === 'call'
    ? `${name}() is not a function of the program`
    : `${name}() does not say what it changes`;
}

/** Why only the main thread can run a construct, if that is so. */
export function whyOrdered(node: AnyNode, symbols: Symbols): string | undefined {
  switch (node.type) {
    case 'getline':
      return 'getline reads on its own';
    case 'exit':
    case 'nextfile':
      return `${node.type} decides whether later records are read`;
    case 'print':
    case 'printf':
      return (
        node.to &&
        `${node.type} writes to a ${node.to.operator.startsWith('|') ? 'command' : 'file'}`
      );
    case 'call':
    case 'builtin': {
      const ordered = accessOf(node, symbols)?.ordered;
      return ordered && `${node.name}() ${ordered}`;
    }
    default:
      return undefined;
  }
}

/** Whether it is a call of `mktime` that may be in local time. */
export function usesZoneOffset(node: AnyNode): boolean {
  if (node.type !== 'builtin' || node.name !== 'mktime') return false;
  return !(node.args[1]?.type === 'number' && node.args[1].value !== 0);
}

export function changesRecord(node: AnyNode): boolean {
  const stored = node.type === 'delete' ? node.target : storedBy(node);
  const substitutes =
    node.type === 'builtin' && (node.name === 'sub' || node.name === 'gsub') && !stored;
  return (
    substitutes || stored?.type === 'field' || (stored?.type === 'name' && stored.name === 'NF')
  );
}

/** Evaluating it twice is the same as evaluating it once. */
export function isPure(expression: Expression): boolean {
  const hasEffect = (node: AnyNode): boolean =>
    storedBy(node) !== undefined ||
    ['call', 'indirect', 'getline'].includes(node.type) ||
    (node.type === 'builtin' &&
      (builtinNamed(node.name).effect !== undefined || node.name.endsWith('rand')));
  return !contains(expression, hasEffect);
}

/**
 * A copy of a part of a program. Where `replace` returns a node, that stands in the copy as it is.
 */
export function rewrite<Part>(part: Part, replace: (node: AnyNode) => AnyNode | undefined): Part {
  if (typeof part !== 'object' || part === null) return part;
  if (Array.isArray(part)) return part.map((member: unknown) => rewrite(member, replace)) as Part;
  const replaced = 'type' in part ? replace(part as unknown as AnyNode) : undefined;
  const copied = (): unknown =>
    Object.fromEntries(Object.entries(part).map(([key, each]) => [key, rewrite(each, replace)]));
  return (replaced ?? copied()) as Part;
}

export function readsRecord(node: AnyNode): boolean {
  switch (node.type) {
    case 'field':
      return true;
    case 'regex':
      return !node.typed;
    case 'name':
      return node.name === 'NF';
    case 'print':
    case 'printf':
      return node.args.length === 0;
    case 'builtin':
      return (
        node.args.length ===
        ({ length: 0, sub: 2, gsub: 2, gensub: 3 } as Record<string, number>)[node.name]
      );
    default:
      return false;
  }
}
