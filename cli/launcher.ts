// The executable. It stays small,
// because only the bundles that it starts can come from V8's code cache.
import { closeSync, openSync, readFileSync, statSync } from 'node:fs';
import { compileFunction } from 'node:vm';
import { hasRoomForThreads } from '../runtime/address-space';
import {
  BLOCKS_WORTH_A_WORKER,
  DEFAULT_BLOCK_BYTES,
  type StartedThread,
  startThread,
} from '../vm/parallel/start-thread';
import { BUNDLE_PARAMETERS, CodeCache, WARM_UP } from './code-cache';

/** The bundles see the launcher as their own file, so `new Worker(__filename)` starts it again. */
type BundleFunction = (
  module: { exports: unknown },
  require: (id: string) => unknown,
  filename: string,
  dirname: string,
) => void;

const { env } = process;
// Coverage, profiles and stack traces need the readable bundles.
const isStudied = env.NODE_V8_COVERAGE || env.TSAWK_DEBUG;
const earlyThread = startWorkerEarly(__filename);
const cache = new CodeCache(`${__dirname}/min`, env.TSAWK_WORKER ? undefined : __filename);
const modules = new Map<string, unknown>();
// The program may have taken every other descriptor by the time it needs a further bundle.
const spares: number[] = [];

const target = env[WARM_UP];
if (target) {
  (load('./warm-up.js') as typeof import('./warm-up')).warmUp(target, () => cache.save(target));
} else (load('./core.js') as typeof import('./main')).main(earlyThread);

/** The `require` of the bundles. */
function load(id: string): unknown {
  // Node's own `require` takes a while even for a module that it has loaded.
  if (!modules.has(id)) modules.set(id, id.startsWith('./') ? runBundle(id) : require(id));
  return modules.get(id);
}

function runBundle(id: string): unknown {
  const module = { exports: {} };
  withSpare(() => compile(id.slice('./'.length)))(module, load, __filename, __dirname);
  return module.exports;
}

function compile(file: string): BundleFunction {
  if (!isStudied) return cache.compile(file.slice(0, -'.js'.length)).runInThisContext();
  const filename = `${__dirname}/${file}`;
  const source = readFileSync(filename, 'utf8');
  return compileFunction(source, BUNDLE_PARAMETERS, { filename }) as BundleFunction;
}

function withSpare<Result>(read: () => Result): Result {
  for (const spare of spares.splice(0)) closeSync(spare);
  try {
    return read();
  } finally {
    try {
      spares.push(openSync(__dirname, 'r'));
    } catch {
      // Another thread has taken it.
    }
  }
}

/**
 * A worker takes longer to start than the command takes to load, compile and plan. So if the
 * command line ends with a large file, one is started before all that, and is dismissed if the
 * rules that read the file are serial.
 */
function startWorkerEarly(script: string): StartedThread | undefined {
  const args = process.argv.slice(2);
  if (args.length < 2 || args.some((arg) => arg.startsWith('--jo'))) return undefined;
  try {
    const isLarge =
      (statSync(args[args.length - 1], { throwIfNoEntry: false })?.size ?? 0) >=
      BLOCKS_WORTH_A_WORKER * DEFAULT_BLOCK_BYTES;
    const mayUseThreads =
      isLarge &&
      (require('node:os') as typeof import('node:os')).availableParallelism() > 1 &&
      hasRoomForThreads();
    return mayUseThreads ? startThread(script) : undefined;
  } catch {
    // The last argument is no file name, or no thread is to be had.
    return undefined;
  }
}
