// `--partial` and `--merge`: the parts of the input are run by other processes, maybe on other machines.
import { createHash } from 'node:crypto';
import type { Compilation } from '../../compiler/compile';
import { describeObstacle, Obstacle, type Plan } from '../../compiler/parallel/plan';
import { planParallelRun } from '../../compiler/parallel/planner';
import { AwkError } from '../../runtime/errors';
import type { ByteSink } from '../../runtime/io/channel';
import { Counter } from '../../runtime/names';
import { namesAssignedBy } from '../../runtime/records/main-input';
import { Execution, type RunOptions } from '../execution';
import { Gatherer } from './gatherer';
import { Merger } from './merger';
import { PartReader, PartWriter } from './part-file';
import { OutOfOrder } from './snapshot';

const NOWHERE: ByteSink = { write: () => undefined, close: () => 0 };

export interface PartialOptions extends RunOptions {
  /** Where the part goes. */
  readonly destination: ByteSink;
}

/** Runs BEGIN and the record rules on one shard, and writes what they did as a part. */
export function runPartial(compilation: Compilation, options: PartialOptions): number {
  const plan = planForShards(compilation, options);
  const writer = new PartWriter(options.destination, fingerprintOf(compilation, options));
  // What BEGIN prints and gives the reductions is left to the merge, which runs it too. Else it would count once a shard.
  let sink = NOWHERE;
  const gatherer = new Gatherer(plan, {
    ...options,
    standard: {
      output: { write: (from, at, length) => sink.write(from, at, length), close: () => 0 },
    },
  });
  const { execution } = gatherer;
  gatherer.setLogging(() => 'never');
  const { streams, numbers, input } = execution.runtime;
  return execution.runAs(() => {
    const hasExited = !execution.runUntilExit('BEGIN');
    if (numbers[Counter.NR] > 0) throw refusal('BEGIN reads the input');
    streams.stdout.flush();
    sink = writer;
    explainingFailure('this shard', () => {
      gatherer.restart();
      gatherer.begin();
      if (!hasExited) execution.runUntilExit('main');
      streams.stdout.flush();
      const result = gatherer.end((list) => list.slice() as typeof list);
      const name = options.operands.length > 0 ? input.fileName : undefined;
      writer.finish({
        ...result,
        lastFile: name === undefined ? name : { name, FNR: numbers[Counter.FNR] },
      });
    });
  });
}

/** Runs BEGIN, merges the parts that the operands hold, and runs END. */
export function runMerge(compilation: Compilation, options: RunOptions): number {
  const plan = planForShards(compilation, options);
  const fingerprint = fingerprintOf(compilation, options);
  const execution = new Execution(compilation.program, { ...options, operands: [] });
  const { streams, input } = execution.runtime;
  input.leaveUnread();
  return execution.runAs(() => {
    const names = !execution.runUntilExit('BEGIN')
      ? []
      : options.operands.length > 0
        ? options.operands
        : ['-'];
    const merger = new Merger(execution.machine, plan, false);
    for (const name of names) {
      const source = streams.openOperand(name, options.decompress ?? true);
      const reader = new PartReader(source, name, fingerprint);
      for (let part; (part = reader.next());) {
        const { result, output, title } = part;
        explainingFailure(title, () => merger.merge(result));
        for (const bytes of output) streams.stdout.writeThrough(bytes, 0, bytes.length);
      }
      source.close();
    }
    execution.runUntilExit('END');
    execution.runtime.inputFormat?.finish();
  });
}

function planForShards(compilation: Compilation, options: RunOptions): Plan {
  const { operands, to } = options;
  const plan = planParallelRun(compilation);
  if (plan instanceof Obstacle) throw refusal(describeObstacle(plan));
  if (plan.needs.NR.isCounted || plan.needs.NR.beyond > 0)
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

/** All that decides what a part means. How the input is cut into fields is the shard's own affair. */
function fingerprintOf({ program }: Compilation, { assignments = [] }: RunOptions): Buffer {
  const values = assignments
    .filter(({ name }) => name !== 'FS')
    .map(({ name, value }) => [name, value]);
  return createHash('sha256')
    .update(JSON.stringify([program.sources.map(({ text }) => text), values, program.dialect]))
    .digest();
}
