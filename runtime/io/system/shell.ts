// What posix.ts and linux.ts load for their first command:
// how /bin/sh is called, FIFOs, and the watchdog.
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, rmdirSync, rmSync, writeSync } from 'node:fs';
import { resolve } from 'node:path';
import { fromByteString, toByteString } from '../../text/utf8';
import type { CommandRole, Environment, Pipe, ProcessSpec, Watchdog } from './system';

const SHELL = '/bin/sh';
/** A shell cannot name higher ones. */
const SHELL_DESCRIPTORS = 10;

export function shellWith(environment: Environment): (command: string) => ProcessSpec {
  const { env, binary } = splitEnvironment(environment);
  return (command) => shellCommand(command, env, binary);
}

/** Runs an awk command, so that the shell gets exactly its bytes and those of the environment. */
function shellCommand(command: string, env: Environment, binary: readonly string[]): ProcessSpec {
  const options = { argv0: 'sh', env };
  const text = decode(command);
  if (text !== undefined && binary.length === 0)
    return { file: SHELL, args: ['-c', text], options };
  // Node can pass only UTF-8. A first shell rebuilds the other bytes from escapes,
  // and makes way for the real one.
  const words = ['/usr/bin/env', '--', ...binary, SHELL, '-c', command, 'sh'];
  const format = `exec ${words.map(quote).join(' ')}`.replace(/[%\\'\x80-\xff]/g, octalEscape);
  return { file: SHELL, args: ['-c', `eval "$(printf '${format}')"`], options };
}

/** In a session of its own, a tool is out of reach of a hang-up that we ignore. */
export function toolCommand(
  file: string,
  args: readonly string[],
  environment: Environment,
): ProcessSpec {
  return { file, args, options: { env: splitEnvironment(environment).env, detached: true } };
}

/**
 * `script` makes the pty. As in gawk, it neither echoes nor changes line ends,
 * and standard error stays ours.
 */
export function onPty(command: string, { SHELL: usersShell }: Environment): string {
  const restore = usersShell === undefined ? 'unset SHELL' : `SHELL=${quote(usersShell)}`;
  const inner = quote(
    `stty -echo -opost && echo && ${restore} && exec ${SHELL} -c ${quote(command)} sh 2>&9 9>&-`,
  );
  // That of the BSDs has other options, and refuses a FIFO or socket as its input.
  const script =
    process.platform === 'linux'
      ? `exec script -qefc ${inner} /dev/null`
      : `cat | script -q /dev/null ${SHELL} -c ${inner}`;
  return `exec 9>&2 2> /dev/null; export SHELL=${SHELL}; ${script}`;
}

/** Separates the variables that are UTF-8 from the `name=value` of those that are not. */
function splitEnvironment(environment: Environment): { env: Environment; binary: string[] } {
  const env = Object.create(null) as Record<string, string>;
  const binary: string[] = [];
  for (const [name, value] of Object.entries(environment)) {
    const [nameText, valueText] = [decode(name), decode(value)];
    if (nameText !== undefined && valueText !== undefined) env[nameText] = valueText;
    else binary.push(`${name}=${value}`);
  }
  return { env, binary };
}

function decode(bytes: string): string | undefined {
  if (!/[\x80-\xff]/.test(bytes)) return bytes;
  const text = fromByteString(bytes);
  return toByteString(text) === bytes ? text : undefined;
}

function quote(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

function octalEscape(byte: string): string {
  return `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`;
}

/** A FIFO is made in a private folder under TMPDIR, opened and removed. */
export function makeFifo(nonBlocking?: keyof Pipe): Pipe | undefined {
  const { tmpdir } = require('node:os') as typeof import('node:os');
  let folder: string | undefined;
  try {
    folder = mkdtempSync(resolve(tmpdir(), 'tsawk-'));
    const path = `${folder}/pipe`;
    spawnSync('mkfifo', [path], { stdio: 'ignore', env: { PATH: helperPath() } });
    // With both ends held, opening either one does not wait for the other.
    const bothEnds = openSync(path, constants.O_RDWR);
    try {
      return openEnds(path, nonBlocking);
    } finally {
      closeSync(bothEnds);
    }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EMFILE') throw error;
    return undefined;
  } finally {
    if (folder !== undefined) {
      rmSync(`${folder}/pipe`, { force: true });
      rmdirSync(folder);
    }
  }
}

export function openEnds(path: string, nonBlocking?: keyof Pipe): Pipe {
  const { O_RDONLY, O_WRONLY, O_NONBLOCK } = constants;
  const readEnd = openSync(path, O_RDONLY | (nonBlocking === 'readEnd' ? O_NONBLOCK : 0));
  try {
    return {
      readEnd,
      writeEnd: openSync(path, O_WRONLY | (nonBlocking === 'writeEnd' ? O_NONBLOCK : 0)),
    };
  } catch (error) {
    closeSync(readEnd);
    throw error;
  }
}

function helperPath(): string {
  return `/usr/bin:/bin:${process.env.PATH ?? ''}`;
}

/**
 * `end TENTHS PID...` gives processes so long to end by themselves. Then their trees get SIGTERM,
 * and a second later SIGKILL. A process is suspended while its children are listed, so that it
 * starts no more. Process groups would be simpler, but a command outside ours could not read the
 * terminal. A terminal gets no report, as its shell has shown a prompt by then.
 */
const WATCHDOG_SCRIPT = `trap '' HUP INT TERM PIPE
consumer() { consumers="$consumers $1"; }
producer() { producers="$producers $1"; }
without() { gone=$1 kept=; shift; for pid do [ $pid = $gone ] || kept="$kept $pid"; done; }
forget() { without $1 $consumers; consumers=$kept; without $1 $producers; producers=$kept; }
alive() { for pid do kill -0 $pid && return; done; false; }
await() { tenths=$1; shift; while [ $((tenths -= 1)) -ge 0 ] && alive "$@"; do sleep 0.1; done; }
trees() { for pid do kill -STOP $pid && echo $pid && trees $(cat /proc/$pid/task/*/children || pgrep -P $pid); done; }
end() { (
  exec 2> /dev/null 9<&-; await "$@"; shift
  set -- $(trees "$@"); kill -TERM "$@"; kill -CONT "$@"
  await 10 "$@"; kill -KILL $(trees "$@")
) & }
report() { [ -t 2 ] || printf 'tsawk: killed by a signal: %s\\n' "$1" >&2; }
clean_up() {
  [ -z "$consumers$producers" ] || { report 'stopping its commands'; end 0 $producers; end 5 $consumers; }
  [ ! -e "$temporary" ] || { report "\\"$name\\" is left as it was"; exec rm -f -- "$temporary"; }
}
trap clean_up EXIT`;

/** The undocumented part of a child's standard input. */
interface WithHandle {
  readonly _handle?: { readonly fd?: number; setBlocking?(blocking: boolean): void };
}

interface RunningShell {
  readonly child: ChildProcess;
  readonly input: number;
  close(): void;
}

/**
 * An idle shell that runs the code which it is sent, and cleans up when its input ends,
 * as it does if we are killed. No signal handler could do that, since the event loop never turns.
 */
export class ShellWatchdog implements Watchdog {
  /** Null if it cannot start. */
  private shell: RunningShell | null | undefined;
  private ignoresHangUp: boolean | undefined;

  /** `mayUseHandle` saves making a FIFO for its input. */
  constructor(
    private readonly isEmbedded: boolean,
    private readonly mayUseHandle: boolean,
  ) {}

  get fd(): number | undefined {
    return this.shell?.input;
  }

  get pid(): number | undefined {
    return this.shell?.child.pid;
  }

  announce<Link>(
    spec: ProcessSpec,
    stdio: readonly Link[],
    role: CommandRole,
  ): [ProcessSpec, (Link | number | 'ignore')[]] {
    // A command that wrote to a dead watchdog would die of SIGPIPE.
    const input = this.send('') ? this.fd : undefined;
    if (spec.file !== SHELL) return [spec, [...stdio]];
    const links = Array.from(
      { length: SHELL_DESCRIPTORS },
      (_, fd): Link | number | 'ignore' => stdio[fd] ?? 'ignore',
    );
    const spare = links.lastIndexOf('ignore');
    // On the command's first line, so that the shell's messages count lines as the user does.
    let script = spec.args[1];
    if (input !== undefined && spare > 2) {
      links[spare] = input;
      script = `echo ${role} $$ >&${spare}; exec ${spare}>&-; ${script}`;
    }
    if ((this.ignoresHangUp ??= !this.isEmbedded && isUnderNohup()))
      script = `trap '' HUP; ${script}`;
    return [{ ...spec, args: ['-c', script] }, links];
  }

  send(code: string): boolean {
    try {
      if (this.shell === undefined) {
        this.shell = null;
        this.shell = (this.mayUseHandle ? this.startOnHandle() : null) ?? this.startOnFifo();
        code = `${WATCHDOG_SCRIPT}\n${code}`;
      }
      return this.shell !== null && writeSync(this.shell.input, `${code}\n`, null, 'latin1') > 0;
    } catch {
      return false;
    }
  }

  end(pids: readonly number[]): void {
    if (this.send(`end 0 ${pids.join(' ')}`)) return;
    for (const pid of pids) {
      try {
        process.kill(pid, 'SIGTERM');
      } catch {
        // It has just ended.
      }
    }
  }

  removeIfKilled(temporary: Buffer, name: string): void {
    this.send(`temporary=${quote(temporary.toString('latin1'))} name=${quote(name)}`);
  }

  stop(): void {
    this.shell?.child.kill('SIGKILL');
    this.shell?.close();
    this.shell = undefined;
  }

  private startOnHandle(): RunningShell | null {
    const child = this.spawn('pipe');
    const handle = (child.stdin as WithHandle | null)?._handle;
    if (child.pid === undefined) return null;
    if (!handle?.setBlocking || handle.fd === undefined || handle.fd < 0) {
      child.kill('SIGKILL');
      return null;
    }
    handle.setBlocking(true);
    return { child, input: handle.fd, close: () => child.stdin?.destroy() };
  }

  private startOnFifo(): RunningShell | null {
    const pipe = makeFifo();
    if (!pipe) return null;
    try {
      const child = this.spawn(pipe.readEnd);
      return { child, input: pipe.writeEnd, close: () => closeSync(pipe.writeEnd) };
    } catch {
      closeSync(pipe.writeEnd);
      return null;
    } finally {
      closeSync(pipe.readEnd);
    }
  }

  /** In a session of its own, so that Ctrl-C does not reach it. */
  private spawn(input: 'pipe' | number): ChildProcess {
    const child = spawn(SHELL, ['-s'], {
      stdio: [input, 'ignore', this.isEmbedded ? 'ignore' : 2],
      detached: true,
      cwd: '/',
      env: { PATH: helperPath() },
    });
    child.on('error', () => undefined).unref();
    return child;
  }
}

/** We ignore a hang-up, and have a terminal that may send one to our commands too. */
function isUnderNohup(): boolean {
  if (process.listenerCount('SIGHUP') === 0) return false;
  try {
    closeSync(openSync('/dev/tty', constants.O_RDONLY | constants.O_NONBLOCK));
    return true;
  } catch {
    return false;
  }
}
