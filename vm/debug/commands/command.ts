import type { Verdict } from '../runner';
import type { Session } from '../session';

export interface Command {
  readonly name: string;
  /** Besides these, any start of the name will do that fits no other command. */
  readonly aliases?: readonly string[];
  readonly usage?: string;
  readonly help: string;
  /** An empty line at the terminal runs it again. */
  readonly repeats?: true;
  /** What its argument is completed from, if not the names of the program. */
  readonly words?: readonly string[];
  readonly run: (session: Session, argument: string) => Verdict | void;
}

export interface CommandGroup {
  readonly title: string;
  readonly commands: readonly Command[];
}
