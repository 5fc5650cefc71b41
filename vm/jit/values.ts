// What the translator knows of the entries of the stack,
// and how they become JavaScript expressions.
import type { RoutineName } from '../../compiler/bytecode/routines';
import type { Machine } from '../machine';

/** Two expressions for heap addresses. */
export interface TextRange {
  readonly start: string;
  readonly end: string;
}

/**
 * An entry of the stack while it is translated.
 * Whatever else is known of it, `code` always gives the value itself.
 */
export interface Value {
  readonly code: string;
  readonly isNumber: boolean;
  /** It can be evaluated late, often or never, and gives the same. */
  readonly isStable: boolean;
  /** The index of the constant, variable or array that it is. */
  readonly object?: number;
  /** It is the cell of a function's parameter. */
  readonly isParameter?: boolean;
  /** It is this field as it was read. A computed index is the name of a variable. */
  readonly field?: number | string;
  /** It is the field with a constant name that has this pair in the rows of a batch. */
  readonly named?: number;
  /** It is that field in lower or upper case. */
  readonly folded?: { readonly field: number | string; readonly routine: 'tolower' | 'toupper' };
  /** It is a string with these bytes. */
  readonly text?: TextRange;
  /** It is a string of one character at most. */
  readonly isCharacter?: boolean;
  /** It is a number that is computed without an effect, and this is a cheaper upper bound. */
  readonly atMost?: string;
  /** It is an element whose slot was found, but which was not loaded yet. */
  readonly element?: { readonly array: string; readonly slot: string };
}

/** Longer expressions are hard to read, and deep ones overflow V8's parser. */
const LONGEST_EXPRESSION = 120;

/**
 * Folds stack code into expressions. JavaScript evaluates operands in the order in which they were
 * pushed, so they can wait here until a statement comes between. What changes a variable or an
 * element never waits.
 */
export class ValueStack {
  /** Those that the code must declare. */
  readonly variables = new Set<string>();
  private entries: Value[] = [];
  private temporaries = 0;

  constructor(private readonly write: (statement: string) => void) {}

  push(value: Value): void {
    this.entries.push(value);
    if (!value.isStable && value.code.length > LONGEST_EXPRESSION) this.settle();
  }

  pushNumber(code: string): void {
    this.push({ code, isNumber: true, isStable: false });
  }

  pushReference(code: string): void {
    this.push({ code, isNumber: false, isStable: false });
  }

  peek(depth = 0): Value {
    return this.entries[this.entries.length - 1 - depth];
  }

  pop(count: number): Value[] {
    return this.entries.splice(this.entries.length - count, count);
  }

  /** For a user that does not evaluate its operands once each and in order. */
  popSettled(count: number): Value[] {
    this.settle();
    return this.pop(count);
  }

  /** The same for a user that changes no element, and can do without loading one. */
  popRaw(count: number): Value[] {
    this.settleRaw();
    return this.pop(count);
  }

  /** For a user that evaluates them once each, but in another order. */
  popUnordered(count: number): Value[] {
    const waiting = this.entries.slice(-count).filter(({ isStable }) => !isStable);
    return waiting.length <= 1 ? this.pop(count) : this.popSettled(count);
  }

  /** Computes all that is still waiting. */
  settle(): void {
    this.spill(({ isStable }) => !isStable);
  }

  settleRaw(): void {
    this.spill(({ isStable, element }) => !isStable && !element);
  }

  /**
   * Computes an expression now, and returns the variable that has it.
   * The caller has settled what must come first.
   */
  temporary(code: string): string {
    const name = this.newVariable();
    this.assign(name, code);
    return name;
  }

  newVariable(): string {
    const name = `t${++this.temporaries}`;
    this.variables.add(name);
    return name;
  }

  assign(variable: string, code: string): void {
    this.variables.add(variable);
    this.write(`${variable} = ${bare(code)};`);
  }

  /** Is called between instructions. Reusing the names keeps the frames of JavaScript small. */
  recycle(): void {
    if (this.entries.length === 0) this.temporaries = 0;
  }

  /** Brings the stack into the form that all paths to one place agree on, and returns it. */
  normalise(isKept: (value: Value) => boolean): readonly Value[] {
    this.entries = this.entries.map((value, depth) => {
      const code = `${value.isNumber ? 'n' : 'r'}${depth}`;
      if (isKept(value) || value.code === code) return value;
      this.assign(code, value.code);
      return { code, isNumber: value.isNumber, isStable: true };
    });
    return [...this.entries];
  }

  restore(entries: readonly Value[]): void {
    this.entries = [...entries];
  }

  private spill(isDue: (value: Value) => boolean): void {
    this.entries = this.entries.map((value) =>
      isDue(value)
        ? {
            code: this.temporary(value.code),
            isNumber: value.isNumber,
            isStable: true,
            named: value.named,
          }
        : value,
    );
  }
}

/** An expression without the parentheses around it. */
export function bare(code: string): string {
  if (!code.startsWith('(')) return code;
  let depth = 1;
  let at = 1;
  for (; depth > 0; at++) depth += code[at] === '(' ? 1 : code[at] === ')' ? -1 : 0;
  return at === code.length ? code.slice(1, -1) : code;
}

export function list(values: readonly Value[]): string {
  return values.map(({ code }) => bare(code)).join(', ');
}

/**
 * The values that generated code refers to.
 * They reach it as data, under names that the JIT makes up.
 */
export class Bindings {
  private readonly values = new Map<string, unknown>();
  private readonly copied = new Set<string>();

  /** Returns the name, for use in the code. */
  bind(name: string, value: unknown): string {
    this.values.set(name, value);
    return name;
  }

  /** The same for one of many values of a kind, which each get a number. */
  bindNew(kind: string, value: unknown): string {
    return this.bind(`${kind}_${this.values.size}`, value);
  }

  /** Constants, so that V8 compiles their values into the code. */
  declaration(): string {
    const originals = [...this.copied].map((name) => `${name}: _${name}`);
    return `const { ${[...this.values.keys(), ...originals].join(', ')} } = bindings;`;
  }

  /**
   * Declares local copies of the values that some code uses.
   * Inside nested loops, V8 sees only those as constants.
   */
  copiesFor(lines: readonly string[]): string[] {
    const names = [...new Set(lines.join(' ').match(/(?<![.\w$])[\w$]+/g))].filter((name) =>
      this.values.has(name),
    );
    for (const name of names) this.copied.add(name);
    return names.length > 0
      ? [`const ${names.map((name) => `${name} = _${name}`).join(', ')};`]
      : [];
  }

  toObject(): Record<string, unknown> {
    // Without a prototype it is a dictionary, for which V8 makes no chain of hidden classes.
    const object = Object.create(null) as Record<string, unknown>;
    for (const [name, value] of this.values) object[name] = value;
    return object;
  }
}

/** What the translation of one instruction needs of the piece of code that it is in. */
export interface Surroundings {
  readonly machine: Machine;
  readonly bindings: Bindings;
  readonly stack: ValueStack;
  /** The first stack slot above the frame. */
  readonly aboveFrame: string;
  /** Adds a statement behind all that waits on the stack. */
  statement(code: string): void;
  /** The same for one that changes no element. */
  rawStatement(code: string): void;
  /** The names of an object, a routine, a numeric global and a function. */
  object(index: number): string;
  routine(name: RoutineName): string;
  global(index: number): string;
  callee(index: number): string;
  local(index: number): Value;
}
