import { decode, decodeAt } from '../../compiler/bytecode/opcodes';
import type { Block, ObjectSlot, Program } from '../../compiler/bytecode/program';
import { compileToBytecode } from '../../compiler/compile';
import { describeProgram } from '../../compiler/listing/description';
import { AwkError } from '../../runtime/errors';
import { AwkArray } from '../../runtime/values/arrays/array';
import { isUntyped } from '../../runtime/values/arrays/untyped';
import { Cell } from '../../runtime/values/cell';
import { createInterpreter } from '../interpreter';
import { type LinkedObject, Machine } from '../machine';
import type { Control } from '../routines';
import { Link } from '../stack';
import { Tiers } from '../tiers';
import type { Frame, Target } from './target';

const RESULT = '__debugger_result';

/**
 * An `expression` only looks: it adds no element to an array and gives no variable a type.
 * `statements` act as awk's do.
 */
export type SnippetKind = 'expression' | 'statements';

/**
 * A piece of awk from a command. It is compiled as a program of its own, and runs on the variables
 * and the stack of the target.
 */
export class Snippet {
  private readonly program: Program;
  private readonly block: Block;
  private readonly machine: Machine;
  private readonly tiers: Tiers;
  private readonly result: Cell;
  private readonly emptyArray: AwkArray;

  constructor(
    text: string,
    private readonly kind: SnippetKind,
    private readonly target: Target,
  ) {
    const { runtime, execution } = target;
    const { dialect, utf8, bignum } = target.program;
    const body = kind === 'expression' ? `${RESULT} = (${text})` : text;
    this.program = compileToBytecode([{ name: 'command', text: `BEGIN { ${body}\n}` }], {
      dialect,
      utf8,
      bignum,
      inspectable: true,
    });
    this.block = this.program.phases.BEGIN as Block;
    this.machine = new Machine(this.relocated(), runtime, this.control(), execution.machine.stack);
    this.tiers = new Tiers(this.machine, () => undefined, { jit: 'never' });
    this.result = runtime.context.newCell();
    this.emptyArray = new AwkArray(runtime.context, '');
    if (kind === 'expression') this.hideMissingElements();
  }

  /** The variables that it mentions. */
  get names(): string[] {
    return this.program.objects.flatMap((slot) =>
      slot.kind === 'variable' && slot.name !== RESULT ? [slot.name] : [],
    );
  }

  /** Returns the value of an expression. */
  run(frame: Frame | undefined): Cell {
    const { machine } = this.target.execution;
    const {
      observer,
      pc,
      stack: { top },
    } = machine;
    this.program.objects.forEach((slot, index) => {
      if (slot.kind === 'variable')
        (this.machine.objects as LinkedObject[])[index] = this.cellFor(slot.name, frame);
    });
    machine.observer = undefined;
    try {
      createInterpreter(this.machine, this.tiers)(this.block, this.target.calls.highWater);
      return this.result;
    } catch (thrown) {
      // This is how `exit` and `next` unwind out of a function of the program.
      throw typeof thrown === 'symbol' ? refusalToLeave() : thrown;
    } finally {
      machine.observer = observer;
      machine.pc = pc;
      machine.stack.top = top;
    }
  }

  private cellFor(name: string, frame: Frame | undefined): Cell {
    const { target } = this;
    if (name === RESULT) return this.result;
    if (this.kind === 'statements')
      return target.local(name, frame) ?? target.runtime.globals.cell(name);
    const cell = target.variable(name, frame);
    return isUntyped(cell) ? target.runtime.context.newCell() : cell;
  }

  /**
   * The program with its numbers in the target's table, and with its variables left for `run` to
   * fill in.
   */
  private relocated(): Program {
    const { program, target } = this;
    const code = program.code.slice();
    for (const { address, spec, operands } of decode(program.code, 0, code.length)) {
      spec.operands.forEach((kind, index) => {
        if (kind === 'number')
          code[address + 1 + index] = target.numberSlot(program.numbers[operands[index]]);
      });
    }
    const objects = program.objects.map((slot): ObjectSlot =>
      slot.kind === 'variable' ? { kind: 'unset' } : slot,
    );
    return { ...program, code, objects, numbers: target.numbers };
  }

  /** To the snippet, the target's functions are extensions. */
  private control(): Control {
    const refuse = (): never => {
      throw refusalToLeave();
    };
    return {
      exit: refuse,
      abandonRecord: refuse,
      callExtension: (result, name, args) => {
        this.copyPendingResults();
        return result.assign(this.target.execution.call(name, args));
      },
    };
  }

  /**
   * In the middle of a statement, a stack entry may lie in a register that the called function will
   * use again.
   */
  private copyPendingResults(): void {
    const {
      calls: { top },
      execution: { machine },
      program,
      runtime,
    } = this.target;
    if (!top) return;
    const { references } = machine.stack;
    for (let slot = top.base + top.block.locals.length + Link.Size; slot < top.sp; slot++) {
      const entry = references[slot];
      const isRegister =
        entry instanceof Cell &&
        program.objects[machine.objects.indexOf(entry)]?.kind === 'register';
      if (isRegister) references[slot] = runtime.context.newCell().bind(entry);
    }
  }

  /**
   * A look at a missing element would create it, so such an instruction gets an empty array instead
   * of the real one.
   */
  private hideMissingElements(): void {
    const { machine, emptyArray } = this;
    const { numbers, references } = machine.stack;
    const key = this.target.runtime.context.newCell();
    const instructions = describeProgram(this.program).blocks.flatMap(
      (block) => block.instructions,
    );
    const keyTypes = new Map(
      instructions.flatMap(({ address, stackBefore }) => {
        const [container, subscript] = decodeAt(this.program.code, address).spec.takes;
        return container === 'array' && (subscript === 'key' || subscript === 'cell')
          ? [[address, stackBefore.at(-1)]]
          : [];
      }),
    );
    machine.observer = (pc, _frame, sp) => {
      if (!keyTypes.has(pc)) return;
      const subscript =
        keyTypes.get(pc) === 'number'
          ? key.setNumber(numbers[sp - 1])
          : (references[sp - 1] as Cell);
      if ((references[sp - 2] as AwkArray).find(subscript) >= 0) return;
      emptyArray.clear();
      references[sp - 2] = emptyArray;
    };
  }
}

function refusalToLeave(): AwkError {
  return new AwkError("`exit', `next' and `nextfile' cannot be run from the debugger");
}
