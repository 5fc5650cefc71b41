// Cuts the product into bundles: `core`, which every run of the command needs, and one for each
// group of modules that are loaded together on demand.
//
// One bundle would be slower twice over. Reading it takes time in proportion to its size. And
// esbuild wraps whatever a `require` reaches in a function that assigns its constants and classes,
// which V8 must then load and check at every use; it folds only a variable that is never assigned.
// So each bundle is built by itself, and sees the modules of the others through small proxies.
import { readFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { build, type BuildOptions, type Metafile, type Plugin } from 'esbuild';
import { ROOT, writeAtomically } from './files';

/**
 * Bundling inlines the const enums, which V8 needs for jump tables.
 * tsconfig.json has class fields assigned.
 */
const PRODUCTION = {
  absWorkingDir: ROOT,
  tsconfig: join(ROOT, 'tsconfig.json'),
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  write: false,
  metafile: true,
} as const satisfies BuildOptions;

/** A module is named by its path from the root of the project. */
type ModulePath = string;

export interface Outline {
  /**
   * The bundles that others load by name, each with the module whose exports it has.
   * The first is the core.
   */
  readonly entries: Readonly<Record<string, ModulePath>>;
  /** The packages that lie beside the bundles, each in a file of its name. */
  readonly libraries: string[];
  /**
   * Modules that share a bundle with all that they import, whoever else uses a part.
   * Each further file takes time to load.
   */
  readonly undivided?: readonly ModulePath[];
}

export interface Layout extends Outline {
  readonly graph: Metafile['inputs'];
  readonly bundleOf: ReadonlyMap<ModulePath, string>;
  /** The exports of each module that is required, or imported by another bundle. */
  readonly shared: ReadonlyMap<ModulePath, readonly string[]>;
}

/** Decides which bundle holds each module that the entries reach. */
export async function planBundles(outline: Outline): Promise<Layout> {
  const { entries, libraries } = outline;
  const { inputs: graph } = await analyse(Object.values(entries), libraries);
  const links = Object.entries(graph).flatMap(([importer, { imports }]) =>
    imports.filter(({ external }) => !external).map(({ path, kind }) => ({ importer, path, kind })),
  );
  const required = links.filter(({ kind }) => kind === 'require-call').map(({ path }) => path);
  const bundleOf = groupModules(graph, outline, required);
  const imported = links
    .filter(({ importer, path }) => bundleOf.get(importer) !== bundleOf.get(path))
    .map(({ path }) => path);
  const { outputs } = await analyse([...new Set([...required, ...imported])], libraries);
  const shared = new Map(
    Object.values(outputs).flatMap(({ entryPoint, exports }) =>
      entryPoint ? [[entryPoint, exports] as const] : [],
    ),
  );
  return { ...outline, graph, bundleOf, shared };
}

async function analyse(entryPoints: ModulePath[], external: string[]): Promise<Metafile> {
  const options = { format: 'esm', splitting: true, outdir: 'unused' } as const;
  return (await build({ ...PRODUCTION, ...options, entryPoints, external })).metafile;
}

/**
 * Outside the core, modules share a bundle if the same entries and required modules import them.
 */
function groupModules(
  graph: Layout['graph'],
  { entries, undivided = [] }: Outline,
  required: readonly ModulePath[],
): Map<ModulePath, string> {
  const [core, ...roots] = new Set([...Object.values(entries), ...required]);
  const wholes = [core, ...undivided].map((root) => [root, importedBy(graph, root)] as const);
  const reaches = roots.map((root) => importedBy(graph, root));
  const groups = new Map<string, ModulePath[]>();
  for (const path of Object.keys(graph).sort()) {
    const key =
      wholes.find(([, reach]) => reach.has(path))?.[0] ??
      reaches.map((reach) => reach.has(path)).join();
    groups.set(key, [...(groups.get(key) ?? []), path]);
  }
  const bundleOf = new Map<ModulePath, string>();
  for (const paths of groups.values()) {
    const name =
      Object.keys(entries).find((entry) => paths.includes(entries[entry])) ??
      ([...undivided, ...roots].find((root) => paths.includes(root)) ?? paths[0])
        .replace(/\.\w+$/, '')
        .replaceAll('/', '.');
    for (const path of paths) bundleOf.set(path, name);
  }
  return bundleOf;
}

/** The modules that `root` reaches by imports. */
function importedBy(graph: Layout['graph'], root: ModulePath): Set<ModulePath> {
  const reached = new Set([root]);
  for (const module of reached)
    for (const { path, kind, external } of graph[module].imports)
      if (!external && kind === 'import-statement') reached.add(path);
  return reached;
}

/**
 * Returns the files of all bundles by name.
 * They are CommonJS modules that lie side by side in `folder`.
 */
export async function buildBundles(
  layout: Layout,
  folder: string,
  options: BuildOptions,
): Promise<Map<string, string>> {
  const results = await Promise.all(
    [...new Set(layout.bundleOf.values())].map((name) =>
      build({
        ...PRODUCTION,
        ...options,
        stdin: { contents: entryOf(layout, name), resolveDir: ROOT, sourcefile: `${name}.entry` },
        outfile: join(folder, `${name}.js`),
        plugins: [proxies(layout, name)],
      }),
    ),
  );
  const files = results.flatMap(({ outputFiles = [] }) => outputFiles);
  return new Map(files.map(({ path, text }) => [basename(path), finish(path, text)]));
}

/**
 * A bundle offers its shared modules through `exportsOf`.
 * An object of them all would take time to make at every start.
 */
function entryOf({ entries, bundleOf, shared }: Layout, bundle: string): string {
  const lines = bundle in entries ? [`export * from './${entries[bundle]}';`] : [];
  const modules = [...shared]
    .filter(([path]) => bundleOf.get(path) === bundle)
    .map(([path, exports], index) => {
      lines.push(`import * as module${index} from './${path}';`);
      const members = valuesAmong(exports, path).map((name) => `${name}: module${index}.${name}`);
      return `case '${path}': return { ${members.join(', ')} };`;
    });
  if (modules.length > 0)
    lines.push(`export function exportsOf(path) { switch (path) { ${modules.join(' ')} } }`);
  return lines.join('\n');
}

/** Puts a proxy in the place of each module that is required, or that another bundle holds. */
function proxies(layout: Layout, bundle: string): Plugin {
  const { libraries, graph, bundleOf, shared } = layout;
  const moduleAt = (path: ModulePath): string =>
    `require('bundle:${bundleOf.get(path)}').exportsOf('${path}')`;
  return {
    name: 'proxies',
    setup(bundler) {
      const ownFiles = new RegExp(`^(bundle:.*|${libraries.join('|')})$`);
      bundler.onResolve({ filter: ownFiles }, ({ path }) => ({
        path: `./${path.replace('bundle:', '')}.js`,
        external: true,
      }));
      bundler.onResolve({ filter: /^\./ }, ({ path: specifier, importer, namespace, kind }) => {
        if (namespace === 'imported') return { path: join(ROOT, specifier), sideEffects: false };
        const from = relative(ROOT, importer).replaceAll('\\', '/');
        const path = graph[from]?.imports.find(({ original }) => original === specifier)?.path;
        if (path === undefined) return undefined;
        if (bundleOf.get(from) !== bundle) return { external: true, sideEffects: false };
        if (kind === 'require-call') return { path, namespace: 'required' };
        return bundleOf.get(path) === bundle ? undefined : { path, namespace: 'imported' };
      });
      bundler.onLoad({ filter: /^/, namespace: 'required' }, ({ path }) => ({
        contents: `module.exports = ${moduleAt(path)};`,
      }));
      bundler.onLoad({ filter: /^/, namespace: 'imported' }, ({ path }) => ({
        contents: [
          `export const { ${valuesAmong(shared.get(path) ?? [], path).join(', ')} } = ${moduleAt(path)};`,
          ...constEnumsOf(path).map((name) => `export { ${name} } from './${path}';`),
        ].join('\n'),
      }));
      bundler.onEnd(({ metafile }) => {
        const copied = Object.values(metafile?.outputs ?? {})
          .flatMap(({ inputs }) => Object.entries(inputs))
          .filter(([path, { bytesInOutput }]) => bytesInOutput > 0 && bundleOf.has(path))
          .filter(([path]) => bundleOf.get(path) !== bundle);
        const advice = 'give its const enums values that need no other file';
        return {
          errors: copied.map(([path]) => ({ text: `${bundle} copies ${path}: ${advice}` })),
        };
      });
    },
  };
}

function valuesAmong(exports: readonly string[], path: ModulePath): string[] {
  const enums = constEnumsOf(path);
  return exports.filter((name) => !enums.includes(name));
}

/**
 * A proxy takes these from the source itself, so that their members are inlined in every bundle.
 */
function constEnumsOf(path: ModulePath): string[] {
  return readFileSync(join(ROOT, path), 'utf8').match(/(?<=^export const enum )\w+/gm) ?? [];
}

export async function bundleText(entry: string, options: BuildOptions): Promise<string> {
  const { outputFiles = [] } = await build({ ...PRODUCTION, ...options, entryPoints: [entry] });
  return outputFiles[0].text;
}

/** Writes one file, with the settings of the product. */
export async function bundle(
  entry: string,
  outfile: string,
  options: BuildOptions = {},
): Promise<void> {
  const { outputFiles = [] } = await build({
    ...PRODUCTION,
    ...options,
    entryPoints: [entry],
    outfile,
  });
  for (const { path, text } of outputFiles)
    writeAtomically(path, finish(path, text), text.startsWith('#!') ? 0o755 : 0o644);
}

/**
 * c8 drops the counts of a source whose path leads out of the bundle's folder,
 * and reports it as fully covered.
 */
function finish(path: string, text: string): string {
  if (!path.endsWith('.map')) return text;
  const map = JSON.parse(text) as { sources: string[] };
  const sources = map.sources.map((source) => resolve(dirname(path), source));
  return JSON.stringify({ ...map, sources });
}
