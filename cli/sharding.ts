import type { Compilation } from '../compiler/compile';
import { explainPlan, Obstacle, type Plan } from '../compiler/parallel/plan';
import { planParallelRun } from '../compiler/parallel/planner';
import type { RunOptions } from '../vm/execution';
import type { Shard } from '../vm/parallel/part-file';
import { runMerge, runPartial } from '../vm/parallel/shards';
import { stopThread } from '../vm/parallel/start-thread';
import { type Flags, OPTIONS, UsageError } from './options';
import { writeOutput } from './write';

const MOST_SHARDS = 1_000_000;
const SERIAL_TOOLS = ['trace', 'debug', 'profile', 'coverage', 'lint', 'dumpVariables'] as const;

/** `--explain`, `--partial`, `--shard` and `--merge`. */
export function runSharding(compilation: Compilation, options: RunOptions, flags: Flags): number {
  const { explain, partial, merge } = flags;
  const shard = flags.shard === undefined ? undefined : parseShard(flags.shard);
  if (merge && (partial || shard))
    throw new UsageError(`--${shard ? 'shard' : 'partial'} and --merge cannot be used together`);
  if (explain) {
    writeOutput(explainPlan(serialOption(flags, options) ?? planFor(compilation, options)));
    return 0;
  }
  // The launcher's worker serves ordinary runs only.
  if (options.parallel?.earlyThread) stopThread(options.parallel.earlyThread);
  if (merge) return runMerge(compilation, options);
  const write = (from: Buffer, at: number, length: number): void =>
    writeOutput(from.toString('latin1', at, at + length));
  return runPartial(compilation, { ...options, shard, destination: { write, close: () => 0 } });
}

function parseShard(text: string): Shard {
  const [, index = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(text)?.map(Number) ?? [];
  if (index >= 1 && index <= count && count <= MOST_SHARDS) return { index, count };
  throw new UsageError(
    `option --shard needs I/N, with I from 1 to N and N up to ${MOST_SHARDS}, not '${text}'`,
  );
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
