// usage: warm-up.ts FOLDER ARGUMENT...
// Runs the built command once, and then adds the bytecode of all that ran to the caches of its bundles.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import {
  type BundleName,
  compileBundle,
  type CompiledBundle,
  loadBundle,
  serializeCache,
} from '../cli/code-cache';
import { writeAtomically } from './files';

const [folder] = process.argv.splice(2, 1);
const launcher = join(folder, 'tsawk.js');
const load = createRequire(launcher);

function compile(name: BundleName): CompiledBundle {
  const compiled = compileBundle(folder, name);
  process.on('exit', () =>
    writeAtomically(join(folder, `${name}.cache`), serializeCache(compiled)),
  );
  return compiled;
}

loadBundle(compile, 'core', load, launcher, folder).main();
