import type { CompileOptions, Program, Result, RunOptions } from './api';
import { partOptions } from './embedding/options';
import { EmbeddedProgram } from './embedding/program';

export type {
  AwkFunction,
  CompileOptions,
  Format,
  OutputStream,
  Permissions,
  Program,
  Result,
  RunOptions,
  Scalar,
  SyncRunOptions,
  Value,
  Variable,
} from './api';
export { AwkCompileError, AwkRunError } from './errors';

/** Throws an AwkCompileError if the program has a fault. */
export function compile(source: string, options: CompileOptions = {}): Program {
  return new EmbeddedProgram(source, options);
}

/** Compiles a program and runs it once. */
export async function run<Name extends string = never>(
  source: string,
  options: CompileOptions & RunOptions<Name> = {},
): Promise<Result<Name>> {
  const [compileOptions, runOptions] = partOptions(options);
  return compile(source, compileOptions).run(runOptions);
}
