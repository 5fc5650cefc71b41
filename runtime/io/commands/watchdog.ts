import type { ChildProcess } from 'node:child_process';
import { writeSync } from 'node:fs';
import { toByteStringLossless } from '../../text/utf8';
import { quote } from './shell';

/** A terminal needs no message: its shell reports the signal, and has shown its prompt by then. */
const PRELUDE = `trap '' HUP INT TERM PIPE
PATH=$PATH:/usr/bin:/bin
report() { [ -t 2 ] || printf 'tsawk: killed by a signal: %s\\n' "$1" >&2; exec 2> /dev/null; }
trap clean_up EXIT`;

interface StreamHandle {
  readonly fd: number;
  setBlocking(blocking: boolean): void;
}

/**
 * An idle shell that cleans up if the process is killed, which it knows by the end of its input.
 *
 * No signal handler could do that: the event loop never turns. Nor could `breakOnSigint` of node:vm, which knows one
 * signal only, and under which a blocked write would survive Ctrl-C.
 */
export class WatchdogShell {
  private readonly shell: ChildProcess;
  /** The shell's input, which any thread or command may write code to. The run goes on without it if it cannot start. */
  readonly fd: number | undefined;

  /** `script` defines `clean_up`, which may call `report`. An embedder's standard error is not ours to write to. */
  constructor(script: string, isEmbedded: boolean) {
    const { spawn } = require('node:child_process') as typeof import('node:child_process');
    // In a session of its own, so that Ctrl-C does not reach it.
    this.shell = spawn('/bin/sh', ['-s'], {
      stdio: ['pipe', 'ignore', isEmbedded ? 'ignore' : 2],
      detached: true,
      cwd: '/',
      env: { PATH: process.env.PATH },
    });
    this.shell.on('error', () => undefined).unref();
    if (this.shell.pid === undefined) return;
    const { _handle: handle } = this.shell.stdin as unknown as { _handle: StreamHandle };
    handle.setBlocking(true);
    this.fd = handle.fd;
    this.tell(`${script}\n${PRELUDE}`);
  }

  /** Has the shell run some code, which holds bytes. Returns false if it is gone. */
  tell(code: string): boolean {
    if (this.fd === undefined) return false;
    try {
      writeSync(this.fd, `${code}\n`, null, 'latin1');
      return true;
    } catch {
      return false;
    }
  }

  /** Ends the shell, without its cleaning up. */
  dismiss(): void {
    if (this.fd === undefined) return;
    this.shell.kill('SIGKILL');
    this.shell.stdin?.destroy();
  }
}

/** With `exec`, the file is as a rule gone before our parent can start a command to look for it. */
const SCRIPT = `clean_up() {
  [ -e "$temporary" ] || return
  report "\\"$name\\" is left as it was"
  exec rm -f -- "$temporary"
}`;

/** Removes the temporary file of a replacement if the process is killed. */
export class Watchdog {
  private watchdog: WatchdogShell | undefined;

  constructor(private readonly isEmbedded: boolean) {}

  /** Takes the place of the file that was watched before. `name` is that of the original. */
  removeIfKilled(temporary: Buffer, name: string): void {
    this.watchdog ??= new WatchdogShell(SCRIPT, this.isEmbedded);
    this.watchdog.tell(
      `temporary=${quote(temporary.toString('latin1'))} name=${quote(toByteStringLossless(name))}`,
    );
  }

  stop(): void {
    this.watchdog?.dismiss();
    this.watchdog = undefined;
  }
}
