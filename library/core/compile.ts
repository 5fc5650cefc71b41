import { type Compilation, compileKeepingTree } from '../../compiler/compile';
import type { CompileOptions, ExtensionFacts } from '../../compiler/options';
import { AwkError } from '../../runtime/errors';
import { demand, type Permissions } from '../../runtime/permissions';
import { type ProgramSource, type SearchPaths, SourceFiles } from './sources';

export interface SourceOptions extends Omit<
  CompileOptions,
  'include' | 'extensions' | 'findExtension'
> {
  readonly searchPaths: SearchPaths;
  /** The program may include only the .awk files on AWKPATH. */
  readonly sandbox?: boolean;
  /** Without this list, the program may name any file and extension. */
  readonly allow?: Permissions;
}

/** Compiles a program, with the files and extensions that it names. All strings hold bytes. */
export function compileSources(
  sources: readonly ProgramSource[],
  { searchPaths, allow, sandbox, ...options }: SourceOptions,
): Compilation {
  const confinement = { sandbox: allow !== undefined, allow };
  const files = new SourceFiles(searchPaths.AWKPATH);
  return compileKeepingTree(
    sources.flatMap((source) => files.read(source)),
    {
      ...options,
      extensions: sources.flatMap((source) => (source.kind === 'load' ? source.name : [])),
      include(name, namespace) {
        demand('files', confinement, `including "${name}"`);
        // A syntax error would show a line of any file that the program names.
        if (sandbox && name.includes('/'))
          throw new AwkError(`including "${name}" by its path is not allowed in sandbox mode`);
        return files.include(sandbox && !name.endsWith('.awk') ? `${name}.awk` : name, namespace);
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
