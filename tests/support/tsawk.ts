import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export const ROOT = join(__dirname, '../..');
export const TSAWK = join(ROOT, 'dist/tsawk.js');

/** It only ends a hang, so it leaves room for a slow and busy machine. */
export const TIME_LIMIT_MS = 100_000;

/** The values of TSAWK_JIT, which act as --no-jit and --jit=always. */
export const TIERS = ['never', 'always'] as const;
export type Tier = (typeof TIERS)[number];

export interface RunOptions {
  readonly input?: string | Buffer;
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly tier?: Tier;
  /** Of the output. `latin1` keeps every byte. */
  readonly encoding?: 'utf8' | 'latin1';
  readonly nodeFlags?: readonly string[];
  readonly launcher?: string;
}

export interface RunResult {
  readonly stdout: string;
  readonly stderr: string;
  readonly status: number | null;
}

/**
 * For runs that coverage would slow much, and whose lines other tests reach too.
 * They use the bundles that ship.
 */
export const UNCOVERED = { NODE_V8_COVERAGE: '' };

/** The caller's environment without what would change a result, or slow each start of Node. */
export function testEnvironment(tier?: Tier): NodeJS.ProcessEnv {
  const unset = {
    NODE_EXTRA_CA_CERTS: undefined,
    POSIXLY_CORRECT: undefined,
    AWKPATH: undefined,
    AWKLIBPATH: undefined,
  };
  // Coverage is slow and needs the readable bundle, so one tier goes without it,
  // on the bundles that ship.
  const coverage = tier === 'never' ? UNCOVERED : {};
  return {
    ...process.env,
    ...unset,
    ...coverage,
    LC_ALL: 'C.UTF-8',
    TZ: 'UTC',
    TSAWK_JIT: tier,
    TSAWK_CLOCK: 'simulated',
  };
}

/** Runs the built command to its end. */
export function tsawk(args: readonly string[], options: RunOptions = {}): RunResult {
  const {
    input = '',
    cwd,
    env,
    tier,
    encoding = 'utf8',
    nodeFlags = [],
    launcher = TSAWK,
  } = options;
  const { stdout, stderr, status, error } = spawnSync(
    process.execPath,
    [...nodeFlags, launcher, ...args],
    {
      input: Buffer.from(input),
      cwd,
      encoding,
      env: { ...testEnvironment(tier), ...env },
      timeout: TIME_LIMIT_MS,
      maxBuffer: 1 << 28,
    },
  );
  // A program may end without reading its input.
  if (error && (error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
  return { stdout, stderr, status };
}

/** Makes a temporary folder that holds `files`, and is removed when the tests end. */
export function makeFolder(files: Record<string, string | Buffer> = {}): string {
  const folder = mkdtempSync(join(SCRATCH, 'folder-'));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

const SCRATCH = mkdtempSync(join(tmpdir(), 'tsawk-test-'));
process.on('exit', () => {
  // Mocha gives a worker a second to end, and would then kill it before it has written its coverage.
  process.on('SIGTERM', () => undefined);
  rmSync(SCRATCH, { recursive: true, force: true });
});
