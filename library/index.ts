// The public interface. The package reaches it through entry.ts and loader.ts.
//
//   index.ts ─> embedding/ ─> program.ts ─> job.ts ─> vm/        the command enters at program.ts
//                   └─> threads/ ─ ─ ─ ─ ─> job.ts ─> vm/        `run` sends the job to a worker
//
// Invariants:
// - Text is Unicode above embedding/, and bytes below it.
// - A run touches nothing of the process that it was not given:
//   no standard stream, signal or environment variable.
// - Runs share no state. Only the pool of idle threads and a spare heap outlive one.
import type { CompileOptions, Program, Result, RunOptions, Variables } from './api';
import { splitOptions } from './embedding/options';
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
export async function run<Name extends string = never, Given extends object = Variables>(
  source: string,
  options: CompileOptions & RunOptions<Name, Given> = {},
): Promise<Result<Name>> {
  const [compileOptions, runOptions] = splitOptions(options as CompileOptions & RunOptions<Name>);
  return compile(source, compileOptions).run(runOptions);
}
