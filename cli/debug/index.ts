// Connects the debugger to the process.
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { isatty } from 'node:tty';
import { runInNewContext } from 'node:vm';
import type { Compilation } from '../../compiler/compile';
import { systemPath } from '../../runtime/io/file-names';
import { SystemError } from '../../runtime/io/system-error';
import { Debugger } from '../../vm/debug/debugger';
import type { DebugHost } from '../../vm/debug/session';
import type { RunOptions } from '../../vm/execution';
import { printerFor } from '../inspection';
import { writeError, writeOutput } from '../write';
import { readPlainLine } from './lines';
import { Terminal } from './terminal';

const TERMINAL = '/dev/tty';
/** What gawk ends with when piped commands end without `quit`. */
const UNFINISHED_STATUS = 2;

/** `commandFile` is empty if `-D` names none. Returns the exit status. */
export function debug(
  compilation: Compilation,
  options: RunOptions,
  commandFile: string,
  isTracing: boolean,
): number {
  const isScripted = commandFile !== '' && commandFile !== TERMINAL;
  const fd =
    commandFile === TERMINAL
      ? explained(`cannot open "${TERMINAL}"`, () => openSync(TERMINAL, 'r'))
      : 0;
  const isInteractive = isatty(fd);
  const host: DebugHost = {
    isInteractive,
    printer: printerFor(1, options.environment),
    // After a file of commands, standard input that is no terminal belongs to the program.
    readLine: isInteractive
      ? promptingReader(fd, options.environment.TERM)
      : () => (isScripted ? undefined : readPlainLine(fd)),
    write: writeOutput,
    writeError,
    readFile: (name) =>
      explained(`cannot read commands from "${name}"`, () =>
        readFileSync(systemPath(name), 'latin1'),
      ),
    writeFile: (name, text) =>
      explained(`cannot write to "${name}"`, () => writeFileSync(systemPath(name), text, 'latin1')),
    interruptibly: isInteractive ? untilInterrupted : (run) => run(),
  };
  if (isInteractive && !isScripted)
    writeOutput("Type `run' to start the program, or `help' for the commands.\n");
  const session = new Debugger(compilation, options, host, isTracing);
  const status = session.run(isScripted ? commandFile : undefined);
  return session.ranOutOfCommands && !isInteractive && !isScripted ? UNFINISHED_STATUS : status;
}

function promptingReader(fd: number, terminalType: string | undefined): DebugHost['readLine'] {
  if (isatty(1) && terminalType !== 'dumb' && hasControllingTerminal()) {
    const terminal = new Terminal(fd);
    return (prompt, words) => terminal.readLine(prompt, words);
  }
  return (prompt) => {
    writeError(prompt);
    return readPlainLine(fd);
  };
}

function hasControllingTerminal(): boolean {
  try {
    closeSync(openSync(TERMINAL, 'r'));
    return true;
  } catch {
    return false;
  }
}

/**
 * Without an event loop, this is the one way to hear of Ctrl-C.
 * V8 unwinds the run, so it cannot be resumed.
 */
function untilInterrupted(run: () => number): number | undefined {
  try {
    return runInNewContext(
      'run()',
      { run },
      { breakOnSigint: true, displayErrors: false },
    ) as number;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_INTERRUPTED')
      return undefined;
    throw error;
  }
}

function explained<Result>(action: string, call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    throw SystemError.from(error, action);
  }
}
