import { AwkError } from '../../../runtime/errors';
import type { Verdict } from '../runner';
import type { Session } from '../session';
import { expansions, unquoted } from '../words';
import type { Command, CommandGroup } from './command';
import { DATA } from './data';
import { FRAMES, RUNNING } from './running';
import { LOOKING } from './looking';
import { STOPPING } from './stopping';

const GENERAL: CommandGroup = {
  title: 'The debugger',
  commands: [
    {
      name: 'source',
      usage: 'FILE',
      help: 'run the commands in FILE',
      run: (session, argument) => session.input.include(unquoted(argument)),
    },
    {
      name: 'help',
      aliases: ['h'],
      usage: '[COMMAND]',
      help: 'list the commands, or explain one',
      run: help,
    },
    { name: 'quit', aliases: ['q', 'exit'], help: 'leave the debugger', run: quit },
  ],
};

/** Every command. The help and the man page are made from this table. */
export const COMMAND_GROUPS: readonly CommandGroup[] = [
  RUNNING,
  STOPPING,
  DATA,
  FRAMES,
  LOOKING,
  GENERAL,
];
export const COMMANDS: readonly Command[] = COMMAND_GROUPS.flatMap(({ commands }) => commands);

const ONLY_IN_GAWK = ['commands', 'end', 'silent', 'option', 'return', 'save'];

export function commandsMatching(word: string): Command[] {
  const names = expansions(
    word,
    COMMANDS.map(({ name }) => name),
  );
  const aliased = COMMANDS.filter(({ aliases }) => aliases?.includes(word));
  return aliased.length > 0 ? aliased : COMMANDS.filter(({ name }) => names.includes(name));
}

export function commandNamed(word: string): Command {
  const matches = commandsMatching(word);
  if (matches.length === 1) return matches[0];
  if (matches.length > 1)
    throw new AwkError(`\`${word}' is ambiguous: ${matches.map(({ name }) => name).join(', ')}`);
  throw new AwkError(
    ONLY_IN_GAWK.includes(word)
      ? `gawk's command \`${word}' is not supported`
      : `unknown command \`${word}': try \`help'`,
  );
}

export function spellCommand({ name, aliases = [], usage }: Command): string {
  return [name, ...aliases].join(', ') + (usage ? ` ${usage}` : '');
}

function help(session: Session, argument: string): void {
  const width = Math.max(...COMMANDS.map((command) => spellCommand(command).length));
  const explain = (command: Command): string =>
    `  ${spellCommand(command).padEnd(width)} ${command.help}`;
  if (argument === '')
    return session.say(
      ...COMMAND_GROUPS.flatMap(({ title, commands }) => [`${title}:`, ...commands.map(explain)]),
    );
  const command = commandNamed(argument);
  session.say(
    explain(command),
    ...(command.words ? [`  It knows: ${command.words.join(' ')}`] : []),
  );
}

function quit(session: Session): Verdict | undefined {
  return session.target.state !== 'running' ||
    session.input.confirm('The program is running. Exit anyway')
    ? { action: 'quit' }
    : undefined;
}
