import type { AnyNode } from '../syntax/walk';

const ORDERED_BUILTINS: Readonly<Record<string, string>> = {
  rand: 'draws from one sequence',
  srand: 'seeds one sequence',
  system: 'runs a command',
  close: 'acts on a file or command',
  fflush: 'asks for output at once',
  bindtextdomain: 'changes a setting',
};

/** Why a construct in the record rules needs the records in order, if it does. */
export function whyOrdered(
  node: AnyNode,
  isDefined: (name: string) => boolean,
): string | undefined {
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
      return isDefined(node.name) ? undefined : `${node.name}() is not a function of the program`;
    case 'builtin': {
      const { name, args } = node;
      const isUtc = args[1]?.type === 'number' && args[1].value !== 0;
      if (name === 'mktime' && !isUtc)
        return 'mktime() in local time settles an ambiguous hour by its previous call';
      const order = name.startsWith('asort') ? args[2] : undefined;
      if (order && !(order.type === 'string' && order.value.startsWith('@')))
        return `${name}() may call any function`;
      return Object.hasOwn(ORDERED_BUILTINS, name)
        ? `${name}() ${ORDERED_BUILTINS[name]}`
        : undefined;
    }
    default:
      return undefined;
  }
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
