/** An entry of the stack while it is translated: the JavaScript expression that will compute it. */
export interface Operand {
  readonly code: string;
  readonly isNumber: boolean;
  /** It can be evaluated late, often or never, and gives the same. */
  readonly isStable: boolean;
  /** The index of a constant that is the same on every path, and so can stay on the stack across jumps. */
  readonly constant?: number;
}

/** Longer expressions are hard to read, and deep ones overflow V8's parser. */
const LONGEST_EXPRESSION = 120;

/**
 * Folds stack code into expressions. JavaScript evaluates operands in the order in which they were pushed, so they
 * can wait here until a statement comes between; then they are computed into one variable for each stack slot.
 */
export class OperandStack {
  readonly variables = new Set<string>();
  private entries: Operand[] = [];

  constructor(private readonly write: (statement: string) => void) {}

  push(operand: Operand): void {
    this.entries.push(operand);
    if (operand.code.length > LONGEST_EXPRESSION) this.settle();
  }

  pop(count: number): Operand[] {
    return this.entries.splice(this.entries.length - count, count);
  }

  /** For a user that does not evaluate its operands once each and in order. */
  popSettled(count: number): Operand[] {
    this.settle();
    return this.pop(count);
  }

  /** For a user that evaluates them once each, but in another order. */
  popUnordered(count: number): Operand[] {
    return this.popIf(count, (taken) => taken.filter((operand) => !operand.isStable).length <= 1);
  }

  /** Settles them first, unless they can be used as they are. */
  popIf(count: number, areUsable: (taken: readonly Operand[]) => boolean): Operand[] {
    return areUsable(this.entries.slice(this.entries.length - count))
      ? this.pop(count)
      : this.popSettled(count);
  }

  /** Computes all that is still waiting. */
  settle(): void {
    this.spill((operand) => !operand.isStable);
  }

  /** Brings the stack into the form that all paths to one place agree on, and returns it. */
  normalise(): readonly Operand[] {
    this.spill((operand) => operand.constant === undefined);
    return [...this.entries];
  }

  restore(entries: readonly Operand[]): void {
    this.entries = [...entries];
  }

  private spill(isDue: (operand: Operand) => boolean): void {
    this.entries = this.entries.map((operand, depth) => {
      const code = `${operand.isNumber ? 'n' : 'r'}${depth}`;
      if (!isDue(operand) || operand.code === code) return operand;
      this.variables.add(code);
      this.write(`${code} = ${bare(operand.code)};`);
      return { code, isNumber: operand.isNumber, isStable: true };
    });
  }
}

/** An expression without the parentheses around it. Only arithmetic starts with one. */
export function bare(code: string): string {
  return code.startsWith('(') ? code.slice(1, -1) : code;
}
