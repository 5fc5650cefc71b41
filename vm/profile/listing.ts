import type { Compilation } from '../../compiler/compile';
import { Layout, type Line } from '../../compiler/print/layout';
import { namespacesOf } from '../../compiler/print/namespaces';
import { compareFunctions, PHASES } from '../../compiler/print/order';
import { clarifiedTokens } from '../../compiler/print/parentheses';
import type { FunctionDefinition, Item, Rule } from '../../compiler/syntax/ast';
import { quoteString } from '../../runtime/text/escapes';
import type { Counts } from './counts';

/** The text of `--profile`, in gawk's layout: the rules by phase and then the functions, without comments. */
export function listProfile(compilation: Compilation, counts: Counts, created: Date): string {
  const layout = new Layout(clarifiedTokens(compilation), false);
  const namespaces = namespacesOf(compilation);
  const paragraphs: Line[][] = [
    [{ text: `# tsawk profile, created ${created.toISOString().slice(0, 19)}Z` }],
  ];
  const loads = compilation.tree.items
    .filter((item) => item.type === 'directive')
    .filter(({ keyword }) => keyword === 'load');
  if (loads.length > 0)
    paragraphs.push(loads.map(({ argument }) => ({ text: `@load ${quoteString(argument)}` })));
  let namespace: string | undefined = 'awk';
  for (const [title, items] of sectionsOf(compilation.tree.items)) {
    if (items.length > 0) paragraphs.push([{ text: `# ${title}` }]);
    for (const item of items) {
      if (namespaces.get(item) !== namespace)
        paragraphs.push([{ text: `@namespace "${(namespace = namespaces.get(item))}"` }]);
      paragraphs.push(layout.linesOf(item));
    }
  }
  return paragraphs
    .map((lines) => lines.map((line) => withCounts(line, counts)).join(''))
    .join('\n');
}

function sectionsOf(
  items: readonly Item[],
): [title: string, items: (Rule | FunctionDefinition)[]][] {
  const rules = items.filter((item) => item.type === 'rule');
  const functions = items.filter((item) => item.type === 'function').sort(compareFunctions);
  return [
    ...PHASES.map((phase): [string, Rule[]] => [
      phase === 'main' ? 'Rule(s)' : `${phase} rule(s)`,
      rules.filter((rule) => rule.phase === phase),
    ]),
    ['Functions, listed alphabetically', functions],
  ];
}

function withCounts({ text, counts: counted, opens }: Line, counts: Counts): string {
  const [left, right] = [counts.of(counted), counts.of(opens)];
  return `${left > 0 ? `${String(left).padStart(6)}  ` : '\t'}${text}${right > 0 ? ` # ${right}` : ''}\n`;
}
