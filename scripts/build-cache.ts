import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './files';

const INPUT = 'alpha 1 /a.html\nbeta 2.5 /b?q=1\nalpha 30 /c\n';

/** Makes the code caches for the bundles in `folder`, in processes with V8's default flags, as a user's has. */
export function buildCodeCache(folder: string): void {
  warmUp(folder, ['-F', ' ', '-v', 'limit=2', '-f', join(__dirname, 'warm-up.awk')], {});
  const large = [
    '--jobs=2',
    '-f',
    join(__dirname, 'warm-up-large.awk'),
    join(__dirname, 'warm-up.awk'),
  ];
  warmUp(folder, large, { TSAWK_JIT: 'always', TSAWK_BLOCK_BYTES: '100' });
}

function warmUp(folder: string, args: readonly string[], settings: Record<string, string>): void {
  const env = { PATH: process.env.PATH, LC_ALL: 'C.UTF-8', ...settings };
  const command = ['--require', 'tsx/cjs', join(__dirname, 'warm-up.ts'), folder, ...args];
  const { status, stderr } = spawnSync(process.execPath, command, {
    cwd: ROOT,
    env,
    input: INPUT,
    encoding: 'utf8',
    timeout: 30_000,
  });
  if (status !== 0) console.warn(`The warm-up run failed, so tsawk may start slowly:\n${stderr}`);
}
