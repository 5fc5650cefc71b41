import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './files';

const INPUT = 'alpha 1 /a.html\nbeta 2.5 /b?q=1\nalpha 30 /c\n';

/** Makes the code cache for the bundle in `folder`, in a process with V8's default flags, as a user's has. */
export function buildCodeCache(folder: string): void {
  const args = ['--require', 'tsx/cjs', join(__dirname, 'warm-up.ts'), folder, '-F', ' ', '-v', 'limit=2', '-f', join(__dirname, 'warm-up.awk')];
  const env = { PATH: process.env.PATH, LC_ALL: 'C.UTF-8' };
  const { status, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, env, input: INPUT, encoding: 'utf8', timeout: 30_000 });
  if (status !== 0) console.warn(`The warm-up run failed, so tsawk may start slowly:\n${stderr}`);
}
