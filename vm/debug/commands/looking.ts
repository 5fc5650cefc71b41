import { describeProgram } from '../../../compiler/listing/description';
import { ListingPrinter } from '../../../compiler/listing/printer';
import { AwkError } from '../../../runtime/errors';
import type { Session } from '../session';
import { unquoted } from '../words';
import type { CommandGroup } from './command';
import { info, INFO_TOPICS } from './info';

const LIST_SIZE = 15;

export const LOOKING: CommandGroup = {
  title: 'The program',
  commands: [
    {
      name: 'list',
      aliases: ['l'],
      usage: '[PLACE | N-M | -]',
      repeats: true,
      help: 'show source lines',
      run: list,
    },
    {
      name: 'info',
      aliases: ['i'],
      usage: 'TOPIC',
      words: INFO_TOPICS,
      help: 'list args, locals, variables, break, ...',
      run: info,
    },
    { name: 'dump', usage: '[FILE]', help: 'list the bytecode', run: dump },
    {
      name: 'trace',
      usage: 'on | off',
      words: ['on', 'off'],
      help: 'show each instruction that runs',
      run: trace,
    },
  ],
};

function list(session: Session, argument: string): void {
  const [start, end] = linesToList(session, argument);
  const { source } = session;
  const [first, last] = [Math.max(1, start), Math.min(end, session.map.linesOf(source).length)];
  if (first > last) throw new AwkError(`no more lines in \`${source.name}'`);
  session.listed = { first, last };
  const current = session.frame && session.map.lineAt(session.frame.pc);
  const broken = [...session.triggers.breakpoints.values()]
    .map(({ points }) => points[0])
    .filter((point) => point.source === source);
  for (let line = first; line <= last; line++) {
    const breakMark = broken.some((point) => point.line === line) ? ':b' : '  ';
    const marks = breakMark + (current?.source === source && current.line === line ? '=>' : '');
    session.say(session.describeLine({ source, line }, marks));
  }
}

/** Naming a place makes its file the current one. */
function linesToList(session: Session, argument: string): [first: number, last: number] {
  const { listed, frame, map } = session;
  const from = (first: number): [number, number] => [first, first + LIST_SIZE - 1];
  const around = (line: number): [number, number] => from(Math.max(1, line - (LIST_SIZE >> 1)));
  const here = frame ? map.lineAt(frame.pc).line : 1;
  if (argument === '' || argument === '+') return listed ? from(listed.last + 1) : around(here);
  if (argument === '-') return from((listed?.first ?? here) - LIST_SIZE);
  const [, place = argument, last] = /^(.*\d)[ \t]*[-,][ \t]*(\d+)$/.exec(argument) ?? [];
  const { source, line } = map.findLine(place, session.source);
  session.source = source;
  return last === undefined ? around(line) : [line, Number(last)];
}

function dump(session: Session, argument: string): void {
  const description = describeProgram(session.program);
  if (argument === '') session.write(session.host.printer.program(description));
  else session.host.writeFile(unquoted(argument), new ListingPrinter(false).program(description));
}

function trace(session: Session, argument: string): void {
  if (argument !== 'on' && argument !== 'off') throw new AwkError("say `trace on' or `trace off'");
  session.isTracing = argument === 'on';
}
