import { realpathSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { ExtensionFacts } from '../compiler/options';
import { AwkError } from '../runtime/errors';
import { bundledNamed } from '../runtime/extensions/catalog';
import { systemPath } from '../runtime/io/file-names';
import { system } from '../runtime/io/system';

const SUFFIXES = ['', '.js', '.cjs', '.mjs', '.ts', '.cts', '.mts'];

/**
 * What `@load` and `-l` mean by a name: a bundled extension, or else a module.
 * `searchPath` is AWKLIBPATH.
 */
export function findExtension(name: string, searchPath: string | undefined): ExtensionFacts {
  const id = idOf(name);
  const bundled = bundledNamed(id);
  if (bundled) {
    const { globals, openingFunctions, functions } = bundled;
    return { id, globals, openingFunctions, functions };
  }

  const refusal = (reason: string): AwkError =>
    new AwkError(`cannot load extension "${name}": ${reason}`);
  if (id === 'fork') throw refusal('fork is not supported, as Node cannot copy a process');
  if (id !== name)
    throw refusal('only JavaScript and TypeScript can be loaded, not a shared library');
  const stems = system.hasFolder(name)
    ? [name]
    : (searchPath?.split(system.pathDelimiter) ?? []).map((folder) => `${folder || '.'}/${name}`);
  const path = SUFFIXES.flatMap((suffix) => stems.map((stem) => stem + suffix)).find(isFile);
  if (path === undefined)
    throw refusal(
      system.hasFolder(name) ? 'there is no such file' : 'it is neither bundled nor on AWKLIBPATH',
    );
  return { id: realpathSync.native(systemPath(path), 'latin1') };
}

/** A module is read from a file, and may do anything. */
export function usesFiles(name: string): boolean {
  const bundled = bundledNamed(idOf(name));
  return bundled === undefined || bundled.usesFiles === true;
}

function idOf(name: string): string {
  return name.endsWith('.so') ? basename(name, '.so') : name;
}

function isFile(path: string): boolean {
  try {
    return statSync(systemPath(path)).isFile();
  } catch {
    return false;
  }
}
