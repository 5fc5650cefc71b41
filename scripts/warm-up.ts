// usage: warm-up.ts FOLDER BUNDLE ARGUMENT...
// Runs the built command once, and then stores the bytecode of all that ran in one of its bundles.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { type BundleName, compileBundle, type CompiledBundle, runBundle, serializeCache } from '../cli/code-cache';
import { writeAtomically } from './files';

const [folder, wanted] = process.argv.splice(2, 2);
const launcher = join(folder, 'tsawk.js');
const load = createRequire(launcher);

function compile(name: BundleName): CompiledBundle {
  const compiled = compileBundle(folder, name);
  if (name === wanted) process.on('exit', () => writeAtomically(join(folder, `${name}.cache`), serializeCache(compiled)));
  return compiled;
}

runBundle(compile, 'core', load, launcher, folder);
