import type { Block, Program } from '../compiler/bytecode/program';
import { builtinNamed, ROUTINE_NAMES } from '../compiler/bytecode/routines';
import { SourceMap } from '../compiler/source';
import type { Phase } from '../compiler/syntax/ast';
import { AwkError, type ErrorPlace, FATAL_STATUS, InputError } from '../runtime/errors';
import type { RunningProgram, RuntimeOptions } from '../runtime/host';
import { Runtime } from '../runtime/runtime';
import type { Cell } from '../runtime/values/cell';
import { createInterpreter } from './interpreter';
import { Machine } from './machine';
import { LazySharing, type ParallelOptions } from './parallel/sharing';
import type { Control } from './routines';
import { type Interpret, type TierOptions, Tiers } from './tiers';

export interface RunOptions extends RuntimeOptions, TierOptions {
  /** Without this, the run stays on one thread. */
  readonly parallel?: ParallelOptions;
}

/** Thrown to unwind both tiers. They are no errors, so no stack trace is collected. */
const EXIT = Symbol('exit');
const NEXT = Symbol('next');

/** One run of a program: BEGIN, the records, END, and the ways to leave them early. */
export class Execution implements RunningProgram, Control {
  readonly dialect: Program['dialect'];
  readonly utf8: boolean;
  readonly bignum: boolean;
  readonly facts: Program['facts'];
  readonly numberCount: number;
  readonly extensionIds: readonly string[];
  readonly runtime: Runtime;
  readonly machine: Machine;
  readonly tiers: Tiers;
  private readonly interpret: Interpret;
  private readonly sharing: LazySharing | undefined;
  private phase: Phase | undefined;
  private status = 0;
  /** The one whose instruction is to blame for an error. */
  running: Machine;
  readonly task: Control['task'];

  /**
   * For the rules of a task, `beforeLink` puts arrays of its own into the globals,
   * and returns their routines.
   */
  constructor(
    readonly program: Program,
    readonly options: RunOptions,
    beforeLink?: (runtime: Runtime) => Control['task'],
  ) {
    ({
      dialect: this.dialect,
      utf8: this.utf8,
      bignum: this.bignum,
      facts: this.facts,
      extensions: this.extensionIds,
    } = program);
    this.numberCount = program.numbers.length;
    this.runtime = new Runtime(this, options);
    this.task = beforeLink?.(this.runtime);
    this.runtime.input.sharing = this.sharing =
      options.parallel && new LazySharing(this, options.parallel);
    this.running = this.machine = new Machine(program, this.runtime, this);
    for (const [name, count] of program.facts.wantedPieces)
      this.runtime.globals.array(name).wantedPieces = count;
    this.tiers = new Tiers(this.machine, (block, frame) => this.interpret(block, frame), options);
    this.interpret = createInterpreter(this.machine, this.tiers);
  }

  /** Returns the exit status. Whatever was printed is written out even if this throws. */
  run(): number {
    return this.runAs(() => {
      if (this.runUntilExit('BEGIN')) this.runUntilExit('main');
      this.sharing?.stop();
      this.runUntilExit('END');
      this.runtime.inputFormat?.finish();
    });
  }

  /** As `run`, with other steps in place of the usual phases. */
  runAs(steps: () => void): number {
    const { runtime } = this;
    try {
      for (const { name, value } of this.options.assignments ?? [])
        runtime.assignFromCommandLine(name, value);
      runtime.extensions?.load();
      runtime.context.bignum?.startProgram();
      steps();
      runtime.progress?.finish();
    } catch (error) {
      const failure = this.explain(error);
      this.sharing?.stop();
      this.finishQuietly();
      throw failure;
    }
    const unclosed = runtime.lint ? runtime.streams.openCommands() : [];
    runtime.finish(this.status);
    if (unclosed.length > 0) this.warnOfUnclosed(unclosed);
    return this.status;
  }

  /** Returns false if the rules called `exit`. */
  runUntilExit(phase: Phase): boolean {
    try {
      this.runRules(phase);
      return true;
    } catch (thrown) {
      if (thrown !== EXIT) throw thrown;
      this.machine.stack.top = 0;
      return false;
    }
  }

  get isReadingRecords(): boolean {
    return this.phase === 'main';
  }

  get isBetweenFiles(): boolean {
    return this.phase === 'BEGINFILE' || this.phase === 'ENDFILE';
  }

  hasRules(phase: Phase): boolean {
    return this.program.phases[phase] !== undefined;
  }

  runRules(phase: Phase): void {
    const block = this.program.phases[phase];
    if (!block) return;
    const { machine, phase: outer } = this;
    const {
      pc,
      stack: { top },
    } = machine;
    this.phase = phase;
    while (!this.ranToEnd(block, top) && phase === 'main');
    this.phase = outer;
    machine.pc = pc;
    machine.stack.top = top;
  }

  call(name: string, args: readonly Cell[]): Cell {
    const { machine } = this;
    const { pc, stack } = machine;
    const index = machine.functionNamed(name, args.length);
    if (index === undefined) return this.callExtension(machine.extensionResult, name, args);
    const block = this.program.functions[index];
    const frame = stack.top;
    machine.placeArguments(block, frame, args);
    const native = this.tiers.nativeFunction(index, frame);
    if (native) native(frame);
    else this.interpret(block, frame);
    stack.top = frame;
    machine.pc = pc;
    return stack.references[frame] as Cell;
  }

  callExtension(result: Cell, name: string, args: readonly Cell[]): Cell {
    const callee = this.runtime.extensions?.functions.get(
      name.startsWith('awk::') ? name.slice(5) : name,
    );
    if (callee) return callee(result, args);
    if (this.dialect === 'gawk' && builtinNamed(name)?.yields)
      return result.bind(this.call(name, args));
    throw new AwkError(`function \`${name}' is not defined`);
  }

  functions(): Map<string, 'user' | 'builtin'> {
    const functions = new Map<string, 'user' | 'builtin'>();
    for (const builtin of ROUTINE_NAMES.map((name) => builtinNamed(name))) {
      if (builtin && !builtin.yields && (this.dialect === 'gawk' || !builtin.isGawkOnly))
        functions.set(builtin.name, 'builtin');
    }
    for (const { name } of this.program.functions)
      if (!name.includes('/')) functions.set(name, 'user');
    return functions;
  }

  place(): ErrorPlace | undefined {
    const { program, pc } = this.running;
    if (pc < 0) return undefined;
    const { source, line } = new SourceMap([...program.sources]).locate(program.positions[pc]);
    return { source, line };
  }

  exit(status: number | undefined): never {
    if (status !== undefined) this.status = status & 255;
    throw EXIT;
  }

  abandonRecord(skipFile: boolean): never {
    const { phase } = this;
    if (phase !== 'main' && !(skipFile && phase === 'BEGINFILE')) {
      throw new AwkError(
        `\`${skipFile ? 'nextfile' : 'next'}' cannot be called from ${phase ?? 'here'}`,
      );
    }
    if (skipFile) this.runtime.input.skipFile();
    throw NEXT;
  }

  /** Returns false if a function left the rules with `next` or `nextfile`. */
  private ranToEnd(block: Block, frame: number): boolean {
    try {
      this.interpret(block, frame);
      return true;
    } catch (thrown) {
      if (thrown !== NEXT) throw thrown;
      return false;
    }
  }

  private explain(error: unknown): unknown {
    // V8 reports its own limits, on the stack, strings and buffers, with this one class.
    const failure =
      error instanceof RangeError
        ? new AwkError(`a limit of the JavaScript engine was reached: ${error.message}`)
        : error;
    if (failure instanceof AwkError && !(failure instanceof InputError))
      failure.place ??= this.runtime.place();
    return failure;
  }

  private warnOfUnclosed([first, ...others]: readonly string[]): void {
    // No line of the program is to blame.
    this.machine.pc = -1;
    this.runtime.lintWarn(
      `the pipe "${first}" was never closed${others.length > 0 ? `, nor ${others.length} more` : ''}`,
      { canBeFatal: false },
    );
  }

  private finishQuietly(): void {
    this.runtime.progress?.hide();
    this.runtime.streams.abandonInput();
    try {
      this.runtime.finish(FATAL_STATUS);
    } catch {
      // The first failure is the one to report; later ones usually follow from it.
    }
  }
}
