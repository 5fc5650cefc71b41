import type { Compilation } from '../compiler/compile';
import { explainPlan, Obstacle, type Plan } from '../compiler/parallel/plan';
import { planParallelRun } from '../compiler/parallel/planner';
import type { RunOptions } from '../vm/execution';
import { runMerge, runPartial } from '../vm/parallel/shards';
import { type Flags, OPTIONS, UsageError } from './options';
import { writeOutput } from './write';

const SERIAL_TOOLS = ['trace', 'debug', 'profile', 'coverage', 'lint', 'dumpVariables'] as const;

/** `--explain`, `--partial` and `--merge`. */
export function runSharding(compilation: Compilation, options: RunOptions, flags: Flags): number {
  const { explain, partial, merge } = flags;
  if (partial && merge) throw new UsageError('--partial and --merge cannot be used together');
  if (explain) {
    writeOutput(explainPlan(serialOption(flags, options) ?? planFor(compilation, options)));
    return 0;
  }
  if (merge) return runMerge(compilation, options);
  const write = (from: Buffer, at: number, length: number): void =>
    writeOutput(from.toString('latin1', at, at + length));
  return runPartial(compilation, { ...options, destination: { write, close: () => 0 } });
}

function planFor(compilation: Compilation, { to, from }: RunOptions): Plan | Obstacle {
  const plan = planParallelRun(compilation);
  const needsAllRows = to === 'table' || (to === 'same' && from === 'auto');
  return needsAllRows && !(plan instanceof Obstacle) && plan.prints !== 'nothing'
    ? new Obstacle(`under --to=${to}, a printed row depends on those before it`, undefined)
    : plan;
}

/** The option, if any, that keeps every program on one thread. */
function serialOption(flags: Flags, { parallel }: RunOptions): Obstacle | undefined {
  const tool = SERIAL_TOOLS.find((key) => flags[key] !== undefined && flags[key] !== false);
  if (tool) return new Obstacle(`--${OPTIONS[tool].long} watches the run`, undefined);
  return parallel?.jobs === 1 ? new Obstacle('--jobs=1 allows one thread', undefined) : undefined;
}
