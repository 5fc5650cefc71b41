// V8's bytecode for the command's bundles, which saves compiling them at each start. It fits one
// release of Node. The package brings the cache of the release that built it, and under any other
// the first run writes one in the user's cache folder. Without either, a run only starts later.
//
// A cache is a header and V8's data. The user's holds all that twice: V8 does not check its data
// for damage, and comparing two copies takes less time than loading a hash function.
import {
  closeSync,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { Script } from 'node:vm';

/**
 * A minified bundle is one function expression with these,
 * so that its text need not be copied into a wrapper.
 */
export const BUNDLE_PARAMETERS = ['module', 'require', '__filename', '__dirname'];

/** Set for the run that makes the caches, to the folder that gets them. */
export const WARM_UP = 'TSAWK_WARM_UP';

const HEADER_BYTES = 128;
/** Each bundle ends with a digest of them all. */
export const DIGEST_LENGTH = 16;
const LARGEST_FILE = 8 * 1024 * 1024;
const PIECE_BYTES = 128 * 1024;
const HOUR = 3_600_000;
const KEPT_FOR = 30 * 24 * HOUR;

export class CodeCache {
  /**
   * One file after another is read into this,
   * because touching fresh memory takes longer than the reading.
   */
  private readonly buffer = Buffer.allocUnsafeSlow(LARGEST_FILE);
  private readonly compiled = new Map<string, { script: Script; header: string }>();
  /** If one of the package's caches is for another Node, all are. */
  private packageFits = true;

  /**
   * `folder` holds the minified bundles.
   * Only a cache that is given a `launcher` fills the user's folder.
   */
  constructor(
    private readonly folder: string,
    private readonly launcher?: string,
  ) {}

  compile(name: string): Script {
    const length = withFile(`${this.folder}/${name}.js`, (fd) => this.read(fd));
    const source = this.buffer.toString('latin1', 0, length);
    // V8 checks only its own version and flags, and the length of the source.
    const digest = source.slice(-DIGEST_LENGTH);
    const key = `${process.version}-${process.platform}-${process.arch}-${digest}`;
    // The padding spares V8 a copy of data that is not aligned.
    const header = `${key} ${name}`.padEnd(HEADER_BYTES).slice(0, HEADER_BYTES);
    // A warm-up starts afresh, or each would add to the caches of the one before.
    const cachedData = process.env[WARM_UP]
      ? undefined
      : (this.packagesCache(name, header) ?? this.usersCache(key, name, header));
    // The name is stored in the cache, so it must not be a path of this machine.
    const script = new Script(source, { filename: `tsawk/${name}.js`, cachedData });
    this.compiled.set(name, { script, header });
    return script;
  }

  /** Writes the caches of all bundles, with the bytecode of every function that has run so far. */
  save(target: string): void {
    for (const file of readdirSync(this.folder).filter((name) => name.endsWith('.js'))) {
      const name = file.slice(0, -'.js'.length);
      if (!this.compiled.has(name)) this.compile(name);
    }
    for (const [name, { script, header }] of this.compiled) {
      const copy = [Buffer.from(header), script.createCachedData()];
      const draft = join(target, `${name}.${process.pid}.tmp`);
      try {
        const contents = Buffer.concat(target === this.folder ? copy : [...copy, ...copy]);
        writeFileSync(draft, contents, { mode: 0o644 });
        renameSync(draft, join(target, `${name}.cache`));
      } finally {
        rmSync(draft, { force: true });
      }
    }
  }

  private packagesCache(name: string, header: string): Buffer | undefined {
    if (!this.packageFits) return undefined;
    const found = this.readCache(`${this.folder}/${name}.cache`, header);
    this.packageFits = found !== undefined;
    return found;
  }

  private usersCache(key: string, name: string, header: string): Buffer | undefined {
    const root = cacheRoot();
    if (root === undefined) return undefined;
    const folder = `${root}/tsawk/${key}`;
    const read = (): Buffer | undefined => this.readCache(`${folder}/${name}.cache`, header, true);
    const found = read();
    // Once the core has been loaded a program may be running, and it must not be held up.
    if (found || !this.launcher || this.compiled.size > 0) return found;
    return fillUsersFolder(this.launcher, folder) ? read() : undefined;
  }

  private readCache(path: string, header: string, isUsers = false): Buffer | undefined {
    const { buffer } = this;
    try {
      return withFile(path, (fd) => {
        const headerEnd = readSync(fd, buffer, 0, HEADER_BYTES, 0);
        if (buffer.toString('latin1', 0, headerEnd) !== header) return undefined;
        const stats = isUsers ? fstatSync(fd) : undefined;
        if (stats && !isOwn(stats)) return undefined;
        const end = this.read(fd, stats && stats.size >> 1);
        const isWhole = !stats || (stats.size === 2 * end && this.isRepeated(fd, end));
        return isWhole && end > HEADER_BYTES ? buffer.subarray(HEADER_BYTES, end) : undefined;
      });
    } catch {
      return undefined;
    }
  }

  /**
   * Whether the first `end` bytes of a file, which the buffer holds, come again.
   * Small pieces touch little memory.
   */
  private isRepeated(fd: number, end: number): boolean {
    const { buffer } = this;
    for (let at = 0; at < end;) {
      const count = readSync(fd, buffer, end, Math.min(PIECE_BYTES, end - at), end + at);
      if (count === 0 || buffer.compare(buffer, at, at + count, end, end + count) !== 0)
        return false;
      at += count;
    }
    return true;
  }

  /** Reads a file, or so much of it, into the buffer, and returns the length. */
  private read(fd: number, most = LARGEST_FILE): number {
    let length = 0;
    for (let count = 1; count > 0 && length < most; length += count)
      count = readSync(fd, this.buffer, length, most - length, length);
    if (length === LARGEST_FILE)
      throw new RangeError('a bundle is larger than the launcher can read');
    return length;
  }
}

function withFile<Result>(path: string, use: (fd: number) => Result): Result {
  const fd = openSync(path, 'r');
  try {
    return use(fd);
  } finally {
    closeSync(fd);
  }
}

function cacheRoot(): string | undefined {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return XDG_CACHE_HOME;
  if (process.platform === 'win32') return LOCALAPPDATA;
  if (!HOME || !isAbsolute(HOME)) return undefined;
  return `${HOME}/${process.platform === 'darwin' ? 'Library/Caches' : '.cache'}`;
}

/** Bytecode is trusted as code is. Under `sudo`, say, HOME may be another user's. */
function isOwn({ uid, mode }: Stats): boolean {
  return !process.geteuid || (uid === process.geteuid() && (mode & 0o022) === 0);
}

/** Returns whether `folder` now holds the caches. */
function fillUsersFolder(launcher: string, folder: string): boolean {
  try {
    let existing = folder;
    while (!existsSync(existing) && existing !== dirname(existing)) existing = dirname(existing);
    if (process.geteuid && statSync(existing).uid !== process.geteuid()) return false;
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    // Runs that start meanwhile go without.
    // After a failure the lock stays, so that not every run tries again.
    const lock = join(folder, 'lock');
    removeIfOlder(lock, HOUR);
    closeSync(openSync(lock, 'wx'));
    if (runWarmUp(launcher, folder) !== undefined) return false;
    rmSync(lock);
    for (const other of readdirSync(dirname(folder)).filter((name) => /^v\d.*-/.test(name)))
      removeIfOlder(join(dirname(folder), other), KEPT_FOR);
    return true;
  } catch {
    return false;
  }
}

function removeIfOlder(path: string, age: number): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats && Date.now() - stats.mtimeMs > age) rmSync(path, { recursive: true, force: true });
}

/**
 * Makes the caches in `target`, and returns what went wrong, if anything. It takes a process of its
 * own, with V8's default flags, so that the caches hold what programs commonly need and nothing of
 * the user's first one.
 */
export function runWarmUp(launcher: string, target: string): string | undefined {
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
  const { status, stderr, error } = spawnSync(process.execPath, [launcher], {
    env: {
      LC_ALL: 'C.UTF-8',
      SystemRoot: process.env.SystemRoot,
      NODE_V8_COVERAGE: '',
      [WARM_UP]: target,
    },
    stdio: ['ignore', 'ignore', 'pipe'],
    timeout: 30_000,
  });
  return status === 0 ? undefined : `${error ?? stderr}`;
}
