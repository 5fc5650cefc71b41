import { AwkError } from '../../../runtime/errors';
import type { Breakpoint } from '../breakpoints';
import { describeReferred, spellReference } from '../references';
import { type Session, signatureOf } from '../session';
import { expansions } from '../words';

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

export const INFO_TOPICS = Object.keys(TOPICS);

export function info(session: Session, argument: string): void {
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
