// Runs the same workloads at rising sizes. Node's start-up decides the small ones.
import { geometricMean, type Result } from './report';

export interface SweepPoint {
  readonly megabytes: number;
  /** The mean of mawk's time over tsawk's. */
  readonly ratio: number;
}

const SIZES = [1, 10, 20, 50, 100, 200];

/**
 * `run` times the workloads against mawk.
 * The sweep ends once tsawk was ahead twice running, or nothing is rated.
 */
export async function sweep(
  largest: number | undefined,
  run: (megabytes: number) => Promise<Result[]>,
): Promise<SweepPoint[]> {
  const points: SweepPoint[] = [];
  for (const megabytes of largest ? [...SIZES.filter((size) => size < largest), largest] : SIZES) {
    const ratios = (await run(megabytes)).flatMap(({ ratio }) => ratio ?? []);
    if (ratios.length === 0) break;
    points.push({ megabytes, ratio: geometricMean(ratios) });
    if (points.length > 1 && points.slice(-2).every(({ ratio }) => ratio >= 1)) break;
  }
  return points;
}

/**
 * Says from which size on tsawk stays ahead.
 * Between two points, both scales are taken as logarithmic.
 */
export function describeCrossing(points: readonly SweepPoint[]): string {
  const lastBehind = points.findLastIndex(({ ratio }) => ratio < 1);
  const [behind, ahead] = [points[lastBehind], points[lastBehind + 1]];
  if (!behind) return `tsawk is ahead of mawk from the smallest size, ${ahead.megabytes} MB, on.`;
  if (!ahead) return `tsawk does not overtake mawk up to ${behind.megabytes} MB.`;
  const share = Math.log(1 / behind.ratio) / Math.log(ahead.ratio / behind.ratio);
  const megabytes = behind.megabytes * (ahead.megabytes / behind.megabytes) ** share;
  return `tsawk overtakes mawk at about ${Number(megabytes.toPrecision(2))} MB.`;
}
