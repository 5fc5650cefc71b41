import { builtinNamed } from '../../compiler/bytecode/routines';
import { columnOf, CompileError } from '../../compiler/source';
import { checkedName } from '../../runtime/extensions/values';
import { fromByteStringLossless, toByteStringLossless } from '../../runtime/text/utf8';
import type {
  AwkFunction,
  CompileOptions,
  Format,
  Program,
  Result,
  RunOptions,
  SyncRunOptions,
} from '../api';
import { AwkCompileError } from '../errors';
import type { Embedded } from '../loader';
import { type CompiledProgram, compileSources, type JobOptions } from '../program';
import { ThreadedRun } from '../threads/threaded-run';
import { describeWarning, type Exchange } from './caller';
import { checkCompileOptions, checkRunOptions } from './options';
import { Receiver, runHere } from './receiver';
import { cloneable } from './values';

/**
 * A compiled program as other packages see it:
 * with checked options, Unicode text, typed errors and threads.
 */
export class EmbeddedProgram implements Program {
  private readonly program: CompiledProgram;
  private readonly functions: Readonly<Record<string, AwkFunction>>;
  private warnings = '';

  constructor(source: string, options: CompileOptions) {
    if (typeof source !== 'string') throw new TypeError('the program must be a string');
    checkCompileOptions(options);
    const { name = 'program', dialect, bytes, bignum, allow, functions } = options;
    this.functions = { ...functions };
    try {
      this.program = compileSources(
        [{ kind: 'text', title: toByteStringLossless(name), text: toByteStringLossless(source) }],
        {
          dialect,
          bytes,
          bignum,
          allow: { ...allow },
          searchPaths: { AWKPATH: '.' },
          bundledLibraries: (require('embedded') as Embedded).awkLibraries,
          externalFunctions: Object.keys(this.functions),
          warn: (message, location) => void (this.warnings += describeWarning(message, location)),
        },
      );
    } catch (error) {
      throw error instanceof CompileError ? publicError(error) : error;
    }
    for (const name of Object.keys(this.functions)) this.checkFunctionName(name);
  }

  async run<Name extends string>(options: RunOptions<Name, object> = {}): Promise<Result<Name>> {
    checkRunOptions(options, 'run');
    const [jobOptions, exchange] = this.convert(options);
    const receiver = new Receiver(this.functions, exchange.timeout);
    return receiver.conclude(
      await new ThreadedRun(this.program.jobFor(jobOptions), exchange, receiver, options).outcome(),
    );
  }

  runSync<Name extends string>(options: SyncRunOptions<Name, object> = {}): Result<Name> {
    checkRunOptions(options, 'runSync');
    const [jobOptions, exchange] = this.convert(options);
    const receiver = new Receiver(this.functions, exchange.timeout);
    return receiver.conclude(
      runHere((host) => this.program.run(jobOptions, host), exchange, receiver, options.input),
    );
  }

  private convert(options: RunOptions<string, object>): [JobOptions, Exchange] {
    const {
      files = [],
      format = {},
      variables: given = {},
      read = [],
      environment = {},
      timeout = Infinity,
      signal,
    } = options;
    const variables = new Map(
      Object.entries(given).map(([name, value]) => [
        this.variableName(name),
        cloneable(value, `the variable ${name}`),
      ]),
    );
    const isStoppable = timeout !== Infinity || signal !== undefined;
    return [
      {
        format: formatAsBytes(format),
        operands: files.map(toByteStringLossless),
        noOperandAssignments: true,
        environment: environmentAsBytes(environment),
        hostVariables: [...variables.keys(), ...read.map((name) => this.variableName(name))],
        hostArrays: [...variables.keys()].filter((name) => variables.get(name) instanceof Map),
        stoppable: isStoppable,
      },
      {
        warnings: this.warnings,
        functionNames: Object.keys(this.functions),
        variables,
        read: [...read],
        isStoppable,
        timeout,
      },
    ];
  }

  private variableName(qualifiedName: string): string {
    const { symbols } = this.program.compilation;
    const name = checkedName(qualifiedName);
    if (symbols.special(name)?.kind === 'array')
      throw new TypeError(`the special array ${name} cannot be set or read from outside`);
    if (symbols.functions.has(name) || Object.hasOwn(this.functions, name))
      throw new TypeError(`\`${name}' is a function, not a variable`);
    return name;
  }

  private checkFunctionName(qualifiedName: string): void {
    const { symbols } = this.program.compilation;
    const name = checkedName(qualifiedName);
    if (builtinNamed(name)?.yields === false || symbols.functions.has(name))
      throw new TypeError(`the function \`${name}' is already defined`);
    if (symbols.special(name) || symbols.globals.has(name))
      throw new TypeError(`\`${name}' is a variable, not a function`);
  }
}

function environmentAsBytes(
  environment: Readonly<Record<string, string | undefined>>,
): Record<string, string> {
  return Object.fromEntries(
    Object.entries(environment).flatMap(([name, value]) =>
      value === undefined ? [] : [[toByteStringLossless(name), toByteStringLossless(value)]],
    ),
  );
}

function publicError({ message, location }: CompileError): AwkCompileError {
  const place = {
    source: fromByteStringLossless(location.source),
    line: location.line,
    column: columnOf(location),
  };
  return new AwkCompileError(
    `${place.source}:${place.line}:${place.column}: ${fromByteStringLossless(message)}`,
    place,
  );
}

function formatAsBytes(format: Format): Format {
  const [logFormat, records, recordStart] = [
    format.logFormat,
    format.records,
    format.recordStart,
  ].map((text) => text && toByteStringLossless(text));
  const columns = format.columns?.map(toByteStringLossless);
  return { ...format, logFormat, records, recordStart, columns };
}
