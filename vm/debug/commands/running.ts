import { AwkError } from '../../../runtime/errors';
import type { Frame } from '../call-stack';
import { type Goal, leaveFunction, reachPoint, stepInstructions, stepLines } from '../goals';
import type { Verdict } from '../runner';
import type { Session } from '../session';
import { integerIn } from '../words';
import type { Command, CommandGroup } from './command';

export const RUNNING: CommandGroup = {
  title: 'Running',
  commands: [
    { name: 'run', aliases: ['r'], help: 'start the program, or start it again', run: start },
    {
      name: 'continue',
      aliases: ['c'],
      usage: '[N]',
      repeats: true,
      help: 'go on, passing this breakpoint N times',
      run: resume,
    },
    {
      name: 'step',
      aliases: ['s'],
      usage: '[N]',
      repeats: true,
      help: 'run to the next line, into calls',
      run: byLines(true),
    },
    {
      name: 'next',
      aliases: ['n'],
      usage: '[N]',
      repeats: true,
      help: 'run to the next line, over calls',
      run: byLines(false),
    },
    {
      name: 'stepi',
      aliases: ['si'],
      usage: '[N]',
      repeats: true,
      help: 'run one instruction, into calls',
      run: byInstructions(true),
    },
    {
      name: 'nexti',
      aliases: ['ni'],
      usage: '[N]',
      repeats: true,
      help: 'run one instruction, over calls',
      run: byInstructions(false),
    },
    { name: 'finish', help: 'run until the selected function returns', run: finish },
    {
      name: 'until',
      aliases: ['u'],
      usage: '[PLACE]',
      help: 'run to a later line, or to PLACE',
      run: until,
    },
  ],
};

function start(session: Session, argument: string): Verdict | undefined {
  if (argument !== '')
    throw new AwkError("`run' takes no arguments: give the input files on the command line");
  return session.target.state !== 'running' ||
    session.input.confirm('The program is running. Restart it from the beginning')
    ? { action: 'run' }
    : undefined;
}

function resume(session: Session, argument: string): Verdict {
  const point = session.map.pointAt(runningFrame(session).pc);
  if (argument !== '') {
    const count = integerIn(argument);
    const breakpoints = point ? session.triggers.breakpointsAt(point) : [];
    if (breakpoints.length === 0)
      throw new AwkError('the program is not at a breakpoint, so there is none to pass');
    for (const breakpoint of breakpoints) breakpoint.hitsToIgnore = count;
  }
  return { action: 'resume' };
}

function byLines(entersCalls: boolean): Command['run'] {
  return (session, argument) =>
    towards(
      stepLines(runningFrame(session), session.target.calls, session.map, {
        count: integerIn(argument, { absent: 1 }),
        entersCalls,
      }),
    );
}

function byInstructions(entersCalls: boolean): Command['run'] {
  return (session, argument) =>
    towards(
      stepInstructions(runningFrame(session), session.target.calls, {
        count: integerIn(argument, { absent: 1 }),
        entersCalls,
      }),
    );
}

function finish(session: Session): Verdict {
  runningFrame(session);
  const frame = session.selectedFrame();
  if (!frame.block.returns)
    throw new AwkError("`finish' needs a function, and the selected frame is that of the rules");
  session.say(`Run until return from ${session.describeFrame(frame)}`);
  return towards(leaveFunction(frame, session.target));
}

function until(session: Session, argument: string): Verdict {
  const {
    map,
    target: { calls },
  } = session;
  const here = runningFrame(session);
  const { source, line } = map.lineAt(here.pc);
  if (argument === '')
    return towards(
      reachPoint(
        here,
        calls,
        (point, frame) => frame === here && (point.source !== source || point.line > line),
      ),
    );
  const points = map.findPoints(argument, session.source);
  return towards(reachPoint(here, calls, (point) => points.includes(point)));
}

function runningFrame(session: Session): Frame {
  const { state, calls } = session.target;
  if (state === 'failed') throw new AwkError("the program cannot go on: start it again with `run'");
  return calls.top ?? session.selectedFrame();
}

function towards(goal: Goal): Verdict {
  return { action: 'resume', goal };
}
