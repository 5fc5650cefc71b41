// usage: warm-up.ts FOLDER ARGUMENT...
// Runs the built command once, and then stores the bytecode of all that ran.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { CACHE_FILE, compileBundle, runBundle, serializeCache } from '../cli/code-cache';
import { writeAtomically } from './files';

const [folder] = process.argv.splice(2, 1);
const launcher = join(folder, 'tsawk.js');
const compiled = compileBundle(folder, false);
process.on('exit', () => writeAtomically(join(folder, CACHE_FILE), serializeCache(compiled)));
runBundle(compiled, createRequire(launcher), launcher, folder);
