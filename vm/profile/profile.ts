// The reports of `--profile` and `--coverage`. The compiler puts a probe before each rule, function
// and statement, and the VM counts how often each is passed. Both reports are made from those
// counts after the run, however it ended.
import type { Program } from '../../compiler/bytecode/program';
import type { Compilation } from '../../compiler/compile';
import { type Counted, Layout, type Line } from '../../compiler/print/layout';
import { compareFunctions, namespacesOf, PHASES } from '../../compiler/print/pretty';
import { clarifiedTokens } from '../../compiler/print/source-tokens';
import type { FunctionDefinition, Item, Rule } from '../../compiler/syntax/ast';
import { walk } from '../../compiler/syntax/nodes';
import { quoteString } from '../../runtime/text/escapes';

/** How often each rule, function and statement of a run was started. */
export class Counts {
  private readonly byNode: ReadonlyMap<string, number>;

  constructor({ probes }: Program, probeCounts: Float64Array) {
    this.byNode = new Map(
      probes.map(({ kind, at }, index) => [`${kind} ${at}`, probeCounts[index]]),
    );
  }

  of(node: Counted | undefined): number {
    return (node && this.byNode.get(`${node.type} ${node.at}`)) ?? 0;
  }
}

/**
 * The text of `--profile`, in gawk's layout: the rules by phase and then the functions, without
 * comments.
 */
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

/** The text of `--coverage`: an lcov record for each source. */
export function listCoverage({ program, tree, map }: Compilation, counts: Counts): string {
  const files = new Map<string, FileCoverage>();
  const locate = (position: number): [FileCoverage, line: number] => {
    const { path, name } = map.sourceAt(position);
    const title = path?.replace(/^\.\//, '') ?? name;
    const file = files.get(title) ?? new FileCoverage();
    files.set(title, file);
    return [file, map.locate(position).line];
  };
  const addBranch = (test: Counted, branch: Counted): void => {
    const [file, line] = locate(test.at);
    file.branches.push({ line, tested: counts.of(test), taken: counts.of(branch) });
  };
  for (const { kind, at } of program.probes.filter((probe) => probe.kind !== 'block')) {
    const [file, line] = locate(at);
    file.lines.set(line, Math.max(file.lines.get(line) ?? 0, counts.of({ type: kind, at })));
  }
  for (const item of tree.items.filter((other) => other.type !== 'directive')) {
    const [file, line] = locate(item.at);
    if (item.type === 'function')
      file.functions.push({ name: item.name, line, calls: counts.of(item) });
    else if (item.patterns.length > 0)
      addBranch(item, item.action ?? { type: 'print', at: item.at });
    const body = item.type === 'function' ? item.body : item.action;
    if (body) walk(body, (node) => node.type === 'if' && addBranch(node, node.then));
  }
  return Array.from(files, ([name, file]) => file.record(name)).join('');
}

class FileCoverage {
  /** The highest count of what starts on each line. */
  readonly lines = new Map<number, number>();
  readonly functions: { name: string; line: number; calls: number }[] = [];
  readonly branches: { line: number; tested: number; taken: number }[] = [];

  record(path: string): string {
    const { functions, branches } = this;
    const lines = [...this.lines].sort(([a], [b]) => a - b);
    const outcomes = branches.flatMap(({ line, tested, taken }, block) =>
      [taken, tested - taken].map((count, side) => ({
        count,
        entry: `BRDA:${line},${block},${side},${tested > 0 ? count : '-'}`,
      })),
    );
    return [
      // The format has no way to escape a line break.
      `SF:${path.replace(/[\r\n]/g, '?')}`,
      ...functions.map(({ name, line }) => `FN:${line},${name}`),
      ...functions.map(({ name, calls }) => `FNDA:${calls},${name}`),
      ...totals(
        'FN',
        functions.map(({ calls }) => calls),
      ),
      ...outcomes.map(({ entry }) => entry),
      ...totals(
        'BR',
        outcomes.map(({ count }) => count),
      ),
      ...lines.map(([line, count]) => `DA:${line},${count}`),
      ...totals(
        'L',
        lines.map(([, count]) => count),
      ),
      'end_of_record\n',
    ].join('\n');
  }
}

/** How many were found, and how many were hit. */
function totals(prefix: string, counts: readonly number[]): string[] {
  return [
    `${prefix}F:${counts.length}`,
    `${prefix}H:${counts.filter((count) => count > 0).length}`,
  ];
}
