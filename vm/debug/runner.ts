import { Op } from '../../compiler/bytecode/opcodes';
import type { Block } from '../../compiler/bytecode/program';
import { AwkError, FATAL_STATUS } from '../../runtime/errors';
import type { Cell } from '../../runtime/values/cell';
import { Tracer } from '../trace';
import type { Breakpoint, Watchpoint } from './breakpoints';
import type { CodeMap, SourceLine, StopPoint } from './code-map';
import { describeReferred, spellReference } from './references';
import type { Session } from './session';
import type { CallStack, Frame, Target } from './target';
import { describeValue, peek } from './values';

/**
 * How a command ends the dialogue at a stop. Without a goal, a resumed program runs to the next
 * breakpoint.
 */
export type Verdict =
  { readonly action: 'run' | 'quit' } | { readonly action: 'resume'; readonly goal?: Goal };

/** Unwinds a run that the user gives up. */
class Abandoned {
  constructor(readonly verdict: Verdict) {}
}

const INTERRUPTED_STATUS = 130;

/** Runs the program once, and stops it where the user wants. */
export class Runner {
  /** The exit status, once the run is over. */
  status = 0;
  private readonly tracer: Tracer;
  private goal: Goal | undefined;
  private shownFrame: Frame | undefined;
  private shownPhase: Block | undefined;

  /** `converse` takes commands until one has a verdict. */
  constructor(
    private readonly session: Session,
    private readonly converse: () => Verdict,
  ) {
    if (session.target.state !== 'new') session.renewTarget();
    this.tracer = new Tracer(session.target.execution.machine, session.host.printer);
  }

  /** Returns the verdict that has ended the run early, if one has. */
  run(): Verdict | undefined {
    const { session } = this;
    const { target } = session;
    this.resetTriggers();
    session.select(undefined);
    session.say('Starting program:');
    target.state = 'running';
    target.execution.machine.observer = (pc, base, sp) => this.observe(pc, base, sp);
    try {
      const status = session.host.interruptibly(() => target.execution.run());
      if (status === undefined)
        this.fail('\nInterrupted. The program cannot go on from here.\n', INTERRUPTED_STATUS);
      else this.end(status);
    } catch (thrown) {
      if (thrown instanceof Abandoned) return thrown.verdict;
      if (!(thrown instanceof AwkError)) throw thrown;
      this.fail(`error: ${thrown.message}\n`, FATAL_STATUS);
    }
    return undefined;
  }

  private resetTriggers(): void {
    const {
      triggers: { breakpoints, watchpoints },
      target,
    } = this.session;
    for (const breakpoint of breakpoints.values()) breakpoint.hits = 0;
    for (const watchpoint of watchpoints.values()) {
      const { reference, frame, number } = watchpoint;
      // A variable that `eval` has made is gone with its run.
      if (frame || ('name' in reference && !target.hasVariable(reference.name, undefined)))
        watchpoints.delete(number);
      else watchpoint.value = describeReferred(reference, target, undefined);
    }
  }

  private end(status: number): void {
    const { session } = this;
    this.status = status;
    session.target.state = 'ended';
    session.target.calls.clear();
    session.select(undefined);
    session.say(`Program exited normally with exit value: ${status}`);
  }

  /** The frames stay as they were, for the user to look at. */
  private fail(message: string, status: number): void {
    const { session } = this;
    const { top } = session.target.calls;
    this.status = status;
    session.target.state = 'failed';
    session.select(top);
    session.write('');
    session.host.writeError(message);
    if (top)
      session.say(session.describePlace(top), session.describeLine(session.map.lineAt(top.pc)));
    session.say(`Program exited abnormally with exit value: ${status}`);
  }

  private observe(pc: number, base: number, sp: number): void {
    const { session, goal } = this;
    const frame = session.target.calls.follow(pc, base, sp);
    const point = session.map.pointAt(pc);
    const changes = point ? this.changes(frame) : '';
    if (changes) this.stop(frame, changes);
    // A step from a watchpoint's stop leaves this line, whatever breakpoint is on it.
    const breakpoint =
      point && !(changes && this.goal)
        ? session.triggers.hit(point, (trigger) => this.holds(trigger, frame))
        : undefined;
    if (breakpoint) this.stop(frame, `Breakpoint ${breakpoint.number}, `);
    else if (!changes && goal?.isReached(frame, point))
      this.stop(frame, goal.report?.() ?? '', goal.showsInstruction);
    if (session.isTracing) session.write(this.tracer.next(pc, sp));
  }

  /** The report of the watchpoints that ask for a stop. */
  private changes(frame: Frame): string {
    const { session } = this;
    const {
      target,
      triggers: { watchpoints },
    } = session;
    let report = '';
    for (const watchpoint of watchpoints.values()) {
      const { number, reference, frame: home, value: old } = watchpoint;
      if (home && !target.calls.isAlive(home)) {
        session.say(`Watchpoint ${number} deleted because parameter is out of scope.`);
        watchpoints.delete(number);
        continue;
      }
      watchpoint.value = describeReferred(reference, target, home);
      if (watchpoint.value === old || !this.holds(watchpoint, home ?? frame)) continue;
      report += `Watchpoint ${number}: ${spellReference(reference)}\n  Old value: ${old}\n  New value: ${watchpoint.value}\n`;
    }
    return report;
  }

  /** A condition that fails with an error holds, so that the user gets to mend it. */
  private holds({ condition }: Breakpoint | Watchpoint, frame: Frame): boolean {
    return (
      condition === undefined ||
      (this.session.attempt(() => this.session.evaluate(condition, frame).isTrue()) ?? true)
    );
  }

  private stop(frame: Frame, reason: string, showsInstruction = false): void {
    const { session } = this;
    const phase = session.target.calls.frames.findLast(({ block }) => !block.returns)?.block;
    if (phase && phase !== this.shownPhase)
      session.say(`Stopping in ${phase.name === 'main' ? 'Rule' : phase.name} ...`);
    const staysInRules = !frame.block.returns && !this.shownFrame?.block.returns;
    if (reason || !(frame === this.shownFrame || staysInRules))
      session.say(reason + session.describePlace(frame));
    session.say(session.describeLine(session.map.lineAt(frame.pc)));
    if (showsInstruction && !session.isTracing)
      session.say(this.tracer.instruction(frame.pc, frame.sp));
    [this.shownPhase, this.shownFrame] = [phase, frame];
    session.select(frame);
    session.showDisplays();

    const verdict = this.converse();
    if (verdict.action !== 'resume') throw new Abandoned(verdict);
    this.goal = verdict.goal;
  }
}

/**
 * What ends a run that a stepping command has resumed, unless a breakpoint or a watchpoint comes
 * first.
 */
export interface Goal {
  /** Is asked before each instruction. */
  isReached(frame: Frame, point: StopPoint | undefined): boolean;
  /** What to say on arrival, before the place. */
  readonly report?: () => string;
  readonly showsInstruction?: boolean;
}

interface Stride {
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
