// The commands that run the program, and those that move among its frames.
import { AwkError } from '../../../runtime/errors';
import {
  type Goal,
  leaveFunction,
  reachPoint,
  stepInstructions,
  stepLines,
  type Verdict,
} from '../runner';
import type { Session } from '../session';
import type { Frame } from '../target';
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

export const FRAMES: CommandGroup = {
  title: 'Calls',
  commands: [
    {
      name: 'backtrace',
      aliases: ['bt', 'where'],
      usage: '[N]',
      help: 'list the calls, or the innermost N',
      run: backtrace,
    },
    {
      name: 'frame',
      aliases: ['f'],
      usage: '[N]',
      help: 'select frame N, and show where it is',
      run: selectByNumber,
    },
    {
      name: 'up',
      usage: '[N]',
      help: 'select the caller',
      run: (session, argument) => move(session, -integerIn(argument, { absent: 1 })),
    },
    {
      name: 'down',
      usage: '[N]',
      help: 'select the callee',
      run: (session, argument) => move(session, integerIn(argument, { absent: 1 })),
    },
  ],
};

/** A negative count asks for the outermost frames. */
function backtrace(session: Session, argument: string): void {
  session.selectedFrame();
  const count = integerIn(argument, { least: -Infinity, absent: Infinity });
  const frames = [...session.target.calls.frames].reverse();
  for (const frame of count < 0 ? frames.slice(count) : frames.slice(0, count))
    session.say(session.describeFrame(frame));
}

function selectByNumber(session: Session, argument: string): void {
  const outermost = session.target.calls.frames.length - 1;
  const number = integerIn(argument, {
    least: 0,
    absent: outermost - session.selectedFrame().depth,
  });
  if (number > outermost)
    throw new AwkError(`there is no frame ${number}: the outermost is ${outermost}`);
  select(session, outermost - number);
}

function move(session: Session, inwards: number): void {
  const depth = session.selectedFrame().depth + inwards;
  select(session, Math.max(0, Math.min(depth, session.target.calls.frames.length - 1)));
}

function select(session: Session, depth: number): void {
  const frame = session.target.calls.frames[depth];
  session.select(frame);
  session.say(session.describeFrame(frame), session.describeLine(session.map.lineAt(frame.pc)));
}
