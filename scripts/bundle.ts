import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { build, type BuildOptions, type Plugin, transform } from 'esbuild';
import { BUNDLE_CLOSING, BUNDLE_OPENING } from '../cli/code-cache';
import { restoreConstants } from './bundle-text/restore-constants';
import { splitBundle } from './bundle-text/split';
import { ROOT, writeAtomically } from './files';

const WHOLE_BUNDLE = 'whole.js';

/** Bundling inlines the const enums, which V8 needs for jump tables. tsconfig.json has class fields assigned. */
const PRODUCTION: BuildOptions = {
  absWorkingDir: ROOT,
  tsconfig: join(ROOT, 'tsconfig.json'),
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
};

/** Few runs need these libraries, and the others should not have to load them. */
const librariesFromOwnFiles: Plugin = {
  name: 'libraries-from-own-files',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^(meow|iconv-lite)$/ }, ({ path }) => ({
      path: `./${path}.js`,
      external: true,
    })),
};

/** meow sets the process title, which would wipe the command line from `ps` and from /proc. */
const keepProcessTitle: Plugin = {
  name: 'keep-process-title',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:process$/ }, () => ({
      path: 'process',
      namespace: 'untitled',
    }));
    bundler.onLoad({ filter: /^/, namespace: 'untitled' }, () => ({
      contents: 'export default Object.create(process, { title: { writable: true } });',
    }));
  },
};

/** Bundles with the settings of the product. */
export async function bundle(
  entry: string,
  outfile: string,
  options: BuildOptions = {},
): Promise<void> {
  const { outputFiles } = await build({
    ...PRODUCTION,
    ...options,
    entryPoints: [entry],
    outfile,
    write: false,
  });
  for (const { path, text } of outputFiles)
    writeAtomically(path, finish(path, text), text.startsWith('#!') ? 0o755 : 0o644);
}

function finish(path: string, text: string): string {
  if (path.endsWith('.map')) return withAbsoluteSources(text, dirname(path));
  return basename(path) === WHOLE_BUNDLE ? restoreConstants(text) : text;
}

/** c8 drops the counts of a source whose path leads out of the bundle's folder, and reports it as fully covered. */
function withAbsoluteSources(text: string, folder: string): string {
  const map = JSON.parse(text) as { sources: string[] };
  return JSON.stringify({ ...map, sources: map.sources.map((source) => resolve(folder, source)) });
}

/** esbuild leaves regex literals as they are, and one wide character makes V8 keep two bytes for each of a whole bundle. */
function asAscii(code: string): string {
  return code.replace(
    /[\u0080-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** The launcher tells by this last line whether a code cache was made for this bundle. */
export function withDigest(text: string): string {
  return `${text}\n// ${createHash('sha256').update(text).digest('hex')}`;
}

/** Writes the launcher, the bundle of `entry` that it starts, and what that bundle loads on demand. */
export async function bundleCommand(entry: string, folder: string): Promise<void> {
  await bundleMeow(folder);
  await bundleIconv(folder);
  await bundle(entry, join(folder, WHOLE_BUNDLE), {
    banner: { js: BUNDLE_OPENING },
    footer: { js: BUNDLE_CLOSING },
    sourcemap: true,
    plugins: [librariesFromOwnFiles],
  });
  for (const [name, text] of Object.entries(
    splitBundle(readFileSync(join(folder, WHOLE_BUNDLE), 'utf8'), BUNDLE_OPENING),
  )) {
    // Every page of text and bytecode costs start-up time. TSAWK_DEBUG runs the bundle that keeps its names.
    const { code } = await transform(text, {
      minifyWhitespace: true,
      minifyIdentifiers: true,
      target: 'node20',
    });
    writeAtomically(join(folder, `${name}.js`), withDigest(asAscii(code)));
  }
  await bundle('cli/launcher.ts', join(folder, 'tsawk.js'), {
    banner: { js: '#!/usr/bin/env node' },
    sourcemap: true,
  });
}

/** Writes a CommonJS module, with its constants restored as the command's are. It finds its libraries beside it. */
export async function bundleModule(entry: string, outfile: string): Promise<void> {
  const { outputFiles } = await build({
    ...PRODUCTION,
    entryPoints: [entry],
    outfile,
    write: false,
    banner: { js: '(function () {' },
    footer: { js: '})' },
    sourcemap: 'external',
    plugins: [librariesFromOwnFiles],
  });
  for (const { path, text } of outputFiles) {
    writeAtomically(
      path,
      path === outfile
        ? `${restoreConstants(text)}();\n//# sourceMappingURL=${basename(path)}.map\n`
        : finish(path, text),
    );
  }
}

/** meow is an ES module, which Node before 20.19 cannot `require`. */
async function bundleMeow(folder: string): Promise<void> {
  const entry = require.resolve('meow');
  await bundle(entry, join(folder, 'meow.js'), {
    minify: true,
    define: { 'import.meta.url': '__filename' },
    plugins: [keepProcessTitle],
  });
  const licences = ['../license', 'licenses.md'].map((name) =>
    readFileSync(join(dirname(entry), name), 'utf8'),
  );
  writeAtomically(join(folder, 'meow.LICENSE.txt'), licences.join('\n'));
}

async function bundleIconv(folder: string): Promise<void> {
  await bundle(require.resolve('iconv-lite'), join(folder, 'iconv-lite.js'), {
    minify: true,
    charset: 'utf8',
  });
  const licences = ['iconv-lite', 'safer-buffer'].map((name) =>
    readFileSync(join(dirname(require.resolve(`${name}/package.json`)), 'LICENSE'), 'utf8'),
  );
  writeAtomically(join(folder, 'iconv-lite.LICENSE.txt'), licences.join('\n'));
}
