import { AwkError } from '../../runtime/errors';
import type { Diagnostics } from '../diagnostics';
import type { CompileOptions, ExtensionFacts } from '../options';
import type { SyntaxTree } from '../syntax/ast';
import { contains } from '../syntax/walk';
import type { Symbols } from './symbols';

/** Finds the extensions of `-l` and `@load`, notes which variables they can reach, and returns what the run is to load. */
export function declareExtensions(
  { items }: SyntaxTree,
  symbols: Symbols,
  options: CompileOptions,
  diagnostics: Diagnostics,
): string[] {
  const extensions = (options.extensions ?? []).map((name) => find(name, options));
  for (const item of items) {
    if (item.type !== 'directive' || item.keyword !== 'load') continue;
    try {
      extensions.push(find(item.argument, options));
    } catch (error) {
      if (!(error instanceof AwkError)) throw error;
      diagnostics.fail(error.message, item.at);
    }
  }
  symbols.extensions.push(...extensions);
  for (const { globals, openingFunctions } of extensions) {
    symbols.isOpen ||=
      globals === undefined ||
      (openingFunctions !== undefined && mayCall(symbols, openingFunctions));
    // What may be an array has every use checked, so nothing is assumed of these.
    for (const name of globals ?? []) symbols.global(name).mayBeArray = true;
  }
  return [...new Set(extensions.map(({ id }) => id))];
}

function find(name: string, { dialect, findExtension }: CompileOptions): ExtensionFacts {
  if (dialect !== 'gawk')
    throw new AwkError(`cannot load "${name}": extensions are not allowed under --${dialect}`);
  if (!findExtension) throw new AwkError(`cannot load "${name}": extensions are not allowed here`);
  return findExtension(name);
}

function mayCall({ scopes }: Symbols, names: readonly string[]): boolean {
  return scopes
    .flatMap((scope) => scope.roots)
    .some((root) =>
      contains(
        root,
        (node) => node.type === 'indirect' || (node.type === 'call' && names.includes(node.name)),
      ),
    );
}
