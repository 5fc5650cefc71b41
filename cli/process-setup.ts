// Node prepares a process for a server.
// These steps give it the manners of a filter in a pipeline instead.
import { closeSync } from 'node:fs';
import { system } from '../runtime/io/system';

const STANDARD_DESCRIPTORS = [0, 1, 2];

function doNothing(): void {}

/**
 * `changesTerminalMode` is for the debugger, which needs Node to undo its raw mode after a signal.
 */
export function setUpSignals({ changesTerminalMode }: { changesTerminalMode: boolean }): void {
  if (process.platform === 'win32') return;
  // Node would open its debugger's port.
  restoreDefaultAction('SIGUSR1');
  if (!STANDARD_DESCRIPTORS.some(system.isTerminal)) {
    // Node forgets that nohup had the signal ignored.
    // But nohup also leaves no terminal among these.
    process.on('SIGHUP', doNothing);
  } else if (!changesTerminalMode) {
    // Node's handlers would bring back the terminal's old mode, as `exit` explains.
    restoreDefaultAction('SIGINT');
    restoreDefaultAction('SIGTERM');
  }
}

/**
 * When a signal's last listener is removed, it gets the system's default action,
 * and not Node's own handler.
 */
function restoreDefaultAction(signal: NodeJS.Signals): void {
  process.on(signal, doNothing).off(signal, doNothing);
}

/**
 * At its exit, Node gives a terminal the mode that it had at the start, which may be the raw mode
 * of a pager that has quit since. It leaves a closed descriptor alone. The listener comes last, as
 * those of extensions may still print.
 */
export function exit(status: number): never {
  if (process.platform !== 'win32')
    process.on('exit', () =>
      STANDARD_DESCRIPTORS.filter(system.isTerminal).forEach((fd) => closeSync(fd)),
    );
  process.exit(status);
}
