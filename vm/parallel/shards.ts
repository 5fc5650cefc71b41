// `--partial` and `--merge`: the parts of the input are run by other processes,
// maybe on other machines.
import { createHash } from 'node:crypto';
import type { Compilation } from '../../compiler/compile';
import { describeObstacle, Obstacle, type Plan } from '../../compiler/parallel/plan';
import { planParallelRun } from '../../compiler/parallel/planner';
import { AwkError, InputError } from '../../runtime/errors';
import { type ByteSink, NOWHERE } from '../../runtime/io/channel';
import { Counter } from '../../runtime/names';
import { namesAssignedBy } from '../../runtime/records/main-input';
import type { Runtime } from '../../runtime/runtime';
import { arrayIn } from '../../runtime/values/arrays/untyped';
import { Execution, type RunOptions } from '../execution';
import { Gatherer, type PartialResult } from './gatherer';
import { Merger } from './merger';
import { PartReader, PartWriter, type Shard } from './part-file';
import { PartOrder } from './part-order';
import { PieceRunner } from './piece-runner';
import { Cutter, listOperands, openOperand, sizeOf } from './pieces';
import { runPieces, threadsFor } from './shard-threads';
import { NamedScalars, OutOfOrder } from './snapshot';

export interface PartialOptions extends RunOptions {
  /** Without one, the whole input is the shard. */
  readonly shard: Shard | undefined;
  /** Where the part goes. */
  readonly destination: ByteSink;
}

/** Runs BEGIN and the record rules on one shard, and writes what they did as a part. */
export function runPartial(compilation: Compilation, partialOptions: PartialOptions): number {
  const { shard, destination, parallel, ...options } = partialOptions;
  const plan = planForShards(compilation, options, shard !== undefined);
  // What BEGIN prints and gives the reductions is left to the merge, which runs it too.
  // Else it would count once a shard.
  let sink = NOWHERE;
  const gatherer = new Gatherer(plan, {
    ...options,
    standard: {
      output: { write: (from, at, length) => sink.write(from, at, length), close: () => 0 },
    },
  });
  const runner = new PieceRunner(gatherer, plan);
  const { execution } = gatherer;
  const { runtime } = execution;
  return execution.runAs(() => {
    const hasExited = !execution.runUntilExit('BEGIN');
    if (runtime.numbers[Counter.NR] > 0) throw refusal('BEGIN reads the input');
    runtime.streams.stdout.flush();
    const files = hasExited ? [] : listOperands(runtime);
    if (shard && typeof files === 'string') throw new InputError(`--shard: ${files}`);
    const cutter = new Cutter(runtime, plan, typeof files === 'string' ? [] : files);
    const { whole, digest } = cutter;
    const label = shard && { ...shard, input: digest, end: whole.end };
    const span = shard ? cutter.share(whole, shard.index - 1, shard.count) : whole;
    const writer = new PartWriter(destination, fingerprintOf(compilation, options), label);
    sink = writer;
    explainingFailure('this shard', () => {
      if (shard || threadsFor(span, parallel) > 1)
        runPieces({ execution, plan, runner, writer, parallel }, cutter, span);
      else if (!hasExited) writer.endPiece(runner.runUncut());
    });
    writer.finish();
  });
}

/** Runs BEGIN, merges the parts that the operands hold, and runs END. */
export function runMerge(compilation: Compilation, options: RunOptions): number {
  const plan = planForShards(compilation, options, true);
  const fingerprint = fingerprintOf(compilation, options);
  const execution = new Execution(compilation.program, {
    ...options,
    operands: [],
    parallel: undefined,
  });
  const { runtime } = execution;
  const { input, numbers } = runtime;
  input.leaveUnread();
  return execution.runAs(() => {
    const names = !execution.runUntilExit('BEGIN')
      ? []
      : options.operands.length > 0
        ? options.operands
        : ['-'];
    const merger = new Merger(execution, plan, false);
    const order = new PartOrder(({ result, output, span }, title) => {
      const { beyond } = plan.needs.NR;
      if (span?.start && result.records > 0 && numbers[Counter.NR] < beyond)
        throw refusal(`the rules compare NR with ${beyond}, and the first file has fewer records`);
      if (numbers[Counter.NR] === 0) shareKeys(execution, plan, result);
      explainingFailure(title, () => merger.merge(result, output));
    });
    for (const name of sortedByShard(runtime, names, fingerprint)) {
      const source = openOperand(runtime, name);
      const reader = new PartReader(source, name, fingerprint);
      for (let part; (part = reader.next());) order.add(part);
      source.close();
    }
    order.finish();
    execution.runUntilExit('END');
    runtime.inputFormat?.finish();
  });
}

/**
 * Arrays with the same keys get one table. Most of a merge is cache misses, and that halves them.
 */
function shareKeys({ machine }: Execution, { reductions }: Plan, { deltas }: PartialResult): void {
  const variables = new NamedScalars(machine);
  const arrays = reductions.map(({ name }) => arrayIn(variables.read(name)));
  deltas.forEach(({ keys }, index) => {
    const twin = arrays.find(
      (array, other) => array && other < index && deltas[other].keys === keys,
    );
    if (twin) arrays[index]?.joinKeysOf(twin);
  });
}

/** A part that comes early waits in memory, and a shell puts 10.part before 2.part. */
function sortedByShard(runtime: Runtime, names: readonly string[], fingerprint: Buffer): string[] {
  const indexOf = (name: string): number => {
    // A pipe can be read only once.
    if (typeof sizeOf(name) === 'string') return 0;
    const source = openOperand(runtime, name);
    const index = new PartReader(source, name, fingerprint).readHead()?.label?.index;
    source.close();
    return index ?? 0;
  };
  return names
    .map((name) => ({ name, index: indexOf(name) }))
    .sort((a, b) => a.index - b.index)
    .map(({ name }) => name);
}

/** Only with `--shard` is it known which shard has the first records. */
function planForShards(compilation: Compilation, options: RunOptions, knowsFirst: boolean): Plan {
  const { operands, to } = options;
  const plan = planParallelRun(compilation);
  if (plan instanceof Obstacle) throw refusal(describeObstacle(plan));
  if (plan.speculation) throw refusal(describeObstacle(plan.speculation));
  if (plan.deferral?.hasEffects && to !== undefined)
    throw refusal(`under --to=${to} the rules cannot print in the merge`);
  // For an extreme, the plan leaves out a test such as `NR == 1 || ...`,
  // so it is wrong for the first records.
  const merges = [...plan.reductions, ...(plan.deferral?.bounds ?? [])].map(({ merge }) => merge);
  const canRunFirst =
    knowsFirst && !merges.some((merge) => merge.kind === 'extreme' && !merge.first);
  if (
    plan.needs.NR.isCounted ||
    plan.comparesCounters ||
    (plan.needs.NR.beyond > 0 && !canRunFirst)
  )
    throw refusal('the rules read NR, and a shard does not know how many records come before it');
  if (plan.prints !== 'nothing' && mayWriteHeader(options))
    throw refusal(`under --to=${to} each shard would start a table of its own`);
  const [assigned] = namesAssignedBy(operands);
  if (assigned)
    throw refusal(`the operand that assigns to ${assigned} would not reach the merge; use -v`);
  return plan;
}

function mayWriteHeader({ to, from, csv, header }: RunOptions): boolean {
  if (to !== 'same') return to !== undefined && to !== 'json' && to !== 'logfmt';
  return csv === true || header === true || from === 'auto' || from === 'w3c';
}

function explainingFailure(what: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw error instanceof OutOfOrder ? refusal(`in ${what}, ${error.message}`) : error;
  }
}

function refusal(reason: string): AwkError {
  return new AwkError(`the program cannot be sharded: ${reason}`);
}

/**
 * All that decides what a part means. How the input is cut into fields is the shard's own affair.
 */
function fingerprintOf({ program }: Compilation, { assignments = [] }: RunOptions): Buffer {
  const values = assignments
    .filter(({ name }) => name !== 'FS')
    .map(({ name, value }) => [name, value]);
  return createHash('sha256')
    .update(JSON.stringify([program.sources.map(({ text }) => text), values, program.dialect]))
    .digest();
}
