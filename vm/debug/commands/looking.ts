// The commands that show the source, the bytecode and the state of the session.
import { describeProgram } from '../../../compiler/listing/description';
import { ListingPrinter } from '../../../compiler/listing/printer';
import { AwkError } from '../../../runtime/errors';
import type { Breakpoint } from '../breakpoints';
import { describeReferred, spellReference } from '../references';
import { type Session, signatureOf } from '../session';
import { expansions, unquoted } from '../words';
import type { CommandGroup } from './command';

const TOPICS: Readonly<Record<string, (session: Session) => string[]>> = {
  args: (session) => orElse(parameters(session).slice(0, argumentCount(session)), 'No arguments.'),
  break: ({ triggers: { breakpoints } }) =>
    breakpoints.size === 0
      ? ['No breakpoints.']
      : [
          'Number  Disp  Enabled  Location',
          '',
          ...[...breakpoints.values()].flatMap(describeBreakpoint),
        ],
  display: ({ displays }) =>
    orElse(
      [...displays].map(([number, expression]) => `${number}:\t${expression}`),
      'No displays.',
    ),
  frame: describeNeighbours,
  functions: ({ map }) =>
    orElse(
      map.functions.map((block) => {
        const { source, line } = map.lineAt(block.start);
        return `${signatureOf(block)} in file \`${source.name}', line ${line}`;
      }),
      'No functions.',
    ),
  locals: (session) => orElse(parameters(session).slice(argumentCount(session)), 'No locals.'),
  source: ({ source, map }) => [
    `Current source file: ${source.name}`,
    `Number of lines: ${map.linesOf(source).length}`,
  ],
  sources: ({ map }) =>
    map.sources.map(
      (source) => `Source file (lines): ${source.name} (${map.linesOf(source).length})`,
    ),
  variables: describeGlobals,
  watch: ({ triggers: { watchpoints } }) =>
    orElse(
      [...watchpoints.values()].flatMap(({ number, reference, condition }) => [
        `${number}:\t${spellReference(reference)}`,
        ...describeCondition(condition),
      ]),
      'No watchpoints.',
    ),
};

const INFO_TOPICS = Object.keys(TOPICS);

function info(session: Session, argument: string): void {
  // People who know gdb ask for `breakpoints` and `watchpoints`.
  const topics = expansions(argument.replace(/points?$/, ''), INFO_TOPICS);
  if (topics.length !== 1)
    throw new AwkError(
      `\`info' needs one of: ${(topics.length > 1 ? topics : INFO_TOPICS).join(', ')}`,
    );
  for (const line of TOPICS[topics[0]](session)) session.say(line);
}

function parameters(session: Session): string[] {
  const { locals, parameterCount } = session.selectedFrame().block;
  return locals.slice(0, parameterCount).map(({ name }) => session.equation(name));
}

/** The parameters that the caller has given no value are the locals. */
function argumentCount(session: Session): number {
  const { block, depth } = session.selectedFrame();
  const caller = session.target.calls.frames[depth - 1];
  return (
    (block.returns && caller
      ? session.argumentCounts.get(session.program.positions[caller.pc])
      : undefined) ?? block.parameterCount
  );
}

function describeBreakpoint({
  number,
  disposition,
  isEnabled,
  points: [{ source, line }],
  hits,
  hitsToIgnore,
  condition,
}: Breakpoint): string[] {
  return [
    `${String(number).padEnd(8)}${disposition.padEnd(6)}${(isEnabled ? 'yes' : 'no').padEnd(9)}file ${source.name}, line #${line}`,
    ...(hits > 0 ? [`\tnumber of hits = ${hits}`] : []),
    ...(hitsToIgnore > 0 ? [`\tignore next ${hitsToIgnore} hit(s)`] : []),
    ...describeCondition(condition),
  ];
}

function describeCondition(condition: string | undefined): string[] {
  return condition === undefined ? [] : [`\tstop condition: ${condition}`];
}

function describeNeighbours(session: Session): string[] {
  const { depth } = session.selectedFrame();
  const neighbours = [
    ['Current frame', depth],
    ['Called by frame', depth - 1],
    ['Caller of frame', depth + 1],
  ] as const;
  return neighbours.flatMap(([title, index]) => {
    const frame = session.target.calls.frames[index];
    return frame ? [`${title}: ${session.describeFrame(frame)}`] : [];
  });
}

function describeGlobals({ target }: Session): string[] {
  return target.runtime.globals
    .names()
    .sort()
    .map((name) => `${name} = ${describeReferred({ name, keys: [] }, target, undefined)}`);
}

function orElse(lines: string[], none: string): string[] {
  return lines.length > 0 ? lines : [none];
}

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
