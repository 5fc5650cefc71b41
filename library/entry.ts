// What the package exports: index.ts, loaded from the text that the build puts here.
import { type Embedded, loadBundle } from './loader';

declare const EMBEDDED: Embedded;

// A bundler that writes an ES module leaves neither `require` nor `__dirname`.
const { createRequire } =
  process.getBuiltinModule?.('node:module') ??
  (require('node:module') as typeof import('node:module'));
const requireBuiltin = createRequire(process.execPath);
const { existsSync } = requireBuiltin('node:fs') as typeof import('node:fs');
const isStudied =
  (process.env.NODE_V8_COVERAGE || process.env.TSAWK_DEBUG) &&
  typeof __dirname === 'string' &&
  existsSync(`${__dirname}/library-index.js`);

export const { compile, run, AwkCompileError, AwkRunError } = loadBundle(
  { ...EMBEDDED, folder: isStudied ? __dirname : undefined },
  requireBuiltin,
  'library-index',
) as typeof import('./index');
