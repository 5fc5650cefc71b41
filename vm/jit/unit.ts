import {
  decode,
  decodeAt,
  type Instruction,
  Op,
  routineOf,
  specOf,
} from '../../compiler/bytecode/opcodes';
import type { Block, Program } from '../../compiler/bytecode/program';
import type { RoutineName } from '../../compiler/bytecode/routines';
import type { SourceMap } from '../../compiler/source';
import { Format } from '../../runtime/printf/printf';
import type { Machine } from '../machine';
import { Link, NATIVE_STACK_LIMIT, nativeFrameSize } from '../stack';
import {
  assignedFields,
  cacheableGlobals,
  FIELD_COUNT,
  hasEffect,
  mayMoveFields,
  mayRunOtherCode,
  narrow,
} from './effects';
import { type Columns, FieldTranslator, LASTING } from './fields';
import { InstructionTranslator } from './instructions';
import { type Construct, endsPath, findConstructs, reachable } from './structure';
import { bare, type Bindings, type Surroundings, type Value, ValueStack } from './values';

/** What the units of one generated module share. */
export interface Module {
  readonly machine: Machine;
  readonly bindings: Bindings;
  readonly sourceMap: SourceMap;
  readonly columns: Columns;
  /**
   * The fields that the program assigns to anywhere,
   * and those that its functions and file rules do.
   */
  readonly assigned: { readonly anywhere: readonly number[]; readonly inCalls: readonly number[] };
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
  Op.ToCell,
  Op.AssignNumber,
  Op.Call,
  Op.Probe,
]);
/** These are harmless too, unless an input format warns of a doubtful number. */
const CONVERSIONS: ReadonlySet<number> = new Set([Op.ToNumber, Op.AddToCell]);

/**
 * Translates a range of bytecode into one JavaScript function:
 * an awk function, a loop or the rules of a phase.
 */
export class Unit implements Surroundings {
  readonly machine: Machine;
  readonly bindings: Bindings;
  readonly stack: ValueStack = new ValueStack((statement) => this.write(statement));
  readonly aboveFrame: string;
  private readonly instructions: readonly Instruction[];
  private readonly cached: ReadonlyMap<number, { isWritten: boolean }>;
  private readonly isLoop: boolean;
  private readonly isRecordLoop: boolean;
  private readonly end: number;
  private readonly usedLocals = new Set<number>();
  private readonly lines: string[] = [];
  private readonly open: Construct[] = [];
  private readonly fields: FieldTranslator;
  /** What the jumps so far bring to each address. */
  private readonly arrivals = new Map<number, { stack: readonly Value[]; known: Set<string> }>();
  /** The source line that `machine.pc` is known to be in. */
  private knownLine: string | undefined;

  /** Without a `loop` it is the whole block, or of the main rules what they do for one batch. */
  constructor(
    private readonly module: Module,
    private readonly block: Block,
    loop?: { readonly start: number; readonly end: number },
  ) {
    ({ machine: this.machine, bindings: this.bindings } = module);
    this.aboveFrame = `frame + ${nativeFrameSize(block)}`;
    this.isLoop = loop !== undefined;
    this.isRecordLoop = !loop && block === this.machine.program.phases.main;
    const { start, end } =
      loop ?? (this.isRecordLoop ? rulesOf(block, this.machine.program) : block);
    this.end = end;
    this.instructions = reachable(decode(this.machine.program.code, start, end));
    // Elsewhere, $0 may also have been changed by an assignment to NF on the command line.
    const assigned = this.isRecordLoop ? [] : [FIELD_COUNT, ...module.assigned.anywhere];
    this.fields = new FieldTranslator(this, module.columns, new Set(assigned));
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
    const tooDeep = `if (frame > ${NATIVE_STACK_LIMIT} && frame > stack.nativeLimit) return interpreted(${index}, frame, [${parameters.join(', ')}]);`;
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

  /**
   * The rules for the present record and the rest of its batch.
   * They have the lowest frame, and no local outlives them.
   */
  asRecordLoop(name: string): string {
    const batch = this.bindings.bind('batch', this.machine.runtime.input.batch);
    const body = ['rules: do {', ...indent(this.body()), `} while (${batch}.next());`];
    const locals = [...this.usedLocals].map(
      (slot) =>
        `let local${slot}${this.block.locals[slot].type === 'cell' ? ` = stack.cellAt(${slot})` : ''};`,
    );
    return this.wrap(`${name}()`, ['const frame = 0;', ...locals], body, []);
  }

  statement(code: string): void {
    this.stack.settle();
    this.write(code);
  }

  rawStatement(code: string): void {
    this.stack.settleRaw();
    this.write(code);
  }

  object(index: number): string {
    const { program, objects } = this.machine;
    return this.bindings.bind(`${program.objects[index].kind}${index}`, objects[index]);
  }

  routine(name: RoutineName): string {
    // The prefix keeps such names as `typeof` and `record` apart from JavaScript's and
    // the JIT's own.
    return this.bindings.bind(`$${name}`, this.machine.routines[name]);
  }

  global(index: number): string {
    return this.cached.has(index) ? `global${index}` : `numbers[${index}]`;
  }

  local(slot: number): Value {
    const { type } = this.block.locals[slot];
    this.usedLocals.add(slot);
    return {
      code: `local${slot}`,
      isNumber: type === 'number',
      isStable: type === 'cell',
      isParameter: slot < this.block.parameterCount,
    };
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
    const loops = this.instructions.filter(({ opcode }) => opcode === Op.Loop).length;
    const copies = loops + Number(this.isRecordLoop) > 1 ? this.bindings.copiesFor(body) : [];
    const scratch =
      this.stack.variables.size > 0 ? [`let ${[...this.stack.variables].join(', ')};`] : [];
    const guarded =
      saves.length > 0 ? ['try {', ...indent(body), '} finally {', ...indent(saves), '}'] : body;
    return [
      `function ${head} {`,
      ...indent([...copies, ...prologue, ...loads, ...scratch, ...guarded]),
      '}',
    ].join('\n');
  }

  private body(): string[] {
    const translator = new InstructionTranslator(this, this.fields);
    const assigned = assignedFields(this.instructions, this.machine.program);
    const constructs = findConstructs(this.instructions, this.end);
    let nextConstruct = 0;
    let fallsThrough = true;
    for (const [index, instruction] of this.instructions.entries()) {
      const { address, opcode } = instruction;
      this.arriveAt(address, fallsThrough);
      const opening: Construct[] = [];
      while (constructs[nextConstruct]?.start === address)
        opening.push(constructs[nextConstruct++]);
      const skipped = this.skippedBy(instruction, opening);
      for (const construct of opening) if (construct !== skipped) this.enter(construct);
      for (const { end } of opening.filter(({ kind }) => kind === 'loop'))
        for (let at = index; this.instructions[at]?.address < end; at++)
          this.forget(this.instructions[at], assigned);
      this.stack.recycle();
      if (instruction.target !== undefined || opcode === Op.Return || opcode === Op.Halt) {
        this.control(instruction, skipped);
      } else {
        this.recordPlace(instruction);
        const isDropped = this.instructions[index + 1]?.opcode === Op.Pop;
        translator.translate(instruction, isDropped);
        if (hasEffect(instruction) && !isDropped) this.stack.settle();
        this.forget(instruction, assigned);
      }
      fallsThrough = !endsPath(opcode);
    }
    this.arriveAt(this.end, false);

    return this.lines;
  }

  /** Drops what an instruction may make untrue of the record. */
  private forget(instruction: Instruction, assigned: ReadonlyMap<number, number>): void {
    const { fields, machine, module } = this;
    if (!mayMoveFields(instruction)) return;
    fields.known = new Set([...fields.known].filter((variable) => variable.startsWith(LASTING)));
    const field = assigned.get(instruction.address);
    if (field !== undefined) fields.assigned.add(field);
    if (mayRunOtherCode(instruction, machine.program))
      for (const each of module.assigned.inCalls) fields.assigned.add(each);
    // SYMTAB, extensions and operands can assign to NF.
    if (machine.program.facts.isOpen || routineOf(instruction.opcode) === 'getline')
      fields.assigned.add(FIELD_COUNT);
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
    if (this.arrivals.has(address) && fallsThrough) this.leaveFor(address);
    const arrival = this.arrivals.get(address);
    if (arrival) {
      this.stack.restore(arrival.stack);
      this.fields.known = arrival.known;
      this.knownLine = undefined;
    }
    while (this.open.length > 0 && this.open[this.open.length - 1].end <= address) {
      this.open.pop();
      this.write('}');
    }
  }

  private leaveFor(target: number): void {
    const { objects } = this.machine;
    // A format is never the value of a conditional, so it is the same on every path.
    const stack = this.stack.normalise(({ object }) => objects[object ?? -1] instanceof Format);
    const others = this.arrivals.get(target)?.known;
    const known = new Set(
      [...this.fields.known].filter((variable) => others?.has(variable) ?? true),
    );
    this.arrivals.set(target, { stack, known });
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
    this.leaveFor(target);
    if (skipped) {
      this.write(`if (${stays}) {`);
      this.open.push(skipped);
      return;
    }
    const jump =
      target < this.end
        ? `break to${target};`
        : this.isRecordLoop
          ? 'continue rules;'
          : `return ${target};`;
    this.write(jumps ? `if (${jumps}) ${jump}` : jump);
  }

  /** The condition under which a jump is taken, and its opposite. */
  private conditions({ opcode, pops, operands: [sense] }: Instruction): string[] {
    const sides = this.stack.pop(pops);
    const [left, right] = sides.map(({ code }) => code);
    const { atMost } = sides[0];
    if (atMost && (opcode === Op.JumpGreater || opcode === Op.JumpGreaterEqual)) {
      const bound = this.stack.newVariable();
      const holds = `(${atMost} >= (${bound} = ${right}) && ${left} ${TESTS[opcode as Op]} ${bound})`;
      return sense === 1 ? [holds, `!${holds}`] : [`!${holds}`, holds];
    }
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
    const [result] = this.stack.pop(1);
    if (!this.isLoop) return this.write(`return ${bare(result.code)};`);
    const lane = result.isNumber ? 'numbers' : 'references';
    this.write(
      `stack.${lane}[frame + ${this.block.locals.length + Link.Size}] = ${bare(result.code)};`,
    );
    this.write(`return ${address};`);
  }

  /**
   * Keeps `machine.pc` in the line of whatever may fail,
   * and the stack's top ready for whatever may run awk code.
   */
  private recordPlace(instruction: Instruction): void {
    const { program, runtime } = this.machine;
    const { opcode, address } = instruction;
    if (opcode === Op.Call) this.knownLine = undefined;
    if (HARMLESS.has(opcode) || (CONVERSIONS.has(opcode) && !runtime.inputFormat)) return;
    const { source, line } = this.module.sourceMap.locate(program.positions[address]);
    if (this.knownLine !== `${line} ${source}`) this.statement(`machine.pc = ${address};`);
    this.knownLine = `${line} ${source}`;
    if (mayRunOtherCode(instruction, program)) this.statement(`stack.top = ${this.aboveFrame};`);
  }

  private write(code: string): void {
    this.lines.push('  '.repeat(Math.min(this.open.length, 40)) + code);
  }
}

/**
 * The code for one record. It stands between the `next_record` with its jump,
 * and the `loop` with a `halt`.
 */
export function rulesOf({ start, end }: Block, { code }: Program): { start: number; end: number } {
  return {
    start: decodeAt(code, decodeAt(code, start).next).next,
    end: end - 1 - (1 + specOf(Op.Loop).operands.length),
  };
}

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
