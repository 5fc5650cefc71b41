// The executable. It stays small, because only the bundles that it starts can come from V8's code cache.
import { existsSync } from 'node:fs';
import { compileBundle, runBundle } from './code-cache';

// Coverage and stack traces need the readable bundle, which only a checkout has.
const isStudied = (process.env.NODE_V8_COVERAGE || process.env.TSAWK_DEBUG) && existsSync(`${__dirname}/whole.js`);
runBundle((name) => compileBundle(__dirname, name), isStudied ? 'whole' : 'core', require, __filename, __dirname);
