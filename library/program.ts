import type { Program as Bytecode } from '../compiler/bytecode/program';
import { builtinNamed } from '../compiler/bytecode/routines';
import { type Compilation, compileVariant } from '../compiler/compile';
import { CompileError } from '../compiler/diagnostics';
import { fromAwkString, toAwkString } from '../runtime/extensions/text';
import { checkedName } from '../runtime/extensions/values';
import type { AwkFunction, CompileOptions, Permissions, Program, Result, RunOptions, SyncRunOptions } from './api';
import { compileSources, defaultSearchPaths } from './core/compile';
import { columnOf } from './core/places';
import { externalNamesFor } from './core/start';
import { AwkCompileError } from './errors';
import { describeWarning, type Job } from './job';
import { checkCompileOptions, checkRunOptions } from './options';
import { Receiver } from './receiver';
import { runHere } from './run-here';
import { ThreadedRun } from './threads/threaded-run';
import { portable } from './values';

const MOST_VARIANTS = 64;

export class CompiledProgram implements Program {
  private readonly compilation: Compilation;
  private readonly allow: Permissions;
  private readonly functions: Readonly<Record<string, AwkFunction>>;
  private warnings = '';
  /** The code depends on which variables a run sets and reads, and on whether it can be stopped. */
  private readonly variants = new Map<string, Bytecode>();

  constructor(source: string, options: CompileOptions) {
    if (typeof source !== 'string') throw new TypeError('the program must be a string');
    checkCompileOptions(options);
    const { name = 'program', dialect = 'gawk', bytes, allow, functions } = options;
    this.allow = { ...allow };
    this.functions = { ...functions };
    try {
      this.compilation = compileSources([{ kind: 'text', title: toAwkString(name), text: toAwkString(source) }], {
        dialect, utf8: !bytes, allow: this.allow, searchPaths: defaultSearchPaths(),
        warn: (message, location) => void (this.warnings += describeWarning(message, location)),
      });
    } catch (error) {
      throw error instanceof CompileError ? publicError(error) : error;
    }
    for (const name of Object.keys(this.functions)) this.checkFunctionName(name);
  }

  async run<Name extends string>(options: RunOptions<Name> = {}): Promise<Result<Name>> {
    checkRunOptions(options, 'run');
    const job = this.jobFor(options);
    const receiver = new Receiver(this.functions, job.timeout);
    return receiver.conclude(await new ThreadedRun(job, receiver, options).outcome());
  }

  runSync<Name extends string>(options: SyncRunOptions<Name> = {}): Result<Name> {
    checkRunOptions(options, 'runSync');
    const job = this.jobFor(options);
    const receiver = new Receiver(this.functions, job.timeout);
    return receiver.conclude(runHere(job, receiver, options.input));
  }

  private jobFor({ files = [], format = {}, variables: given = {}, read = [], environment = {}, timeout = Infinity, signal }: RunOptions): Job {
    const variables = new Map(Object.entries(given).map(([name, value]) => [this.variableName(name), portable(value, `the variable ${name}`)]));
    const externalNames = externalNamesFor([...variables.keys(), ...read.map((name) => this.variableName(name))], format);
    const externalArrays = [...variables.keys()].filter((name) => variables.get(name) instanceof Map);
    const isStoppable = timeout !== Infinity || signal !== undefined;
    return {
      program: this.variant(externalNames, externalArrays, isStoppable),
      options: { ...format, allow: this.allow, operands: files.map(toAwkString), environment: environmentAsBytes(environment) },
      warnings: this.warnings, functionNames: Object.keys(this.functions), variables, read: [...read], isStoppable, timeout,
    };
  }

  private variant(externalNames: readonly string[], externalArrays: readonly string[], stoppable: boolean): Bytecode {
    const { compilation, variants } = this;
    if (externalNames.length === 0 && !stoppable) return compilation.program;
    const key = `${externalNames} ${externalArrays} ${stoppable}`;
    const program = variants.get(key) ?? compileVariant(compilation, compilation.tree, { externalNames, externalArrays, stoppable });
    if (variants.size === MOST_VARIANTS) variants.clear();
    variants.set(key, program);
    return program;
  }

  private variableName(qualifiedName: string): string {
    const { symbols } = this.compilation;
    const name = checkedName(qualifiedName);
    if (symbols.special(name)?.kind === 'array') throw new TypeError(`the special array ${name} cannot be set or read from outside`);
    if (symbols.functions.has(name) || Object.hasOwn(this.functions, name)) throw new TypeError(`\`${name}' is a function, not a variable`);
    return name;
  }

  private checkFunctionName(qualifiedName: string): void {
    const { symbols } = this.compilation;
    const name = checkedName(qualifiedName);
    if (builtinNamed(name) || symbols.functions.has(name)) throw new TypeError(`the function \`${name}' is already defined`);
    if (symbols.special(name) || symbols.globals.has(name)) throw new TypeError(`\`${name}' is a variable, not a function`);
  }
}

function environmentAsBytes(environment: Readonly<Record<string, string | undefined>>): Record<string, string> {
  return Object.fromEntries(Object.entries(environment).flatMap(([name, value]) => value === undefined ? [] : [[toAwkString(name), toAwkString(value)]]));
}

function publicError({ message, location }: CompileError): AwkCompileError {
  const place = { source: fromAwkString(location.source), line: location.line, column: columnOf(location) };
  return new AwkCompileError(`${place.source}:${place.line}:${place.column}: ${fromAwkString(message)}`, place);
}
