import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';

/** `core` is what every run needs, and `rest` is loaded on demand. `whole` is both, readable and with a source map. */
export type BundleName = 'core' | 'rest' | 'whole';

export interface CompiledBundle {
  readonly source: string;
  readonly script: Script;
}

/** A bundle is one function expression, so that its text needs no wrapper and its source map stays exact. */
type BundleFunction = (module: { exports: unknown }, require: NodeJS.Require, filename: string, dirname: string, loadRest: () => unknown) => void;
export const BUNDLE_OPENING = '(function (module, require, __filename, __dirname, loadRest) {';
export const BUNDLE_CLOSING = '})';

/** Compiles a bundle in `folder`, from its cached bytecode if there is any that fits. */
export function compileBundle(folder: string, name: BundleName): CompiledBundle {
  const filename = `${folder}/${name}.js`;
  // For a large file this takes a third less time than reading with an encoding.
  const source = readFileSync(filename).toString();
  return { source, script: new Script(source, { filename, cachedData: readCache(`${folder}/${name}.cache`, cacheHeader(source)) }) };
}

/** Runs the command. The bundle sees the launcher as its own file, so `new Worker(__filename)` starts it again. */
export function runBundle(compile: (name: BundleName) => CompiledBundle, name: BundleName, load: NodeJS.Require, launcher: string, folder: string): void {
  const bundle = { exports: {} };
  (compile(name).script.runInThisContext() as BundleFunction)(bundle, load, launcher, folder, () => compile('rest').script.runInThisContext());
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
 * It is padded, because V8 copies data that is not aligned.
 */
function cacheHeader(source: string): string {
  return `${process.version} ${process.platform} ${process.arch} ${source.slice(source.lastIndexOf('\n') + 1)}`.padEnd(128);
}
