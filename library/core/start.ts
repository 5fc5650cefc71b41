import type { Program } from '../../compiler/bytecode/program';
import type { FormatOptions } from '../../runtime/formats/input-format';
import { withoutDefaultNamespace } from '../../runtime/variables/names';
import { Execution, type RunOptions } from '../../vm/execution';

/** ARGV[0] */
export const COMMAND_NAME = 'tsawk';

/** What the compiler must know of a run: the variables that its caller, or its format, gives a value. */
export function externalNamesFor(assigned: readonly string[], { header }: Pick<FormatOptions, 'header'>): string[] {
  return [...assigned, ...header ? ['FIELDS'] : []].map(withoutDefaultNamespace);
}

/** Sets up one run, on this thread. */
export function prepareRun(program: Program, options: Omit<RunOptions, 'name'>): Execution {
  return new Execution(program, { ...options, name: COMMAND_NAME });
}
