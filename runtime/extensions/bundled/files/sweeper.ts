import { type ChildProcess, spawn } from 'node:child_process';

/** Remembers the last line of its input, and at the end removes the file that the line spells in escapes. */
const SCRIPT = 'while read -r line; do last=$line; done; [ -z "$last" ] || rm -f -- "$(printf "$last")"';

/** Removes a temporary file if the process is killed. No signal handler could: the event loop never turns. */
export class Sweeper {
  private shell: ChildProcess | undefined;

  /** Takes the place of the file that was watched before. */
  watch(path: Buffer): void {
    this.shell ??= startShell();
    this.shell.stdin?.write(`${Array.from(path, (byte) => `\\${byte.toString(8)}`).join('')}\n`);
  }

  stop(): void {
    this.shell?.kill('SIGKILL');
    this.shell?.stdin?.destroy();
  }
}

/** In a session of its own, so that Ctrl-C does not reach it. Editing goes on if it cannot start. */
function startShell(): ChildProcess {
  const shell = spawn('/bin/sh', ['-c', SCRIPT], { stdio: ['pipe', 'ignore', 'ignore'], detached: true, cwd: '/' });
  shell.on('error', () => undefined).unref();
  shell.stdin?.on('error', () => undefined);
  return shell;
}
