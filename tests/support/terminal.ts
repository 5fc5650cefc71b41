import { spawn, spawnSync } from 'node:child_process';
import { testEnvironment, TSAWK } from './tsawk';

const hasScript = /util-linux/.test(
  spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout ?? '',
);

/** A test that is skipped without util-linux's `script`. */
export const withTerminal = hasScript ? it : it.skip;

/**
 * Runs tsawk in a terminal, types the keys of each step once its cue has appeared,
 * and returns all that was shown.
 */
export function inTerminal(
  args: readonly string[],
  steps: readonly [cue: string, keys: string][] = [],
  env: NodeJS.ProcessEnv = {},
): Promise<string> {
  const command = [process.execPath, TSAWK, ...args]
    .map((word) => `'${word.replaceAll("'", "'\\''")}'`)
    .join(' ');
  const child = spawn('script', ['-qc', `exec ${command}`, '/dev/null'], {
    env: { ...testEnvironment(), SHELL: '/bin/sh', TERM: 'xterm', NO_COLOR: undefined, ...env },
    timeout: 20_000,
  });
  const pending = [...steps];
  let [screen, seen] = ['', 0];
  child.stdout.setEncoding('utf8').on('data', (text: string) => {
    screen += text;
    if (pending.length === 0 || !screen.includes(pending[0][0], seen)) return;
    seen = screen.length;
    child.stdin.write(pending.shift()![1]);
  });
  return new Promise((resolve, reject) =>
    child.on('error', reject).on('close', () => resolve(screen.replaceAll('\r', ''))),
  );
}
