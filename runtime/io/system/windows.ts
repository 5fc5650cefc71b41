// Windows has no signals to catch, no pipes with descriptors,
// and a shell that leaves wildcards to the program.
import { existsSync, readdirSync, renameSync, unlinkSync, writeSync } from 'node:fs';
import { fromByteString, toByteString } from '../../text/utf8';
import { statsOf } from './posix';
import type { Environment, System, Watchdog } from './system';

const DEVICES: ReadonlyMap<string, string> = new Map([
  ['/dev/null', '\\\\.\\nul'],
  ['/dev/tty', '\\\\.\\CON'],
]);
const WILDCARD = /[*?]/;

/**
 * When we are killed, the system ends the processes that we started,
 * as libuv has put them in a job.
 */
const watchdog: Watchdog = {
  fd: undefined,
  pid: undefined,
  announce: (spec, stdio) => [spec, [...stdio]],
  send: () => false,
  end(pids) {
    const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
    const targets = pids.flatMap((pid) => ['/pid', String(pid)]);
    spawnSync('taskkill', ['/t', '/f', ...targets], { stdio: 'ignore' });
  },
  removeIfKilled() {},
  stop() {},
};

export const windows: System = {
  pathDelimiter: ';',
  hasTextMode: true,
  get servicesFile() {
    return `${process.env.SystemRoot}\\System32\\drivers\\etc\\services`;
  },
  hasFolder: (name) => /[/\\]|^[a-z]:/i.test(name),
  devicePath: (name) => DEVICES.get(name) ?? name,
  expandOperand(operand) {
    // `\\?\` opens a long path, and is no wildcard.
    if (!WILDCARD.test(operand) || operand.startsWith('\\\\?\\')) return [operand];
    const matches = expand(fromByteString(operand)).map(toByteString);
    return matches.length > 0 ? matches : [operand];
  },
  usesUtf8: ({ LC_ALL }) => LC_ALL !== 'C',
  isTerminal,
  write(fd, from, at, length) {
    if ((fd !== 1 && fd !== 2) || !isTerminal(fd)) return writePipeOrFile(fd, from, at, length);
    // A console would show a descriptor's bytes in its code page.
    // Node's own stream converts them, and writes at once.
    (fd === 1 ? process.stdout : process.stderr).write(Buffer.from(from.subarray(at, at + length)));
    return length;
  },
  replaceFile,
  foreignDescriptors: () => [],
  nonBlockingReader: () => undefined,
  shellWith: (environment) => (command) => ({
    file: process.env.ComSpec ?? 'cmd.exe',
    // With /s, the shell strips the outer quotes and leaves the rest as it is.
    args: ['/d', '/s', '/c', `"${fromByteString(command)}"`],
    options: { env: decoded(environment), windowsVerbatimArguments: true },
  }),
  onPty: () => undefined,
  toolCommand: (file, args, environment) => ({
    file,
    args,
    options: { env: decoded(environment) },
  }),
  watchdog: () => watchdog,
  pipeMaker: () => () => undefined,
};

function isTerminal(fd: number): boolean {
  if (!statsOf(fd)?.isCharacterDevice()) return false;
  return (require('node:tty') as typeof import('node:tty')).isatty(fd);
}

/**
 * Older releases of libuv call a pipe without a reader EOF or EAGAIN.
 * A descriptor never is non-blocking here.
 */
function writePipeOrFile(fd: number, from: Buffer, at: number, length: number): number {
  try {
    return writeSync(fd, from, at, length);
  } catch (thrown) {
    const error = thrown as NodeJS.ErrnoException;
    if (error.code === 'EOF' || error.code === 'EAGAIN') error.code = 'EPIPE';
    throw error;
  }
}

/** A file that is open cannot be replaced, but it can be moved aside and deleted. */
function replaceFile(from: Buffer, to: Buffer): void {
  try {
    return renameSync(from, to);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPERM') throw error;
  }
  const aside = Buffer.concat([from, Buffer.from('.old')]);
  renameSync(to, aside);
  try {
    renameSync(from, to);
  } catch (error) {
    renameSync(aside, to);
    throw error;
  }
  unlinkSync(aside);
}

function decoded(environment: Environment): Environment {
  return Object.fromEntries(Object.entries(environment).map((entry) => entry.map(fromByteString)));
}

/**
 * The existing paths that fit a pattern, in order.
 * `*` and `?` may stand in any part of it, and case does not count.
 */
function expand(pattern: string): string[] {
  const first = pattern.search(WILDCARD);
  if (first < 0) return existsSync(pattern) ? [pattern] : [];
  const folder = /^.*[/\\]|^[a-z]:|^/i.exec(pattern.slice(0, first))?.[0] ?? '';
  const [part] = pattern.slice(folder.length).split(/[/\\]/);
  const rest = pattern.slice(folder.length + part.length);
  const source = part
    .replace(/[.+^${}()|[\]]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  const matcher = new RegExp(`^${source}$`, 'iu');
  return namesIn(folder || '.')
    .filter((name) => matcher.test(name))
    .sort((left, right) => (left.toLowerCase() < right.toLowerCase() ? -1 : 1))
    .flatMap((name) => expand(folder + name + rest));
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
