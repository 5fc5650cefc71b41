// Compile once, run many times. The command calls this as it is, and `embedding/` adds checks,
// Unicode text and threads for other packages. Here all strings hold bytes, and what fails
// throws an AwkError.
import type { Program as Bytecode } from '../compiler/bytecode/program';
import { type Compilation, compileKeepingTree, compileVariant } from '../compiler/compile';
import type { CompileOptions as CompilerOptions, ExtensionFacts } from '../compiler/options';
import { AwkError } from '../runtime/errors';
import { booleanNames, type FormatOptions } from '../runtime/formats/input-format';
import { system } from '../runtime/io/system';
import { withoutDefaultNamespace } from '../runtime/names';
import { banOn, type Confinement, demand, type Permissions } from '../runtime/permissions';
import { namesAssignedBy } from '../runtime/records/main-input';
import type { CompileOptions } from './api';
import { COMMAND_NAME, type Host, type Job, perform } from './job';
import {
  defaultSearchPaths,
  type ProgramSource,
  type SearchPaths,
  SourceFiles,
  withSuffix,
} from './sources';

const MOST_VARIANTS = 64;

export interface ProgramOptions
  extends
    Pick<CompileOptions, 'dialect' | 'bytes' | 'allow'>,
    Partial<
      Pick<
        SourceOptions,
        | 'searchPaths'
        | 'bundledLibraries'
        | 'sandbox'
        | 'warn'
        | 'probes'
        | 'bignum'
        | 'inspectable'
        | 'externalFunctions'
        | 'skipsUnusedFunctions'
      >
    > {
  /** The run that will follow, which then needs no second translation. */
  readonly firstRun?: JobOptions;
}

export interface JobOptions extends Omit<
  Job['options'],
  keyof FormatOptions | keyof Confinement | 'name'
> {
  readonly format: FormatOptions;
  /** The variables that the host sets or reads, and those of them that it sets to arrays. */
  readonly hostVariables?: readonly string[];
  readonly hostArrays?: readonly string[];
  /** The host has a `stop`. */
  readonly stoppable?: boolean;
}

/** What the code depends on, of a run. */
interface Needs {
  readonly externalNames: readonly string[];
  readonly externalArrays: readonly string[];
  readonly stoppable: boolean;
  readonly open: boolean;
}

export function compileSources(
  sources: readonly ProgramSource[],
  options: ProgramOptions,
): CompiledProgram {
  const {
    dialect = 'gawk',
    bytes,
    searchPaths = defaultSearchPaths(),
    firstRun,
    ...others
  } = options;
  const { allow, sandbox } = options;
  const needs = needsOf(firstRun ?? { format: {}, operands: [], environment: {} });
  const compilation = compileWithFiles(sources, {
    ...others,
    ...needs,
    dialect,
    utf8: !bytes,
    searchPaths,
  });
  return new CompiledProgram(compilation, needs, {
    allow,
    sandbox: sandbox || allow !== undefined,
  });
}

export class CompiledProgram {
  private readonly firstKey: string;
  private readonly variants = new Map<string, Bytecode>();

  constructor(
    readonly compilation: Compilation,
    needs: Needs,
    private readonly confinement: Confinement,
  ) {
    this.firstKey = keyOf(needs);
  }

  /** Runs on this thread, and returns the exit status. */
  run(options: JobOptions, host: Host): number {
    return perform(this.jobFor(options), host);
  }

  /** The first half of `run`, for a host on another thread. */
  jobFor(options: JobOptions): Job {
    const { format, ...others } = options;
    return {
      program: this.variant(needsOf(options)),
      options: { ...others, ...format, ...this.confinement, name: COMMAND_NAME },
    };
  }

  private variant(needs: Needs): Bytecode {
    const { compilation, variants } = this;
    const key = keyOf(needs);
    if (key === this.firstKey) return compilation.program;
    const program = variants.get(key) ?? compileVariant(compilation, compilation.tree, needs);
    if (variants.size === MOST_VARIANTS) variants.clear();
    variants.set(key, program);
    return program;
  }
}

function needsOf({
  assignments = [],
  operands,
  format,
  hostVariables = [],
  hostArrays = [],
  stoppable = false,
  noOperandAssignments,
}: JobOptions): Needs {
  const assigned = [
    ...assignments.map(({ name }) => name),
    ...(noOperandAssignments ? [] : namesAssignedBy(operands)),
  ];
  const names = [
    ...assigned,
    ...hostVariables,
    ...(format.header ? ['FIELDS'] : []),
    ...booleanNames(format),
  ];
  // The header fills FIELDS only for a program that may reach it.
  const open = format.header === true && hostVariables.includes('FIELDS');
  return {
    externalNames: names.map(withoutDefaultNamespace),
    externalArrays: hostArrays,
    stoppable,
    open,
  };
}

function keyOf({ externalNames, externalArrays, stoppable, open }: Needs): string {
  return `${externalNames} ${externalArrays} ${stoppable} ${open}`;
}

interface SourceOptions extends Omit<CompilerOptions, 'include' | 'extensions' | 'findExtension'> {
  readonly searchPaths: SearchPaths;
  /**
   * The package's awk libraries by file name, in place of their folder. They need no permission.
   */
  readonly bundledLibraries?: Readonly<Record<string, string>>;
  /** The program may include only the .awk files on AWKPATH. */
  readonly sandbox?: boolean;
  /** Without this list, the program may name any file and extension. */
  readonly allow?: Permissions;
}

/** Compiles a program, with the files and extensions that it names. All strings hold bytes. */
function compileWithFiles(
  sources: readonly ProgramSource[],
  { searchPaths, bundledLibraries, allow, sandbox, ...options }: SourceOptions,
): Compilation {
  const confinement = { sandbox: allow !== undefined, allow };
  const files = new SourceFiles(searchPaths.AWKPATH, bundledLibraries);
  return compileKeepingTree(
    sources.flatMap((source) => files.read(source)),
    {
      ...options,
      extensions: sources.flatMap((source) => (source.kind === 'load' ? source.name : [])),
      include(name, namespace) {
        if (banOn('files', confinement) && files.bundledText(name) !== undefined)
          return files.includeBundled(name, namespace);
        demand('files', confinement, `including "${name}"`);
        // A syntax error would show a line of any file that the program names.
        if (sandbox && system.hasFolder(name))
          throw new AwkError(`including "${name}" by its path is not allowed in sandbox mode`);
        return files.include(sandbox ? withSuffix(name) : name, namespace);
      },
      findExtension(name): ExtensionFacts {
        const { findExtension, usesFiles } =
          require('./find-extension') as typeof import('./find-extension');
        demand('extensions', confinement, `loading "${name}"`);
        if (usesFiles(name)) demand('files', confinement, `loading "${name}"`);
        return findExtension(name, searchPaths.AWKLIBPATH);
      },
    },
  );
}
