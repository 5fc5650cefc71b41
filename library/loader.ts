// The library carries its bundles and the awk libraries as text. So it needs no file beside it,
// a bundler finds nothing to rewrite, and a thread can be given the same code.

export interface Embedded {
  /** CommonJS modules, by file name. */
  readonly bundles: Readonly<Record<string, string>>;
  /** The files of awklib/, as bytes. */
  readonly awkLibraries: Readonly<Record<string, string>>;
  /** This file as a CommonJS module, for a new thread. */
  readonly loader: string;
  /** Where the readable bundles lie, if those are wanted for coverage or debugging. */
  readonly folder?: string;
}

type Require = (id: string) => unknown;
type Bundle = (module: { exports: unknown }, require: Require) => void;

const PARAMETERS = ['module', 'require'];

/** Returns the exports of a bundle. The bundles get `embedded` by requiring that name. */
export function loadBundle(embedded: Embedded, requireBuiltin: Require, entry: string): unknown {
  const { compileFunction } = requireBuiltin('node:vm') as typeof import('node:vm');
  const loaded = new Map<string, unknown>([['./embedded.js', embedded]]);

  function compile(file: string): Bundle {
    if (embedded.folder !== undefined) {
      const { readFileSync } = requireBuiltin('node:fs') as typeof import('node:fs');
      const filename = `${embedded.folder}/${file}`;
      return compileFunction(readFileSync(filename, 'utf8'), PARAMETERS, { filename }) as Bundle;
    }
    const source = `${embedded.bundles[file]}\n//# sourceURL=tsawk/${file}`;
    try {
      // Unlike node:vm, this stays in the caller's context,
      // whose `Map` and `TypeError` a test runner may have replaced.
      return new Function(...PARAMETERS, source) as Bundle;
    } catch {
      // Code generation is forbidden.
      return compileFunction(source, PARAMETERS) as Bundle;
    }
  }

  function load(id: string): unknown {
    if (!id.startsWith('./')) return requireBuiltin(id);
    if (!loaded.has(id)) {
      const module = { exports: {} };
      compile(id.slice('./'.length))(module, load);
      loaded.set(id, module.exports);
    }
    return loaded.get(id);
  }

  return load(`./${entry}.js`);
}
