import type { Compilation } from '../../compiler/compile';
import { Layout, type Line } from '../../compiler/print/layout';
import { namespacesOf } from '../../compiler/print/namespaces';
import { SourceTokens } from '../../compiler/print/source-tokens';
import type { FunctionDefinition, Item, Phase, Rule } from '../../compiler/syntax/ast';
import { quoteString } from '../../runtime/text/escapes';
import type { Counts } from './counts';

const PHASES: readonly Phase[] = ['BEGIN', 'BEGINFILE', 'main', 'ENDFILE', 'END'];

/** The text of `--profile`, in gawk's layout: the rules by phase and then the functions, without comments. */
export function listProfile(compilation: Compilation, counts: Counts, created: Date): string {
  const layout = new Layout(new SourceTokens(compilation), false);
  const namespaces = namespacesOf(compilation);
  const paragraphs: Line[][] = [[{ text: `# tsawk profile, created ${created.toISOString().slice(0, 19)}Z` }]];
  const loads = compilation.tree.items.filter((item) => item.type === 'directive').filter(({ keyword }) => keyword === 'load');
  if (loads.length > 0) paragraphs.push(loads.map(({ argument }) => ({ text: `@load ${quoteString(argument)}` })));
  let namespace: string | undefined = 'awk';
  for (const [title, items] of sectionsOf(compilation.tree.items)) {
    if (items.length > 0) paragraphs.push([{ text: `# ${title}` }]);
    for (const item of items) {
      if (namespaces.get(item) !== namespace) paragraphs.push([{ text: `@namespace "${namespace = namespaces.get(item)}"` }]);
      paragraphs.push(layout.linesOf(item));
    }
  }
  return paragraphs.map((lines) => lines.map((line) => withCounts(line, counts)).join('')).join('\n');
}

function sectionsOf(items: readonly Item[]): [title: string, items: (Rule | FunctionDefinition)[]][] {
  const rules = items.filter((item) => item.type === 'rule');
  const functions = items.filter((item) => item.type === 'function').sort((a, b) => sortKey(a) < sortKey(b) ? -1 : 1);
  return [
    ...PHASES.map((phase): [string, Rule[]] => [phase === 'main' ? 'Rule(s)' : `${phase} rule(s)`, rules.filter((rule) => rule.phase === phase)]),
    ['Functions, listed alphabetically', functions],
  ];
}

/** By namespace and then by name, with the default namespace first. */
function sortKey({ name }: FunctionDefinition): string {
  return name.includes('::') ? name.replace('::', ' ') : ` ${name}`;
}

function withCounts({ text, counts: counted, opens }: Line, counts: Counts): string {
  const [left, right] = [counts.of(counted), counts.of(opens)];
  return `${left > 0 ? `${String(left).padStart(6)}  ` : '\t'}${text}${right > 0 ? ` # ${right}` : ''}\n`;
}
