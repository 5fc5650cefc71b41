// The executable. It stays small, because only the bundles that it starts can come from V8's code cache.
import { existsSync } from 'node:fs';
import { compileBundle, FileReader, loadBundle } from './code-cache';
import { startWorkerEarly } from './head-start';

const earlyThread = startWorkerEarly(__filename);
// Coverage and stack traces need the readable bundle, which only a checkout has.
const isStudied = (process.env.NODE_V8_COVERAGE || process.env.TSAWK_DEBUG) && existsSync(`${__dirname}/whole.js`);
const files = new FileReader();
loadBundle((name) => compileBundle(__dirname, name, files), isStudied ? 'whole' : 'core', require, __filename, __dirname).main(earlyThread);
