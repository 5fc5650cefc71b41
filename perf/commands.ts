import { spawnSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Settings } from './settings';
import type { Workload } from './workloads';

export interface Command {
  readonly name: string;
  /**
   * The ratio is that of the fastest peer over tsawk; `serial` is tsawk on one thread, and a
   * further awk is unrated. The arbiter is the workload's first peer if that is not to be timed. It
   * runs only to settle whose output is right.
   */
  readonly role: 'tsawk' | 'serial' | 'peer' | 'unrated' | 'arbiter';
  readonly argv: readonly string[];
  readonly isCheckedInUtf8?: boolean;
  /** All that its output depends on, where that can be told. */
  readonly fingerprint?: string;
  /** Where the name is not that of a program on the path. */
  readonly isInstalled?: boolean;
}

export const TSAWK = [process.execPath, join(__dirname, '../dist/tsawk.js')];

const DUCKDB = '@duckdb/node-api';

/** It is text, so that no TypeScript loader adds to DuckDB's time. */
const RUN_QUERY = `
  const [library, query, file] = process.argv.slice(1);
  (async () => {
    const database = await require(library).DuckDBInstance.create(':memory:', { threads: '1' });
    const result = await (await database.connect()).runAndReadAll(query, { file });
    process.stdout.write(result.getRows().map((row) => row.join(' ') + '\\n').join(''));
  })();`;

const shellWord = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** tsawk first, then the others, whether they are installed or not. */
export function commandsFor(
  workload: Workload,
  files: readonly string[],
  settings: Settings,
): Command[] {
  const args = [...workload.flags, '-f', workload.path, ...(workload.isPiped ? [] : files)];
  const tsawk = [...TSAWK, ...workload.tsawkFlags, ...settings.tsawkFlags];
  const tsawkFunction = `tsawk() { ${[...TSAWK, ...settings.tsawkFlags].map(shellWord).join(' ')} "$@"; }`;
  const withTsawk = (script: string): string =>
    script.includes('tsawk') ? `${tsawkFunction}; ${script}` : script;
  const stamps = files.map((file) => {
    const { size, mtimeMs } = statSync(file, { throwIfNoEntry: false }) ?? {};
    return [file, size, mtimeMs];
  });
  const fingerprint = (name: string, ...program: string[]): string | undefined => {
    const version = versionOf(name);
    return version && JSON.stringify([version, program, stamps]);
  };
  const peers: Command[] = [
    ...workload.peers.map((name) => ({
      name,
      role: 'peer' as const,
      argv: [name, ...args],
      isCheckedInUtf8: workload.countsCharacters,
      fingerprint: fingerprint(name, ...workload.flags, readFileSync(workload.path, 'latin1')),
    })),
    ...workload.tools.map(({ name, script }) => ({
      name,
      role: 'peer' as const,
      argv: ['sh', '-c', withTsawk(script), name, ...files],
      fingerprint: script.includes('tsawk') ? undefined : fingerprint(name, script),
    })),
    ...(workload.query === undefined ? [] : [duckDb(workload.query, files[0], settings)]),
  ];
  const timesOneThread =
    workload.timesOneThread && files.length > 0 && !tsawk.some((flag) => flag.startsWith('--jobs'));
  const serial: Command = {
    name: 'tsawk-1',
    role: 'serial',
    argv: [...tsawk, '--jobs=1', ...args],
  };
  const isTimed = ({ name }: Command): boolean => settings.onlyPeers?.includes(name) ?? true;
  const commands: Command[] = [
    { name: 'tsawk', role: 'tsawk', argv: [...tsawk, ...args] },
    ...(timesOneThread ? [serial] : []),
    ...peers.filter(isTimed),
    ...peers
      .slice(0, 1)
      .flatMap((peer) => (isTimed(peer) ? [] : { ...peer, role: 'arbiter' as const })),
    ...settings.furtherAwks.map((name) => ({
      name,
      role: 'unrated' as const,
      argv: [...name.split(' '), ...args],
    })),
  ];
  const pipeline = ['sh', '-c', `cat ${files.map(shellWord).join(' ')} | "$@"`, 'sh'];
  return workload.isPiped
    ? commands.map((command) => ({ ...command, argv: [...pipeline, ...command.argv] }))
    : commands;
}

function duckDb(query: string, file: string, { dataFolder }: Settings): Command {
  const command = { name: 'duckdb', role: 'peer' } as const;
  try {
    const library = require.resolve(DUCKDB, { paths: [dataFolder, __dirname] });
    const argv = [process.execPath, '-e', RUN_QUERY, library, query, file];
    return { ...command, argv, isInstalled: true };
  } catch {
    return { ...command, argv: [], isInstalled: false };
  }
}

const versions = new Map<string, string | undefined>();

export function versionOf(name: string): string | undefined {
  if (!versions.has(name)) {
    const { stdout } = spawnSync(name, name === 'mawk' ? ['-W', 'version'] : ['--version'], {
      encoding: 'utf8',
    });
    versions.set(name, /\d+(\.\d+)+( \d{8})?/.exec(stdout ?? '')?.[0]);
  }
  return versions.get(name);
}

export function isInstalled({ name, isInstalled: known }: Command): boolean {
  return (
    known ??
    (/^tsawk\b/.test(name) ||
      spawnSync('sh', ['-c', 'command -v "$0"', name.split(' ')[0]]).status === 0)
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
