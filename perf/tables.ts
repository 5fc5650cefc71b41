// Writes results as Markdown. Each group has its place in the page, between two comments.
import type { Entry } from './compare';
import { geometricMean, type Result } from './report';
import { describeCrossing, type SweepPoint } from './sweep';

type Cell = string | undefined;

/** Returns `page` with `text` in the place of `group`. */
export function withSection(page: string, group: string, text: string): string {
  const opening = `<!-- bench: ${group} -->\n`;
  const start = page.indexOf(opening);
  const end = page.indexOf('<!-- end -->', start);
  if (start < 0 || end < 0) throw new Error(`the page has no place for the group "${group}"`);
  return `${page.slice(0, start)}${opening}\n${text}\n\n${page.slice(end)}`;
}

/** A column that no workload fills is left out. */
export function groupTable(results: readonly Result[]): string {
  const named = (name: string) => (result: Result) =>
    timeOf(result.entries.find((entry) => entry.name === name));
  const others = results
    .flatMap(({ entries }) => entries)
    .filter(({ role }) => role === 'peer' || role === 'unrated');
  const ratio = (key: 'ratio' | 'serialRatio' | 'memoryRatio'): Column => ({
    cell: (result) => result[key]?.toFixed(2),
    mean: meanOf(results.flatMap((result) => result[key] ?? [])),
  });
  const columns: [heading: string, Column][] = [
    ['workload', { cell: ({ name }) => name, mean: '**mean**' }],
    [
      'input MB',
      { cell: ({ inputBytes }) => (inputBytes > 0 ? (inputBytes / 1e6).toFixed(0) : undefined) },
    ],
    ...[...new Set(others.map(({ name }) => name))].map((name): [string, Column] => [
      `${name} s`,
      { cell: named(name) },
    ]),
    ['one thread s', { cell: named('tsawk-1') }],
    ['ratio', ratio('serialRatio')],
    ['tsawk s', { cell: named('tsawk') }],
    ['ratio', ratio('ratio')],
    ['CPU s', { cell: ({ entries }) => entries[0].timing?.cpuSeconds?.toFixed(2) }],
    ['peak MB', { cell: ({ entries }) => entries[0].timing?.peakMegabytes?.toFixed(0) }],
    ['memory ratio', ratio('memoryRatio')],
  ];
  const filled = columns.filter(([, { cell }]) => results.some(cell));
  return table(
    filled.map(([heading]) => heading),
    [
      ...results.map((result) => filled.map(([, { cell }]) => cell(result))),
      filled.map(([, { mean }]) => mean),
    ],
  );
}

interface Column {
  readonly cell: (result: Result) => Cell;
  readonly mean?: Cell;
}

export function startUpTable({ entries, ratio }: Result): string {
  const times = entries.map(({ timing }) => timing && (timing.seconds * 1000).toFixed(0));
  return table(
    ['tsawk ms', 'empty Node process ms', 'times as long'],
    [[...times, ratio?.toFixed(2)]],
  );
}

export function sweepTable(points: readonly SweepPoint[]): string {
  const headings = ['input MB', ...points.map(({ megabytes }) => `${megabytes}`)];
  const ratios = ['mean ratio', ...points.map(({ ratio }) => ratio.toFixed(2))];
  return `${table(headings, [ratios])}\n\n${describeCrossing(points)}`;
}

function timeOf(entry: Entry | undefined): Cell {
  return (
    entry?.timing && `${entry.timing.seconds.toFixed(2)}${entry.fault ? ' (other output)' : ''}`
  );
}

function meanOf(ratios: readonly number[]): Cell {
  return ratios.length > 0 ? `**${geometricMean(ratios).toFixed(2)}**` : undefined;
}

function table(headings: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const line = (cells: readonly Cell[]): string =>
    `| ${cells.map((cell) => cell ?? '').join(' | ')} |`;
  return [line(headings), `|${'---|'.repeat(headings.length)}`, ...rows.map(line)].join('\n');
}
