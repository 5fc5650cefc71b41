import type { Symbols } from '../analysis/symbols';
import { type Access, builtinNamed } from '../bytecode/routines';
import type { BuiltinCall, Call } from '../syntax/ast';
import type { AnyNode } from '../syntax/nodes';

/** What a call of a built-in function or of an extension touches. Undefined if nobody has said. */
export function accessOf(node: BuiltinCall | Call, { extensions }: Symbols): Access | undefined {
  if (node.type === 'builtin') return builtinNamed(node.name).access;
  const owner = extensions.find(({ functions = {} }) => Object.hasOwn(functions, node.name));
  return owner?.functions?.[node.name];
}

/** Why a construct in the record rules needs the records in order, if it does. */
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
    case 'indirect':
      return 'an indirect call may do anything';
    case 'call':
      if (symbols.functions.has(node.name)) return undefined;
      return accessOf(node, symbols)
        ? whyCallIsOrdered(node, symbols)
        : `${node.name}() is not a function of the program`;
    case 'builtin': {
      const { name, args } = node;
      const isUtc = args[1]?.type === 'number' && args[1].value !== 0;
      if (name === 'mktime' && !isUtc)
        return 'mktime() in local time settles an ambiguous hour by its previous call';
      const order = name.startsWith('asort') ? args[2] : undefined;
      if (order && !(order.type === 'string' && order.value.startsWith('@')))
        return `${name}() may call any function`;
      return whyCallIsOrdered(node, symbols);
    }
    default:
      return undefined;
  }
}

function whyCallIsOrdered(node: BuiltinCall | Call, symbols: Symbols): string | undefined {
  const { ordered } = accessOf(node, symbols) ?? { ordered: 'does not say what it changes' };
  return ordered && `${node.name}() ${ordered}`;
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
