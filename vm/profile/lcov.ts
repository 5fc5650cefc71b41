import type { Compilation } from '../../compiler/compile';
import type { Counted } from '../../compiler/print/layout';
import { walk } from '../../compiler/syntax/walk';
import type { Counts } from './counts';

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
