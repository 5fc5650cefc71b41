import { AwkError } from '../../../runtime/errors';
import type { Session } from '../session';
import { integerIn } from '../words';
import type { CommandGroup } from './command';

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
