import type { Compilation } from '../compile';
import type { PlacedSource } from '../source';
import type { Item } from '../syntax/ast';

/** The namespace that is in force at each item. That of a `@namespace` directive is the one that it sets. */
export function namespacesOf({ tree, map }: Compilation): Map<Item, string> {
  const namespaces = new Map<Item, string>();
  const current = new Map<PlacedSource, string>();
  let inherited = 'awk';
  for (const item of tree.items) {
    const source = map.sourceAt(item.at);
    const keyword = item.type === 'directive' && item.keyword;
    const namespace =
      item.type === 'directive' && keyword === 'namespace'
        ? item.argument
        : (current.get(source) ?? (source.included ? inherited : 'awk'));
    current.set(source, namespace);
    namespaces.set(item, namespace);
    inherited = keyword === 'nsinclude' ? namespace : 'awk';
  }
  return namespaces;
}
