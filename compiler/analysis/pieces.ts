import type { AnyNode } from '../syntax/nodes';
import { walkUses } from './roles';
import type { Symbols } from './symbols';

/** Fewer than a table of edges has room for. */
const MOST_PIECES = 100;

/**
 * Finds the global arrays that only `split` fills, and of which the program uses only constant
 * indexes, as in `split($4, time, ":"); print time[2]`. Returns the highest index of each: the text
 * behind it need not be split.
 */
export function findWantedPieces(
  symbols: Symbols,
  externalNames: readonly string[],
): Map<string, number> {
  const wanted = new Map<string, number>();
  if (symbols.isOpen || !symbols.callsSplit) return wanted;
  const dropped = new Set<AnyNode>();
  for (const scope of symbols.scopes) {
    for (const root of scope.roots) {
      walkUses(root, (node, _role, parent, index) => {
        if (parent?.type === 'expression') dropped.add(node);
        if (node.type !== 'name') return;
        const { name, storage, special } = symbols.lookUp(node.name, scope);
        if (storage !== 'array' || special || externalNames.includes(name)) return;
        const isFilled =
          parent?.type === 'builtin' &&
          parent.name === 'split' &&
          index === 1 &&
          parent.args.length < 4 &&
          dropped.has(parent);
        const key =
          parent?.type === 'element' && parent.subscripts.length === 1
            ? parent.subscripts[0]
            : undefined;
        const needs = isFilled ? 1 : key?.type === 'number' ? Math.ceil(key.value) : Infinity;
        wanted.set(name, Math.max(wanted.get(name) ?? 1, needs));
      });
    }
  }
  return new Map([...wanted].filter(([, count]) => count <= MOST_PIECES));
}
