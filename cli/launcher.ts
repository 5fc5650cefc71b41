// The executable. It stays small, because only the bundle that it starts can come from V8's code cache.
import { compileBundle, runBundle } from './code-cache';

// Cached bytecode has no coverage counters.
const wantCache = !process.env.NODE_V8_COVERAGE;
runBundle(compileBundle(__dirname, wantCache), require, __filename, __dirname);
