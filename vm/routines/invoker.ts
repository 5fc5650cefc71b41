import { type RoutineName, ROUTINES, type RoutineSpec } from '../../compiler/bytecode/routines';
import type { Stack } from '../stack';
import type { Implementations, Reference } from './signatures';

type Argument = number | Reference | Reference[];

/** Calls one routine for the dispatch loop, with its arguments taken from the stack as its table entry says. */
export class Invoker {
  readonly operandCount: number;
  private readonly run: (
    a: Argument,
    b: Argument,
    c: Argument,
    d: Argument,
    e: Argument,
    f: Argument,
  ) => number | Reference;
  private readonly arity: number;
  /** Bit n is set if argument n is a number. */
  private readonly numberMask: number;
  private readonly hasRegister: boolean;
  private readonly hasRest: boolean;
  private readonly gives: 'nothing' | 'number' | 'reference';

  constructor(
    name: RoutineName,
    routines: Implementations,
    private readonly stack: Stack,
    private readonly objects: readonly unknown[],
  ) {
    const { takes, rest, gives }: RoutineSpec = ROUTINES[name];
    this.run = routines[name] as Invoker['run'];
    this.arity = takes.length;
    this.numberMask = takes.reduce(
      (mask, type, index) => (type === 'number' ? mask | (1 << index) : mask),
      0,
    );
    this.hasRegister = gives === 'result';
    this.hasRest = rest !== undefined;
    this.gives = gives === undefined ? 'nothing' : gives === 'number' ? 'number' : 'reference';
    this.operandCount = Number(this.hasRegister) + Number(this.hasRest);
  }

  /** `pc` is the address of the operands. Returns the new stack pointer. */
  invoke(code: Int32Array, pc: number, sp: number): number {
    const { stack, arity } = this;
    const first = sp - arity - (this.hasRest ? code[pc + this.operandCount - 1] : 0);
    stack.top = sp;
    const a = this.argument(first, 0);
    const b = this.hasRest ? stack.references.slice(first + 1, sp) : this.argument(first, 1);
    const c = this.argument(first, 2);
    const d = this.argument(first, 3);
    const result = this.hasRegister
      ? this.run(this.objects[code[pc]] as Reference, a, b, c, d, this.argument(first, 4))
      : this.run(a, b, c, d, undefined, undefined);
    if (this.gives === 'nothing') return first;
    if (this.gives === 'number') stack.numbers[first] = result as number;
    else stack.references[first] = result as Reference;
    return first + 1;
  }

  private argument(first: number, index: number): Argument {
    if (index >= this.arity) return undefined;
    return this.numberMask & (1 << index)
      ? this.stack.numbers[first + index]
      : this.stack.references[first + index];
  }
}
