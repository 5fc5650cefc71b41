import { AwkError } from '../../../runtime/errors';
import type { Breakpoint } from '../breakpoints';
import type { StopPoint } from '../code-map';
import { describeReferred, spellReference } from '../references';
import type { Session } from '../session';
import { firstWord, integerIn, splitOutside, unquoted } from '../words';
import type { CommandGroup } from './command';

export const STOPPING: CommandGroup = {
  title: 'Stopping',
  commands: [
    {
      name: 'break',
      aliases: ['b'],
      usage: '[PLACE] [if EXPR]',
      help: 'stop at LINE, FILE:LINE or FUNCTION',
      run: (session, argument) => setBreakpoint(session, argument, 'keep'),
    },
    {
      name: 'tbreak',
      aliases: ['t'],
      usage: '[PLACE] [if EXPR]',
      help: 'stop there once',
      run: (session, argument) => setBreakpoint(session, argument, 'del'),
    },
    {
      name: 'watch',
      aliases: ['w'],
      usage: 'VAR [if EXPR]',
      help: 'stop when a variable, element or field changes',
      run: watch,
    },
    {
      name: 'condition',
      usage: 'N [EXPR]',
      help: 'change or drop the condition of point N',
      run: setCondition,
    },
    {
      name: 'ignore',
      usage: 'N COUNT',
      help: 'pass breakpoint N the next COUNT times',
      run: ignore,
    },
    {
      name: 'delete',
      aliases: ['d'],
      usage: '[N | N-M]...',
      help: 'delete these points, or all breakpoints',
      run: remove,
    },
    { name: 'clear', usage: '[PLACE]', help: 'delete the breakpoints at PLACE', run: clear },
    {
      name: 'unwatch',
      usage: '[N]...',
      help: 'delete these watchpoints, or all',
      run: ({ triggers: { watchpoints } }, argument) =>
        chosen(watchpoints, argument, 'watchpoint').forEach(([number]) =>
          watchpoints.delete(number),
        ),
    },
    { name: 'disable', usage: '[N | N-M]...', help: 'turn breakpoints off', run: disable },
    {
      name: 'enable',
      aliases: ['e'],
      usage: '[once|del] [N]...',
      words: ['once', 'del'],
      help: 'turn breakpoints on, perhaps for one stop',
      run: enable,
    },
  ],
};

/** The entries that a list of numbers and ranges names, or all if it is empty. */
export function chosen<Item>(
  items: ReadonlyMap<number, Item>,
  list: string,
  noun: string,
): [number, Item][] {
  if (list === '') return [...items];
  return splitOutside(list, /[ \t,]/).flatMap((word) => {
    const [, low = word, high = low] = /^(\d+)-(\d+)$/.exec(word) ?? [];
    const [first, last] = [integerIn(low), integerIn(high)];
    const found = [...items].filter(([number]) => number >= first && number <= last);
    if (found.length === 0) throw new AwkError(`there is no ${noun} ${word}`);
    return found;
  });
}

function setBreakpoint(
  session: Session,
  argument: string,
  disposition: Breakpoint['disposition'],
): void {
  const [place, rest] = /^("|if\b)/.test(argument) ? ['', argument] : firstWord(argument);
  const points = pointsAt(session, place);
  const number = session.triggers.addBreakpoint(
    points,
    disposition,
    conditionAt(session, rest, points),
  );
  session.say(
    `Breakpoint ${number} set at file \`${points[0].source.name}', line ${points[0].line}`,
  );
}

function pointsAt(session: Session, place: string): StopPoint[] {
  const { map } = session;
  if (place !== '') return map.findPoints(place, session.source);
  if (!session.frame) throw new AwkError('say where: LINE, FILE:LINE or FUNCTION');
  const point = map.pointAt(session.frame.pc);
  return point
    ? [point]
    : map.findPoints(
        String(map.lineAt(session.frame.pc).line),
        map.lineAt(session.frame.pc).source,
      );
}

/**
 * Refuses a misspelt condition now, not when the breakpoint is reached. Without `points`, it may
 * see the locals of any function.
 */
function conditionAt(
  session: Session,
  text: string,
  points?: readonly StopPoint[],
): string | undefined {
  if (text === '') return undefined;
  const condition = unquoted(text.replace(/^if\b[ \t]*/, ''));
  const locals = (points?.map(({ block }) => block) ?? session.map.functions).flatMap((block) =>
    block.locals.map(({ name }) => name),
  );
  for (const name of session.snippet(condition, 'expression').names)
    if (!locals.includes(name)) session.target.variable(name, undefined);
  return condition;
}

function watch(session: Session, argument: string): void {
  const { target } = session;
  const [text, rest] = firstWord(argument);
  const reference = session.reference(text);
  const frame =
    'name' in reference && target.local(reference.name, session.frame) ? session.frame : undefined;
  const value = describeReferred(reference, target, frame);
  const number = session.triggers.addWatchpoint({
    reference,
    frame,
    value,
    condition: conditionAt(session, rest),
  });
  session.say(`Watchpoint ${number}: ${spellReference(reference)}`);
}

function setCondition(session: Session, argument: string): void {
  const [number, rest] = firstWord(argument);
  const trigger = session.triggers.numbered(integerIn(number));
  trigger.condition = conditionAt(session, rest, 'points' in trigger ? trigger.points : undefined);
}

function ignore(session: Session, argument: string): void {
  const [number, count] = firstWord(argument);
  const breakpoint = session.triggers.numbered(integerIn(number));
  if (!('points' in breakpoint)) throw new AwkError(`${number} is a watchpoint, not a breakpoint`);
  breakpoint.hitsToIgnore = integerIn(count, { least: 0 });
  session.say(`Will ignore next ${count} crossing(s) of breakpoint ${number}.`);
}

function remove(session: Session, argument: string): void {
  const { breakpoints, watchpoints } = session.triggers;
  if (argument === '') {
    if (breakpoints.size > 0 && session.input.confirm('Delete all breakpoints'))
      breakpoints.clear();
    return;
  }
  for (const [number] of chosen(
    new Map<number, unknown>([...breakpoints, ...watchpoints]),
    argument,
    'breakpoint or watchpoint',
  )) {
    breakpoints.delete(number);
    watchpoints.delete(number);
  }
}

function clear(session: Session, argument: string): void {
  const { triggers } = session;
  const points = pointsAt(session, argument);
  const numbers = new Set(
    points.flatMap((point) => triggers.breakpointsAt(point).map(({ number }) => number)),
  );
  if (numbers.size === 0)
    throw new AwkError(
      `there is no breakpoint at line ${points[0].line} of \`${points[0].source.name}'`,
    );
  for (const number of numbers) triggers.breakpoints.delete(number);
  session.say(`Deleted breakpoint ${[...numbers].join(', ')}`);
}

function disable({ triggers }: Session, argument: string): void {
  for (const [, breakpoint] of chosen(triggers.breakpoints, argument, 'breakpoint'))
    breakpoint.isEnabled = false;
}

function enable({ triggers }: Session, argument: string): void {
  const [word, rest] = firstWord(argument);
  const disposition = word === 'once' ? 'dis' : word === 'del' ? 'del' : 'keep';
  for (const [, breakpoint] of chosen(
    triggers.breakpoints,
    disposition === 'keep' ? argument : rest,
    'breakpoint',
  )) {
    breakpoint.isEnabled = true;
    breakpoint.disposition = disposition;
  }
}
