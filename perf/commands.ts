import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import type { Settings } from './settings';
import type { Workload } from './workloads';

export interface Command {
  readonly name: string;
  /** The ratio is that of the fastest peer over tsawk; `serial` is tsawk on one thread, and a guest is only shown. */
  readonly role: 'tsawk' | 'serial' | 'peer' | 'guest';
  readonly argv: readonly string[];
  readonly isCheckedInUtf8?: boolean;
}

export const TSAWK = [process.execPath, join(__dirname, '../dist/tsawk.js')];

const shellWord = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** tsawk first, then the others, whether they are installed or not. */
export function commandsFor(
  workload: Workload,
  files: readonly string[],
  settings: Settings,
): Command[] {
  const args = [...workload.flags, '-f', workload.path, ...files];
  const tsawkFunction = `tsawk() { ${[...TSAWK, ...settings.tsawkFlags].map(shellWord).join(' ')} "$@"; }`;
  const withTsawk = (script: string): string =>
    script.includes('tsawk') ? `${tsawkFunction}; ${script}` : script;
  const peers: Command[] = [
    ...workload.peers.map((name) => ({
      name,
      role: 'peer' as const,
      argv: [name, ...args],
      isCheckedInUtf8: workload.countsCharacters,
    })),
    ...workload.tools.map(({ name, script }) => ({
      name,
      role: 'peer' as const,
      argv: ['sh', '-c', withTsawk(script), name, ...files],
    })),
  ];
  const mayUseThreads =
    files.length > 0 && !settings.tsawkFlags.some((flag) => flag.startsWith('--jobs'));
  const serial: Command = {
    name: 'tsawk-1',
    role: 'serial',
    argv: [...TSAWK, ...settings.tsawkFlags, '--jobs=1', ...args],
  };
  return [
    { name: 'tsawk', role: 'tsawk', argv: [...TSAWK, ...settings.tsawkFlags, ...args] },
    ...(mayUseThreads ? [serial] : []),
    ...peers.filter(({ name }) => settings.onlyPeers?.includes(name) ?? true),
    ...settings.furtherAwks.map((name) => ({
      name,
      role: 'guest' as const,
      argv: [...name.split(' '), ...args],
    })),
  ];
}

export function isInstalled({ name }: Command): boolean {
  return (
    /^tsawk\b/.test(name) ||
    spawnSync('sh', ['-c', 'command -v "$0"', name.split(' ')[0]]).status === 0
  );
}

/** The others get the C locale, in which they are fastest; tsawk gets the one that people use. */
export function environmentOf({ role }: Command): NodeJS.ProcessEnv {
  // Node reads extra certificates at every start.
  return {
    ...process.env,
    NODE_EXTRA_CA_CERTS: undefined,
    LC_ALL: role === 'tsawk' || role === 'serial' ? 'C.UTF-8' : 'C',
  };
}
