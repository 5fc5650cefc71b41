import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';

export const BUNDLE_FILE = 'main.js';
export const CACHE_FILE = 'main.cache';

export interface CompiledBundle {
  readonly source: string;
  readonly script: Script;
}

/** The bundle is one function expression, so that its text needs no wrapper and its source map stays exact. */
type BundleFunction = (module: { exports: unknown }, require: NodeJS.Require, filename: string, dirname: string) => void;
export const BUNDLE_OPENING = '(function (module, require, __filename, __dirname) {';
export const BUNDLE_CLOSING = '})';

/** Compiles the bundle in `folder`, from its cached bytecode if that is wanted and fits. */
export function compileBundle(folder: string, wantCache: boolean): CompiledBundle {
  const filename = `${folder}/${BUNDLE_FILE}`;
  // For a large file this takes a third less time than reading with an encoding.
  const source = readFileSync(filename).toString();
  const cachedData = wantCache ? readCache(`${folder}/${CACHE_FILE}`, cacheHeader(source)) : undefined;
  return { source, script: new Script(source, { filename, cachedData }) };
}

/** Runs the command. The bundle sees the launcher as its own file, so `new Worker(__filename)` starts it again. */
export function runBundle({ script }: CompiledBundle, load: NodeJS.Require, launcher: string, folder: string): void {
  const bundle = { exports: {} };
  (script.runInThisContext() as BundleFunction)(bundle, load, launcher, folder);
  (bundle.exports as { main(): void }).main();
}

/** The bytecode of every function that has run so far. */
export function serializeCache({ source, script }: CompiledBundle): Buffer {
  return Buffer.concat([Buffer.from(cacheHeader(source)), script.createCachedData()]);
}

function readCache(path: string, header: string): Buffer | undefined {
  try {
    const cache = readFileSync(path);
    return cache.toString('latin1', 0, header.length) === header ? cache.subarray(header.length) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * V8 checks a cache only against its own version and flags and the length of the source.
 * The header adds the release of Node, and the bundle's last line, where the build puts a digest of the rest.
 */
function cacheHeader(source: string): string {
  return `${process.version} ${process.platform} ${process.arch} ${source.slice(source.lastIndexOf('\n') + 1)}\n`;
}
