import type { Comparison } from './compare';

export interface Result extends Comparison {
  readonly group: string;
  readonly name: string;
  readonly inputBytes: number;
}

export interface GroupSummary {
  readonly group: string;
  readonly workloads: number;
  readonly meanRatio: number;
  readonly lowestRatio: number;
}

const COLUMN_WIDTHS = [-28, -8, 8, 7, 7, 7, 8, 7];

export const HEADING = formatLine([
  'workload',
  'command',
  'time s',
  'margin',
  'MB/s',
  'CPU s',
  'peak MB',
  'ratio',
]);

/** A line for each command. */
export function formatResult({
  group,
  name,
  inputBytes,
  entries,
  ratio,
  serialRatio,
  memoryRatio,
}: Result): string {
  return entries
    .map(({ name: command, role, fault, timing }, index) =>
      formatLine([
        index === 0 ? `${group}/${name}` : '',
        command,
        timing?.seconds.toFixed(3),
        timing?.margin?.toFixed(0).replace(/.+/, '±$&%'),
        timing && inputBytes > 0 ? (inputBytes / 1e6 / timing.seconds).toFixed(0) : '',
        timing?.cpuSeconds?.toFixed(2),
        timing?.peakMegabytes?.toFixed(0),
        (index === 0 ? ratio : role === 'serial' ? serialRatio : undefined)?.toFixed(2),
        fault ? ` ${fault}` : index === 0 && memoryRatio ? ` memory ${memoryRatio.toFixed(2)}` : '',
      ]),
    )
    .join('\n');
}

/** The geometric mean of each group, over the workloads that have a ratio. */
export function summariseGroups(results: readonly Result[]): GroupSummary[] {
  const rated = results.flatMap(({ group, ratio, serialRatio }) => [
    ...(ratio === undefined ? [] : [{ group, ratio }]),
    ...(serialRatio === undefined ? [] : [{ group: `${group}, one thread`, ratio: serialRatio }]),
  ]);
  return [...new Set(rated.map(({ group }) => group))].map((group) => {
    const ratios = rated.filter((result) => result.group === group).map(({ ratio }) => ratio);
    const meanRatio = geometricMean(ratios);
    return { group, workloads: ratios.length, meanRatio, lowestRatio: Math.min(...ratios) };
  });
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function formatSummary({ group, workloads, meanRatio, lowestRatio }: GroupSummary): string {
  return `${group}: geometric mean ratio ${meanRatio.toFixed(2)} over ${workloads}, lowest ${lowestRatio.toFixed(2)}`;
}

/** A negative width aligns to the left. */
function formatLine(cells: readonly (string | undefined)[]): string {
  return cells
    .map((cell = '', column) => {
      const width = COLUMN_WIDTHS[column] ?? 0;
      return width < 0 ? cell.padEnd(-width) : cell.padStart(width);
    })
    .join(' ')
    .trimEnd();
}
