// The one way from a compiled program and its options to a run.
import type { Program } from '../compiler/bytecode/program';
import { Execution, type RunOptions } from '../vm/execution';

/** ARGV[0] */
export const COMMAND_NAME = 'tsawk';

/**
 * What a run gets from the thread that does it.
 * Without `standard`, it uses the streams of the process.
 */
export interface Host extends Pick<
  RunOptions,
  'standard' | 'memory' | 'stop' | 'extensions' | 'parallel' | 'describeWarning'
> {
  /**
   * Sees the run through, and returns its status.
   * A tool that runs the program in its own way takes the `options` instead.
   */
  execute(prepare: () => Execution, options: RunOptions): number;
}

/** Plain data, which can be sent to another thread. */
export interface Job {
  readonly program: Program;
  readonly options: Omit<RunOptions, keyof Host>;
}

export function perform(job: Job, { execute, ...surroundings }: Host): number {
  const options = { ...job.options, ...surroundings };
  return execute(() => new Execution(job.program, options), options);
}
