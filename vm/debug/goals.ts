// What ends a run that a stepping command has resumed, unless a breakpoint or a watchpoint comes first.
import { Op } from '../../compiler/bytecode/opcodes';
import type { Cell } from '../../runtime/values/cell';
import type { CallStack, Frame } from './call-stack';
import type { CodeMap, SourceLine, StopPoint } from './code-map';
import type { Target } from './target';
import { describeValue, peek } from './values';

export interface Goal {
  /** Is asked before each instruction. */
  isReached(frame: Frame, point: StopPoint | undefined): boolean;
  /** What to say on arrival, before the place. */
  readonly report?: () => string;
  readonly showsInstruction?: boolean;
}

export interface Stride {
  readonly count: number;
  readonly entersCalls: boolean;
}

export function stepLines(
  start: Frame,
  calls: CallStack,
  map: CodeMap,
  { count, entersCalls }: Stride,
): Goal {
  let from = start;
  let line: SourceLine = map.lineAt(start.pc);
  return {
    isReached(frame, point) {
      if (!point || (!entersCalls && isInCallFrom(from, frame, calls))) return false;
      if (
        frame === from &&
        point.source === line.source &&
        point.line === line.line &&
        !point.startsRule
      )
        return false;
      [from, line] = [frame, point];
      return --count === 0;
    },
  };
}

export function stepInstructions(
  start: Frame,
  calls: CallStack,
  { count, entersCalls }: Stride,
): Goal {
  let from = start;
  return {
    showsInstruction: true,
    isReached(frame) {
      if (!entersCalls && isInCallFrom(from, frame, calls)) return false;
      from = frame;
      return --count === 0;
    },
  };
}

/** Is also reached when the frame is left. */
export function reachPoint(
  start: Frame,
  calls: CallStack,
  isWanted: (point: StopPoint, frame: Frame) => boolean,
): Goal {
  return {
    isReached: (frame, point) =>
      point !== undefined && (!calls.isAlive(start) || isWanted(point, frame)),
  };
}

export function leaveFunction(callee: Frame, { calls, program, execution }: Target): Goal {
  const { numbers, references } = execution.machine.stack;
  let report = '';
  return {
    report: () => report,
    isReached(frame) {
      if (frame === callee && program.code[frame.pc] === Op.Return) {
        const value =
          frame.block.returns === 'number'
            ? numbers[frame.sp - 1]
            : peek(references[frame.sp - 1] as Cell);
        report = `Returned value = ${describeValue(value ?? null)}\n`;
      }
      return !calls.isAlive(callee);
    },
  };
}

/** BEGINFILE and ENDFILE run on top of the main rules too, but nothing has called them. */
function isInCallFrom(caller: Frame, frame: Frame, calls: CallStack): boolean {
  return frame !== caller && frame.block.returns !== undefined && calls.isAlive(caller);
}
