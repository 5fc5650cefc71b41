import { type Special, specialNamed } from '../../runtime/names';
import type { ExtensionFacts } from '../options';
import type { Block, Expression, FunctionDefinition, Name, Phase, Rule } from '../syntax/ast';

/** The set of things that a scalar may be. */
export const enum Types {
  None = 0,
  Number = 1,
  Unset = 2,
  Other = 4,
  Any = 7,
}

export type Storage =
  /** An unboxed double. */
  | 'number'
  /** A cell that always holds a scalar. */
  | 'cell'
  /** A cell whose every use is checked, because it may hold an array. */
  | 'checked'
  /** A global that is always an array. */
  | 'array';

export class Variable {
  usedAsScalar = false;
  usedAsArray = false;
  /** `typeof` or `isarray` looks at it. */
  isInspected = false;
  /** Using it, or passing it on, may turn an untyped argument into an array. */
  wantsArray = false;
  mayBeArray = false;
  usedInFunctions = false;
  /** The program stores into it or its elements, or deletes them, under this name. */
  isModified = false;
  /** What assignments store in it, and what it holds before the first one. */
  assigned: Types = Types.None;
  initial: Types = Types.Unset;
  /** Somewhere the difference between unset and 0 shows. */
  showsUnset = false;
  storage: Storage = 'cell';

  /** `slot` is a local's index in its frame. */
  constructor(
    readonly name: string,
    readonly slot?: number,
    readonly special?: Special,
  ) {}
}

/** The code that runs in one frame: a function, or the rules of one phase. */
export class Scope {
  readonly parameters: readonly Variable[];
  readonly parametersByName = new Map<string, Variable>();
  readonly rules: Rule[] = [];
  /** Nothing can call it, so only its errors are looked for. */
  isUnused = false;
  /** It may be called by name, with anything. */
  escapes = false;
  returned: Types = Types.None;

  /** A function's `index` is its place among the program's functions. */
  constructor(
    readonly name: string,
    readonly phase?: Phase,
    readonly definition?: FunctionDefinition,
    readonly index = -1,
  ) {
    this.parameters =
      definition?.parameters.map((parameter, slot) => new Variable(parameter.name, slot)) ?? [];
    for (const parameter of this.parameters) this.parametersByName.set(parameter.name, parameter);
  }

  /** Patterns and actions, or the function's body. */
  get roots(): (Block | Expression)[] {
    return this.definition
      ? [this.definition.body]
      : this.rules.flatMap(({ patterns, action }) => [...patterns, ...(action ? [action] : [])]);
  }

  /** Whether it can run in the middle of another scope's code. */
  get interrupts(): boolean {
    return this.phase !== 'BEGIN' && this.phase !== 'main' && this.phase !== 'END';
  }
}

/** All names of a program, and what the analysis has learnt of them. */
export class Symbols {
  readonly globals = new Map<string, Variable>();
  readonly functions = new Map<string, Scope>();
  readonly phases = new Map<Phase, Scope>();
  /** The loaded extensions. */
  readonly extensions: ExtensionFacts[] = [];
  /** The reads that may come before the first assignment to their variable. */
  readonly earlyReads = new Set<Name>();
  /** Globals may be read and written by name. */
  isOpen = false;
  /** A number that is computed may be too big for a double. */
  isBignum = false;
  /** The program may add assignments to the command line. */
  editsArguments = false;
  highestField = 0;
  hasComputedFields = false;
  assignsFields = false;
  callsSplit = false;

  constructor(readonly isGawk: boolean) {}

  /** Those that may run. */
  get scopes(): Scope[] {
    return this.allScopes.filter(({ isUnused }) => !isUnused);
  }

  get allScopes(): Scope[] {
    return [...this.phases.values(), ...this.functions.values()];
  }

  get variables(): Variable[] {
    return [...this.globals.values(), ...this.scopes.flatMap((scope) => scope.parameters)];
  }

  lookUp(name: string, scope: Scope): Variable {
    return scope.parametersByName.get(name) ?? this.global(name);
  }

  global(name: string): Variable {
    let variable = this.globals.get(name);
    if (!variable)
      this.globals.set(name, (variable = new Variable(name, undefined, this.special(name))));
    return variable;
  }

  special(name: string): Special | undefined {
    return specialNamed(name, this.isGawk);
  }
}
