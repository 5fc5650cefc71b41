// The debugger's loop of commands.
//
//   Debugger -> commands/ -> Session   breakpoints, displays and the selected frame
//            -> Runner    -> Target    one run of the program, with its call stack
//
// Invariants:
// - A session outlives its runs, so breakpoints and displays hold for the next one.
// - Looking changes nothing: showing a value adds no element and gives no variable a type.
// - The program is stopped inside a call from the dispatch loop, and goes on when that returns.
import type { Compilation } from '../../compiler/compile';
import type { RunOptions } from '../execution';
import { commandNamed, COMMANDS, commandsMatching } from './commands';
import { Runner, type Verdict } from './runner';
import { type DebugHost, Session } from './session';
import { trim } from './words';

/**
 * Reads commands and carries them out. The program must have been compiled as `inspectable`, with
 * `probes`.
 */
export class Debugger {
  /** Whether the commands came to an end without a `quit`. */
  ranOutOfCommands = false;
  private readonly session: Session;
  private repeatable = '';

  constructor(compilation: Compilation, options: RunOptions, host: DebugHost, isTracing = false) {
    this.session = new Session(compilation, options, host);
    this.session.isTracing = isTracing;
  }

  /**
   * Starts with the commands in a file, if one is named. Returns the exit status of the latest run.
   */
  run(commandFile?: string): number {
    const { session } = this;
    if (commandFile !== undefined) session.input.include(commandFile);
    let status = 0;
    for (let verdict = this.converse(); verdict.action === 'run';) {
      const runner = new Runner(session, () => this.converse());
      verdict = runner.run() ?? this.converse();
      ({ status } = runner);
      this.closeStreams();
    }
    this.closeStreams();
    return status;
  }

  /**
   * Those that `eval` has opened outside a run, and those that an interrupted run has left open.
   */
  private closeStreams(): void {
    const { session } = this;
    session.attempt(() => session.target.runtime.streams.finish());
  }

  private converse(): Verdict {
    const { session } = this;
    for (;;) {
      const line = session.input.next((before) => this.wordsAfter(before));
      if (line === undefined) break;
      const verdict = session.attempt(() =>
        this.execute(trim(line) || (session.input.isTyped ? this.repeatable : '')),
      );
      if (verdict) return verdict;
    }
    this.ranOutOfCommands = true;
    return { action: 'quit' };
  }

  private execute(line: string): Verdict | void {
    if (line === '' || line.startsWith('#')) return undefined;
    this.repeatable = '';
    const [word] = /^\w+|[^ \t]+/.exec(line) ?? [''];
    const command = commandNamed(word);
    if (command.repeats) this.repeatable = command.name;
    return command.run(this.session, trim(line.slice(word.length)));
  }

  private wordsAfter(before: string): readonly string[] {
    const { map, frame, target } = this.session;
    const word = /\w+/.exec(before)?.[0];
    const command = word === undefined ? undefined : commandsMatching(word).at(0);
    if (!command || command.name === 'help') return COMMANDS.map(({ name }) => name);
    const locals = frame?.block.locals.slice(0, frame.block.parameterCount) ?? [];
    return (
      command.words ?? [
        ...[...locals, ...map.functions].map(({ name }) => name),
        ...target.runtime.globals.names(),
      ]
    );
  }
}
