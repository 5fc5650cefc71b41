import { closeSync, openSync, readSync } from 'node:fs';
import { Script } from 'node:vm';

/** `core` is what every run needs, and `rest` is loaded on demand. `whole` is both, readable and with a source map. */
export type BundleName = 'core' | 'rest' | 'whole';

export interface CompiledBundle {
  readonly source: string;
  readonly script: Script;
}

type Command = typeof import('./main');

/** A bundle is one function expression, so that its text needs no wrapper and its source map stays exact. */
type BundleFunction = (
  module: { exports: unknown },
  require: NodeJS.Require,
  filename: string,
  dirname: string,
  loadRest: () => unknown,
) => void;
export const BUNDLE_OPENING = '(function (module, require, __filename, __dirname, loadRest) {';
export const BUNDLE_CLOSING = '})';

const LARGEST_FILE = 4 * 1024 * 1024;

/** Reads one file after another into the same buffer, because touching fresh memory takes longer than the reading. */
export class FileReader {
  private readonly buffer = Buffer.allocUnsafeSlow(LARGEST_FILE);

  read(path: string): Buffer {
    const fd = openSync(path, 'r');
    let length = 0;
    for (let count; (count = readSync(fd, this.buffer, length, LARGEST_FILE - length, null)) > 0;)
      length += count;
    closeSync(fd);
    if (length === LARGEST_FILE)
      throw new RangeError(`${path} is larger than the launcher can read`);
    return this.buffer.subarray(0, length);
  }
}

/** Compiles a bundle in `folder`, from its cached bytecode if there is any that fits. */
export function compileBundle(
  folder: string,
  name: BundleName,
  files = new FileReader(),
): CompiledBundle {
  const filename = `${folder}/${name}.js`;
  const source = files.read(filename).toString();
  return {
    source,
    script: new Script(source, {
      filename,
      cachedData: readCache(files, `${folder}/${name}.cache`, cacheHeader(source)),
    }),
  };
}

/** Returns the command. The bundle sees the launcher as its own file, so `new Worker(__filename)` starts it again. */
export function loadBundle(
  compile: (name: BundleName) => CompiledBundle,
  name: BundleName,
  load: NodeJS.Require,
  launcher: string,
  folder: string,
): Command {
  const bundle = { exports: {} };
  (compile(name).script.runInThisContext() as BundleFunction)(bundle, load, launcher, folder, () =>
    compile('rest').script.runInThisContext(),
  );
  return bundle.exports as Command;
}

/** The bytecode of every function that has run so far. */
export function serializeCache({ source, script }: CompiledBundle): Buffer {
  return Buffer.concat([Buffer.from(cacheHeader(source)), script.createCachedData()]);
}

function readCache(files: FileReader, path: string, header: string): Buffer | undefined {
  try {
    const cache = files.read(path);
    return cache.toString('latin1', 0, header.length) === header
      ? cache.subarray(header.length)
      : undefined;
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
  return `${process.version} ${process.platform} ${process.arch} ${source.slice(source.lastIndexOf('\n') + 1)}`.padEnd(
    128,
  );
}
