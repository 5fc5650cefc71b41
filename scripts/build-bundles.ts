import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { BuildOptions } from 'esbuild';
import { BUNDLE_PARAMETERS, DIGEST_LENGTH, runWarmUp } from '../cli/code-cache';
import type { Embedded } from '../library/loader';
import { buildBundles, bundle, bundleText, planBundles } from './bundle';
import { ROOT, writeAtomically } from './files';
import { meowPlugin } from './meow-plugin';

const ENTRIES = {
  core: 'cli/main.ts',
  'warm-up': 'cli/warm-up.ts',
  'library-index': 'library/index.ts',
  'library-worker': 'library/threads/worker.ts',
};

const COMMAND_ONLY = /^(cli|meow|warm-up)\./;

/**
 * The libraries that few runs need, with the files of their licences.
 * meow is an ES module, which Node before 20.19 cannot `require`.
 */
const LIBRARIES: Record<string, { options: BuildOptions; licences: readonly string[] }> = {
  meow: {
    options: { plugins: [meowPlugin] },
    licences: ['../license', 'licenses.md'].map((name) =>
      join(dirname(require.resolve('meow')), name),
    ),
  },
  'iconv-lite': {
    options: {},
    licences: ['iconv-lite', 'safer-buffer'].map((name) =>
      join(dirname(require.resolve(`${name}/package.json`)), 'LICENSE'),
    ),
  },
  'string-width': {
    options: {},
    licences: ['string-width', 'get-east-asian-width', 'strip-ansi', 'ansi-regex'].map((name) =>
      join(dirname(require.resolve(name)), 'license'),
    ),
  },
};

/**
 * Writes the bundles twice. The readable ones, in `folder`, serve whoever studies a run. The
 * command starts from those in `min/` and their code caches, because every page of text and
 * bytecode costs start-up time. The library carries a copy.
 */
export async function writeBundles(folder: string): Promise<void> {
  const layout = await planBundles({
    entries: ENTRIES,
    // The library's loader supplies `embedded`.
    libraries: [...Object.keys(LIBRARIES), 'embedded'],
    undivided: ['runtime/printf/printf.ts', 'runtime/regex/regex.ts'],
  });
  const [readable, minified] = await Promise.all([
    buildBundles(layout, folder, { sourcemap: true }),
    buildBundles(layout, folder, { minify: true }),
  ]);
  for (const [name, { options, licences }] of Object.entries(LIBRARIES)) {
    const text = await bundleText(require.resolve(name), { ...options, minify: true });
    for (const files of [readable, minified]) files.set(`${name}.js`, text);
    readable.set(`${name}.LICENSE.txt`, licences.map((path) => readFileSync(path)).join('\n'));
  }
  readable.set('library.js', await libraryText(minified, readable));
  const [launcher, min] = [join(folder, 'tsawk.js'), join(folder, 'min')];
  replaceFiles(folder, readable, /(?<!^tsawk)\.(js|js\.map|cache)$/);
  replaceFiles(min, asCacheable(minified), /\.(js|cache)$/);
  await bundle('cli/launcher.ts', launcher, {
    banner: { js: '#!/usr/bin/env node' },
    sourcemap: true,
  });
  const failure = runWarmUp(launcher, min);
  if (failure !== undefined) throw new Error(`The warm-up run failed:\n${failure}`);
}

/** The package's main file, with all that the library may load inside it. */
async function libraryText(
  minified: ReadonlyMap<string, string>,
  readable: ReadonlyMap<string, string>,
): Promise<string> {
  const bundles = Object.fromEntries([...minified].filter(([name]) => !COMMAND_ONLY.test(name)));
  // The error classes keep their names.
  bundles['library-index.js'] = (readable.get('library-index.js') ?? '').replace(/^\/\/# .*/m, '');
  const folder = join(ROOT, 'awklib');
  const embedded: Embedded = {
    bundles,
    awkLibraries: Object.fromEntries(
      readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'latin1')]),
    ),
    loader: await bundleText('library/loader.ts', { minify: true }),
  };
  return bundleText('library/entry.ts', { define: { EMBEDDED: JSON.stringify(embedded) } });
}

/**
 * Makes each bundle a function, and ends it with the digest by which the launcher knows its cache.
 */
export function asCacheable(files: ReadonlyMap<string, string>): Map<string, string> {
  const hash = createHash('sha256').update(JSON.stringify([...files]));
  const digest = hash.digest('hex').slice(0, DIGEST_LENGTH);
  const wrap = (text: string): string =>
    `(function (${BUNDLE_PARAMETERS.join(', ')}) {${asAscii(text)}\n})\n// ${digest}`;
  return new Map([...files].map(([name, text]) => [name, wrap(text)]));
}

/**
 * esbuild leaves regex literals as they are,
 * and one wide character makes V8 keep two bytes for each of a whole bundle.
 */
function asAscii(code: string): string {
  return code.replace(
    /[\u0080-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** The names of the bundles follow the source, so what an earlier build wrote may be left over. */
function replaceFiles(folder: string, files: ReadonlyMap<string, string>, built: RegExp): void {
  for (const [name, text] of files) writeAtomically(join(folder, name), text);
  for (const name of readdirSync(folder))
    if (built.test(name) && !files.has(name)) rmSync(join(folder, name));
}
