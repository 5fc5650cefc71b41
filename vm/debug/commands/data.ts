import { AwkError } from '../../../runtime/errors';
import { quoteString } from '../../../runtime/text/escapes';
import { AwkArray } from '../../../runtime/values/arrays/array';
import { decided } from '../../../runtime/values/arrays/untyped';
import { describeReferred, isReference, lookUp, spellReference } from '../references';
import type { Session } from '../session';
import { describeValue } from '../values';
import { splitOutside, trim, unquoted } from '../words';
import type { CommandGroup } from './command';
import { chosen } from './stopping';

export const DATA: CommandGroup = {
  title: 'Data',
  commands: [
    {
      name: 'print',
      aliases: ['p'],
      usage: 'EXPR | @ARRAY, ...',
      help: 'show values, or all elements of an array',
      run: print,
    },
    {
      name: 'printf',
      usage: 'FORMAT, EXPR, ...',
      help: 'show values by a format',
      run: printFormatted,
    },
    {
      name: 'set',
      usage: 'VAR = EXPR',
      help: 'assign to a variable, element or field, named ones too',
      run: assign,
    },
    {
      name: 'eval',
      usage: 'STATEMENTS',
      help: 'run awk code in the selected frame',
      run: (session, argument) => execute(session, unquoted(argument)),
    },
    { name: 'display', usage: '[EXPR]', help: 'show a value at every stop', run: display },
    {
      name: 'undisplay',
      usage: '[N]...',
      help: 'no longer show these values, or any',
      run: ({ displays }, argument) =>
        chosen(displays, argument, 'display').forEach(([number]) => displays.delete(number)),
    },
  ],
};

function print(session: Session, argument: string): void {
  if (argument === '') throw new AwkError("say what to print, as in `print NR, $1, @ARGV'");
  // As in gawk, blanks may separate variables too.
  const items = splitOutside(argument, /,/).flatMap((expression) => {
    const words = splitOutside(expression, /[ \t]/);
    return words.every((word) => isReference(word.replace(/^@/, ''))) ? words : [expression];
  });
  for (const item of items) session.attempt(() => printItem(session, item));
}

function printItem(session: Session, item: string): void {
  if (!item.startsWith('@') || !isReference(item.slice(1)))
    return session.say(session.equation(item));
  const reference = session.reference(item.slice(1));
  const value = lookUp(reference, session.target, session.frame)?.value;
  if (!(value instanceof AwkArray))
    throw new AwkError(`\`${spellReference(reference)}' is not an array`);
  printElements(session, spellReference(reference), value);
}

function printElements(session: Session, name: string, array: AwkArray): void {
  if (array.size === 0) session.say(`array \`${name}' is empty`);
  for (const key of array.keys()) {
    const [element, value] = [`${name}[${quoteString(String(key))}]`, decided(array.get(key))];
    if (value instanceof AwkArray) printElements(session, element, value);
    else session.say(`${element} = ${describeValue(value)}`);
  }
}

function printFormatted(session: Session, argument: string): void {
  if (argument === '') throw new AwkError("`printf' needs a format");
  session.write(session.evaluate(`sprintf(${argument})`).toString());
}

function assign(session: Session, argument: string): void {
  const [place = ''] = splitOutside(argument, /=/);
  const value = /^[ \t]*=(.+)/.exec(argument.slice(place.length))?.[1];
  if (value === undefined) throw new AwkError("say what to assign, as in `set x = 42'");
  const reference = session.reference(place);
  if ('name' in reference) session.target.variable(reference.name, session.frame);
  execute(session, `${spellReference(reference)} = ${trim(value)}`);
  session.say(
    `${spellReference(reference)} = ${describeReferred(reference, session.target, session.frame)}`,
  );
}

function execute(session: Session, statements: string): void {
  const { target, triggers } = session;
  session.snippet(statements, 'statements').run(session.frame);
  target.runtime.streams.flush();
  // A change that the user has made is no reason to stop.
  for (const watchpoint of triggers.watchpoints.values()) {
    const { reference, frame } = watchpoint;
    if (!frame || target.calls.isAlive(frame))
      watchpoint.value = describeReferred(reference, target, frame);
  }
}

function display(session: Session, argument: string): void {
  if (argument === '') return session.showDisplays();
  const equation = session.equation(argument);
  session.displays.set(++session.displayCount, argument);
  session.say(`${session.displayCount}: ${equation}`);
}
