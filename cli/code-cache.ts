import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';

export const BUNDLE_FILE = 'main.js';
export const CACHE_FILE = 'main.cache';

export interface CompiledBundle {
  readonly source: Buffer;
  readonly script: Script;
}

/** The bundle is one function expression, so that its text needs no wrapper and its source map stays exact. */
type BundleFunction = (module: { exports: unknown }, require: NodeJS.Require, filename: string, dirname: string) => void;
export const BUNDLE_OPENING = '(function (module, require, __filename, __dirname) {';
export const BUNDLE_CLOSING = '})';

/** Compiles the bundle in `folder`, from its cached bytecode if that is wanted and fits. */
export function compileBundle(folder: string, wantCache: boolean): CompiledBundle {
  const filename = `${folder}/${BUNDLE_FILE}`;
  const source = readFileSync(filename);
  const cachedData = wantCache ? readCache(`${folder}/${CACHE_FILE}`, source) : undefined;
  return { source, script: new Script(source.toString(), { filename, cachedData }) };
}

/** Runs the command. The bundle sees the launcher as its own file, so `new Worker(__filename)` starts it again. */
export function runBundle({ script }: CompiledBundle, load: NodeJS.Require, launcher: string, folder: string): void {
  const bundle = { exports: {} };
  (script.runInThisContext() as BundleFunction)(bundle, load, launcher, folder);
  (bundle.exports as { main(): void }).main();
}

/**
 * The bytecode of every function that has run so far. V8 checks a cache only against its own version and flags
 * and the length of the source, so the Node release and the whole source are stored in front of it.
 */
export function serializeCache({ source, script }: CompiledBundle): Buffer {
  return Buffer.concat([cacheHeader(source), source, script.createCachedData()]);
}

function readCache(path: string, source: Buffer): Buffer | undefined {
  let cache: Buffer;
  try {
    cache = readFileSync(path);
  } catch {
    return undefined;
  }
  const header = cacheHeader(source);
  const sourceEnd = header.length + source.length;
  const fits = header.equals(cache.subarray(0, header.length)) && source.equals(cache.subarray(header.length, sourceEnd));
  return fits ? cache.subarray(sourceEnd) : undefined;
}

function cacheHeader(source: Buffer): Buffer {
  return Buffer.from(`${process.version} ${process.platform} ${process.arch} ${source.length}\n`);
}
