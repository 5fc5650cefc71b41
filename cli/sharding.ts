import type { Compilation } from '../compiler/compile';
import { explainPlan } from '../compiler/parallel/explain';
import { planParallelRun } from '../compiler/parallel/planner';
import type { RunOptions } from '../vm/execution';
import { runMerge, runPartial } from '../vm/parallel/shards';
import type { Flags } from './options';
import { UsageError } from './usage-error';
import { writeOutput } from './write';

/** `--explain`, `--partial` and `--merge`. */
export function runSharding(compilation: Compilation, options: RunOptions, { explain, partial, merge }: Flags): number {
  if (partial && merge) throw new UsageError('--partial and --merge cannot be used together');
  if (explain) {
    writeOutput(explainPlan(planParallelRun(compilation)));
    return 0;
  }
  if (merge) return runMerge(compilation, options);
  const write = (from: Buffer, at: number, length: number): void => writeOutput(from.toString('latin1', at, at + length));
  return runPartial(compilation, { ...options, destination: { write, close: () => 0 } });
}
