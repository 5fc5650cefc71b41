import { decode, type Instruction, Op, specOf } from '../../compiler/bytecode/opcodes';
import type { Block } from '../../compiler/bytecode/program';
import type { SourceMap } from '../../compiler/source';
import type { Machine } from '../machine';
import { Link, NATIVE_FRAME_OVERHEAD, NATIVE_STACK_LIMIT } from '../stack';
import type { Bindings } from './bindings';
import { InstructionTranslator, type Surroundings } from './instructions';
import { bare, type Operand, OperandStack } from './operands';
import { type Construct, endsPath, findConstructs, reachable } from './structure';
import { cacheableGlobals, mayRunOtherCode, narrow } from './variables';

/** What the units of one generated module share. */
export interface Module {
  readonly machine: Machine;
  readonly bindings: Bindings;
  readonly sourceMap: SourceMap;
  callee(index: number): string;
}

const TESTS: Readonly<Partial<Record<Op, string>>> = {
  [Op.JumpLess]: '<',
  [Op.JumpLessEqual]: '<=',
  [Op.JumpGreater]: '>',
  [Op.JumpGreaterEqual]: '>=',
  [Op.JumpEqual]: '===',
};

/** The instructions that neither fail nor warn, and so need not record their line. */
const HARMLESS: ReadonlySet<number> = new Set([
  Op.PushNumber,
  Op.LoadGlobal,
  Op.StoreGlobal,
  Op.AddToGlobal,
  Op.LoadLocal,
  Op.StoreLocal,
  Op.AddToLocal,
  Op.PushConstant,
  Op.PushVariable,
  Op.PushArray,
  Op.PushLocal,
  Op.StoreKeys,
  Op.PushNothing,
  Op.Pop,
  Op.Duplicate,
  Op.Add,
  Op.Subtract,
  Op.Multiply,
  Op.Power,
  Op.Negate,
  Op.ToNumber,
  Op.ToCell,
  Op.AssignNumber,
  Op.AddToCell,
  Op.Call,
  Op.Probe,
]);

/** Translates a range of bytecode into one JavaScript function: an awk function, a loop or the rules of a phase. */
export class Unit implements Surroundings {
  readonly machine: Machine;
  readonly bindings: Bindings;
  readonly operands: OperandStack = new OperandStack((statement) => this.write(statement));
  readonly aboveFrame: string;
  private readonly instructions: readonly Instruction[];
  private readonly cached: ReadonlyMap<number, { isWritten: boolean }>;
  private readonly isLoop: boolean;
  private readonly isRecordStep: boolean;
  private readonly end: number;
  private readonly usedLocals = new Set<number>();
  private readonly lines: string[] = [];
  private readonly open: Construct[] = [];
  private readonly stacksAtTargets = new Map<number, readonly Operand[]>();
  /** The source line that `machine.pc` is known to be in. */
  private knownLine: string | undefined;

  /** Without a `loop` it is the whole block, or of the main rules what they do for one record. */
  constructor(
    private readonly module: Module,
    private readonly block: Block,
    loop?: { readonly start: number; readonly end: number },
  ) {
    ({ machine: this.machine, bindings: this.bindings } = module);
    this.aboveFrame = `frame + ${block.locals.length + block.stackSize + NATIVE_FRAME_OVERHEAD}`;
    this.isLoop = loop !== undefined;
    this.isRecordStep = !loop && block === this.machine.program.phases.main;
    this.end = loop?.end ?? (this.isRecordStep ? recordLoopAddress(block) : block.end);
    this.instructions = reachable(
      decode(this.machine.program.code, loop?.start ?? block.start, this.end),
    );
    this.cached = cacheableGlobals(this.machine.program, this.instructions);
  }

  /** A function that takes its frame's first slot and its arguments, and returns its result. */
  asFunction(index: number): string {
    const { locals, parameterCount } = this.block;
    const parameters = locals.slice(0, parameterCount).map((_, slot) => `local${slot}`);
    const body = this.body();
    const prologue = locals.flatMap(({ type }, slot) => {
      const cell = `stack.cellAt(frame + ${slot})`;
      if (slot >= parameterCount)
        return type === 'cell' ? `const local${slot} = ${cell};` : `let local${slot};`;
      return type === 'cell' ? `local${slot} = ${cell}.bind(local${slot});` : [];
    });
    const tooDeep = `if (frame > ${NATIVE_STACK_LIMIT}) return interpreted(${index}, frame, [${parameters.join(', ')}]);`;
    return this.wrap(
      `${this.callee(index)}(${['frame', ...parameters].join(', ')})`,
      [tooDeep, ...prologue],
      body,
      [],
    );
  }

  /** A `NativeRegion`. */
  asRegion(name: string): string {
    const body = this.body();
    const prologue: string[] = [];
    const epilogue: string[] = [];
    for (const slot of this.usedLocals) {
      const { type } = this.block.locals[slot];
      const home = `stack.${type === 'number' ? 'numbers' : 'references'}[frame + ${slot}]`;
      prologue.push(
        `let local${slot} = ${type === 'number' ? `${this.bindings.bind('narrow', narrow)}(${home})` : home};`,
      );
      if (type !== 'cell') epilogue.push(`${home} = local${slot};`);
    }
    return this.wrap(
      `${name}(${this.isLoop ? 'frame, rounds' : 'frame'})`,
      prologue,
      body,
      epilogue,
    );
  }

  /** The rules for one record, which return false at the end of the input. They have the lowest frame, and no local outlives them. */
  asRecordStep(name: string): string {
    const body = this.body();
    const locals = [...this.usedLocals].map(
      (slot) =>
        `let local${slot}${this.block.locals[slot].type === 'cell' ? ` = stack.cellAt(${slot})` : ''};`,
    );
    return this.wrap(`${name}()`, ['const frame = 0;', ...locals], body, []);
  }

  statement(code: string): void {
    this.operands.settle();
    this.write(code);
  }

  global(index: number): string {
    return this.cached.has(index) ? `global${index}` : `numbers[${index}]`;
  }

  local(slot: number): Operand {
    const { type } = this.block.locals[slot];
    this.usedLocals.add(slot);
    return { code: `local${slot}`, isNumber: type === 'number', isStable: type === 'cell' };
  }

  callee(index: number): string {
    return this.module.callee(index);
  }

  private wrap(
    head: string,
    prologue: readonly string[],
    body: readonly string[],
    epilogue: readonly string[],
  ): string {
    const globals = [...this.cached];
    const loads = globals.map(
      ([index]) =>
        `let global${index} = ${this.bindings.bind('narrow', narrow)}(numbers[${index}]);`,
    );
    const saves = [
      ...epilogue,
      ...globals.flatMap(([index, { isWritten }]) =>
        isWritten ? `numbers[${index}] = global${index};` : [],
      ),
    ];
    const scratch =
      this.operands.variables.size > 0 ? [`let ${[...this.operands.variables].join(', ')};`] : [];
    const guarded =
      saves.length > 0 ? ['try {', ...indent(body), '} finally {', ...indent(saves), '}'] : body;
    return [
      `function ${head} {`,
      ...indent([...prologue, ...loads, ...scratch, ...guarded]),
      '}',
    ].join('\n');
  }

  private body(): string[] {
    const translator = new InstructionTranslator(this);
    const constructs = findConstructs(this.instructions, this.end);
    let nextConstruct = 0;
    let fallsThrough = true;
    for (const instruction of this.instructions) {
      const { address, opcode } = instruction;
      this.arriveAt(address, fallsThrough);
      const opening: Construct[] = [];
      while (constructs[nextConstruct]?.start === address)
        opening.push(constructs[nextConstruct++]);
      const skipped = this.skippedBy(instruction, opening);
      for (const construct of opening) if (construct !== skipped) this.enter(construct);
      if (instruction.target !== undefined || opcode === Op.Return || opcode === Op.Halt) {
        this.control(instruction, skipped);
      } else {
        this.recordPlace(instruction);
        translator.translate(instruction);
      }
      fallsThrough = !endsPath(opcode);
    }
    this.arriveAt(this.end, false);
    if (this.isRecordStep && fallsThrough) this.write('return true;');
    return this.lines;
  }

  /** The block that this jump alone leaves, right at its start: that is an `if`. */
  private skippedBy(
    { opcode, address }: Instruction,
    opening: readonly Construct[],
  ): Construct | undefined {
    const innermost = opening.at(-1);
    const isIf =
      innermost?.kind === 'block' &&
      innermost.jumps.length === 1 &&
      innermost.jumps[0] === address &&
      opcode !== Op.Jump;
    return isIf ? innermost : undefined;
  }

  private arriveAt(address: number, fallsThrough: boolean): void {
    const stack = this.stacksAtTargets.get(address);
    if (stack && fallsThrough) this.operands.normalise();
    if (stack) {
      this.operands.restore(stack);
      this.knownLine = undefined;
    }
    while (this.open.length > 0 && this.open[this.open.length - 1].end <= address) {
      this.open.pop();
      this.write('}');
    }
  }

  private enter(construct: Construct): void {
    if (construct.kind === 'loop') this.knownLine = undefined;
    const label = construct.jumps.length > 0 ? `to${construct.end}: ` : '';
    this.write(construct.kind === 'loop' ? `${label}for (;;) {` : `${label}{`);
    this.open.push(construct);
  }

  private control(instruction: Instruction, skipped: Construct | undefined): void {
    const { opcode, address, next, target = 0 } = instruction;
    if (opcode === Op.Halt) return this.write(`return ${address};`);
    if (opcode === Op.Return) return this.leaveFunction(address);
    if (opcode === Op.Loop)
      return next === this.end && this.isLoop
        ? this.write(`if (--rounds === 0) return ${address};`)
        : undefined;
    const [jumps, stays] = opcode === Op.Jump ? [] : this.conditions(instruction);
    this.stacksAtTargets.set(target, this.operands.normalise());
    if (skipped) {
      this.write(`if (${stays}) {`);
      this.open.push(skipped);
      return;
    }
    const jump =
      target < this.end
        ? `break to${target};`
        : `return ${this.isRecordStep ? target === this.end : target};`;
    this.write(jumps ? `if (${jumps}) ${jump}` : jump);
  }

  /** The condition under which a jump is taken, and its opposite. */
  private conditions({ opcode, pops, operands: [sense] }: Instruction): string[] {
    const [left, right] = this.operands.pop(pops).map(({ code }) => code);
    const holds =
      opcode === Op.JumpTrue ? `${left} !== 0` : `${left} ${TESTS[opcode as Op]} ${right}`;
    const fails =
      opcode === Op.JumpTrue
        ? `${left} === 0`
        : opcode === Op.JumpEqual
          ? `${left} !== ${right}`
          : `!(${holds})`;
    return sense === 1 ? [holds, fails] : [fails, holds];
  }

  private leaveFunction(address: number): void {
    const [result] = this.operands.pop(1);
    if (!this.isLoop) return this.write(`return ${bare(result.code)};`);
    const lane = result.isNumber ? 'numbers' : 'references';
    this.write(
      `stack.${lane}[frame + ${this.block.locals.length + Link.Size}] = ${bare(result.code)};`,
    );
    this.write(`return ${address};`);
  }

  /** Keeps `machine.pc` in the line of whatever may fail, and the stack's top ready for whatever may run awk code. */
  private recordPlace(instruction: Instruction): void {
    const { program } = this.machine;
    const { opcode, address } = instruction;
    if (opcode === Op.Call) this.knownLine = undefined;
    if (HARMLESS.has(opcode)) return;
    const { source, line } = this.module.sourceMap.locate(program.positions[address]);
    if (this.knownLine !== `${line} ${source}`) this.statement(`machine.pc = ${address};`);
    this.knownLine = `${line} ${source}`;
    if (mayRunOtherCode(instruction, program)) this.statement(`stack.top = ${this.aboveFrame};`);
  }

  private write(code: string): void {
    this.lines.push('  '.repeat(Math.min(this.open.length, 40)) + code);
  }
}

/** The main rules end with the record loop's `loop` and a `halt`. */
function recordLoopAddress({ end }: Block): number {
  return end - 1 - (1 + specOf(Op.Loop).operands.length);
}

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
