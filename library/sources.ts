import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Source } from '../compiler/source';
import { AwkError } from '../runtime/errors';
import { systemPath } from '../runtime/io/file-names';
import { system } from '../runtime/io/system';
import { attempt, SystemError } from '../runtime/io/system-error';
import { toByteString } from '../runtime/text/utf8';

export type ProgramSource =
  | { readonly kind: 'text'; readonly text: string; readonly title?: string }
  | { readonly kind: 'file'; readonly path: string }
  | { readonly kind: 'include'; readonly name: string }
  | { readonly kind: 'load'; readonly name: string };

export interface SearchPaths {
  readonly AWKPATH: string;
  readonly AWKLIBPATH?: string;
}

/** The awk libraries that come with the package. */
export function libraryFolder(): string {
  return toByteString(join(__dirname, '..', 'awklib'));
}

export function defaultSearchPaths(): Record<keyof SearchPaths, string> {
  const folder = libraryFolder();
  return { AWKPATH: `.${system.pathDelimiter}${folder}`, AWKLIBPATH: folder };
}

/** Finds and reads the files of a program. */
export class SourceFiles {
  /** How each file was read, by its identity on disk. */
  private readonly seen = new Map<string, 'program' | 'library'>();

  /**
   * `searchPath` is AWKPATH. `bundled` has the texts of the package's awk libraries,
   * where their folder is not to be relied on.
   */
  constructor(
    private readonly searchPath: string,
    private readonly bundled?: Readonly<Record<string, string>>,
  ) {}

  read(source: ProgramSource): Source[] {
    switch (source.kind) {
      case 'text':
        return [{ name: source.title ?? 'cmd. line', text: source.text }];
      case 'file':
        return [this.programFile(source.path)];
      case 'include':
        return [this.include(source.name, 'awk') ?? []].flat();
      case 'load':
        return [];
    }
  }

  /** Returns nothing if the file was included in this namespace before. */
  include(name: string, namespace: string): Source | undefined {
    const folders = this.bundled ? this.folders() : [...this.folders(), libraryFolder()];
    const file = attempt(() => this.find(name, folders));
    if (file instanceof SystemError) {
      if (this.bundledText(name) === undefined) throw file;
      return this.includeBundled(name, namespace);
    }
    if (!this.isNew(name, file.identity, namespace)) return undefined;
    return { name, path: file.path, text: readText(file.path, name), included: true };
  }

  /** Like `include`, for a name that has a `bundledText`. No file is looked at. */
  includeBundled(name: string, namespace: string): Source | undefined {
    const text = this.bundledText(name) ?? '';
    return this.isNew(name, withSuffix(name), namespace)
      ? { name, text, included: true }
      : undefined;
  }

  bundledText(name: string): string | undefined {
    return this.bundled?.[withSuffix(name)];
  }

  private isNew(name: string, identity: string, namespace: string): boolean {
    const key = namespace === 'awk' ? identity : `${identity} ${namespace}`;
    if (this.seen.get(key) === 'program')
      throw new AwkError(`cannot include "${name}" and use it as a program file too`);
    if (this.seen.has(key)) return false;
    this.seen.set(key, 'library');
    return true;
  }

  private programFile(name: string): Source {
    if (name === '-' || name === '/dev/stdin') return { name, text: readText(0, name) };
    const { path, identity } = this.find(name, this.folders());
    if (this.seen.get(identity) === 'library')
      throw new AwkError(`cannot include "${name}" and use it as a program file too`);
    this.seen.set(identity, 'program');
    return { name, path, text: readText(path, name) };
  }

  private folders(): string[] {
    return this.searchPath.split(system.pathDelimiter).map((folder) => folder || '.');
  }

  private find(name: string, folders: readonly string[]): { path: string; identity: string } {
    let failure = SystemError.of('ENOENT');
    for (const file of [name, `${name}.awk`]) {
      for (const path of system.hasFolder(name)
        ? [file]
        : folders.map((folder) => `${folder}/${file}`)) {
        try {
          const stats = statSync(systemPath(path), { throwIfNoEntry: false });
          if (stats?.isDirectory()) failure = SystemError.of('EISDIR');
          else if (stats) return { path, identity: `${stats.dev} ${stats.ino}` };
        } catch (error) {
          failure = SystemError.from(error);
        }
      }
    }
    throw SystemError.from(failure, `cannot open program file "${name}"`);
  }
}

export function withSuffix(name: string): string {
  return name.endsWith('.awk') ? name : `${name}.awk`;
}

function readText(file: string | number, name: string): string {
  try {
    return readFileSync(typeof file === 'number' ? file : systemPath(file), 'latin1');
  } catch (error) {
    throw SystemError.from(error, `cannot read program file "${name}"`);
  }
}
