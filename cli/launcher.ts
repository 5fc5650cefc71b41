// The executable. It stays small, because only the bundles that it starts can come from V8's code cache.
import { closeSync, existsSync, openSync } from 'node:fs';
import {
  type BundleName,
  compileBundle,
  type CompiledBundle,
  FileReader,
  loadBundle,
} from './code-cache';
import { startWorkerEarly } from './head-start';

const earlyThread = startWorkerEarly(__filename);
// Coverage and stack traces need the readable bundle, which only a checkout has.
const isStudied =
  (process.env.NODE_V8_COVERAGE || process.env.TSAWK_DEBUG) && existsSync(`${__dirname}/whole.js`);
const files = new FileReader();
// The program may have taken every other descriptor by the time it needs the rest.
const spares = [openSync(__dirname, 'r')];

function compile(name: BundleName): CompiledBundle {
  // A load that failed may be tried again, when the number is another file's.
  if (name !== 'core') for (const spare of spares.splice(0)) closeSync(spare);
  return compileBundle(__dirname, name, files);
}

loadBundle(compile, isStudied ? 'whole' : 'core', require, __filename, __dirname).main(earlyThread);
