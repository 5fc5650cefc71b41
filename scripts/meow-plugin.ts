// meow is written for commands that own their process and are in no hurry. This plugin keeps it
// from touching the process, and cuts its start from about 35 ms to a few. It changes no result.
import { readFileSync } from 'node:fs';
import type { Plugin } from 'esbuild';

/** What meow gets in the place of Node's modules. */
const MODULES: Record<string, string> = {
  // Setting the title would wipe the command line from `ps`,
  // and touching stdout makes a pipe non-blocking.
  'node:process': `
    const process = Object.create(globalThis.process, { title: { writable: true }, stdout: {} });
    export { process, process as default };`,
  // It loads and starts nothing for tsawk, and these two are slow to load themselves.
  'node:child_process': `
    export const execFile = (...args) => require('child_process').execFile(...args);`,
  'node:module': `
    export const createRequire = (path) => (id) => require('module').createRequire(path)(id);
    export default { isBuiltin: (id) => require('module').isBuiltin(id) };`,
  // To import a whole module is to touch each of its members, and some of these load more of Node.
  ...Object.fromEntries(
    Object.entries({
      fs: 'readFileSync',
      path: 'resolve, normalize',
      url: 'fileURLToPath',
      util: 'format, promisify',
    }).map(([name, members]) => [
      `node:${name}`,
      `const all = require('node:${name}'); export const { ${members} } = all; export default all;`,
    ]),
  ),
};

/** An edit that a later meow no longer fits only loses its gain. */
const EDITS = [
  // tsawk has it read no package.json.
  // Its parser and checker of those set up large regexes and a collator.
  ['libExports = requireLib$1();', 'libExports = {};'],
  ['normalizeExports = requireNormalize();', 'normalizeExports = () => {};'],
  // Unicode's classes are slow to build, and the names of our flags are ASCII.
  ['[\\p{Lu}]', '[A-Z]'],
  ['[\\p{Ll}]', '[a-z]'],
  ['[\\p{Alpha}\\p{N}_]', '\\w'],
  ['([\\p{Lowercase_Letter}\\d])(\\p{Uppercase_Letter})', '([a-z\\d])([A-Z])'],
  ['(\\p{Uppercase_Letter})(\\p{Uppercase_Letter}\\p{Lowercase_Letter}+)', '([A-Z])([A-Z][a-z]+)'],
];

export const meowPlugin: Plugin = {
  name: 'meow',
  setup(bundler) {
    bundler.initialOptions.define = { 'import.meta.url': '__filename' };
    // Some of its dependencies use the global.
    bundler.initialOptions.inject = ['node:process'];
    bundler.onResolve({ filter: /^(node:)?\w+$/ }, ({ path: id, namespace }) => {
      const path = id.replace(/^(node:)?/, 'node:');
      return path in MODULES && namespace !== 'replaced'
        ? { path, namespace: 'replaced' }
        : undefined;
    });
    bundler.onLoad({ filter: /^/, namespace: 'replaced' }, ({ path }) => ({
      contents: MODULES[path],
    }));
    bundler.onLoad({ filter: /meow.build.dependencies\.js$/ }, ({ path }) => ({
      contents: EDITS.reduce(
        (text, [old, fresh]) => text.replaceAll(old, fresh),
        readFileSync(path, 'utf8'),
      ),
    }));
  },
};
