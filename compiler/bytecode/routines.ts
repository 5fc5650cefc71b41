import { CATALOGUE_FOLDERS } from '../../runtime/names';

/** What a stack entry holds. Numbers have a lane of their own, so they are never boxed. */
export type StackType =
  | 'number'
  /** A scalar. */
  | 'cell'
  /** A cell that may hold an array. */
  | 'any'
  | 'array'
  | 'regex'
  /** The third argument of `split`: a regex if it is written as one, or else a cell. */
  | 'separator'
  /** A number or a cell, as the instruction's `keyType` operand says. */
  | 'key'
  | 'matcher'
  | 'format'
  /** The keys that a `for ... in` loop has yet to visit. */
  | 'keys';

/**
 * An instruction that is one call into the runtime.
 * Both tiers derive that call from its entry here.
 */
export interface RoutineSpec {
  readonly takes: readonly StackType[];
  /** Takes any number of further entries of this type, as one array. */
  readonly rest?: 'cell' | 'any';
  /**
   * A `result` is a cell that is built in the instruction's register,
   * which the routine gets as its first argument.
   */
  readonly gives?: StackType | 'result';
  /** It changes variables, fields or arrays (`writes`), or may even run awk code (`calls`). */
  readonly effect?: 'writes' | 'calls';
  /**
   * For a built-in function. One that does not say what it touches makes the record rules serial.
   */
  readonly access?: Access;
  /** Programs call it by its name. */
  readonly builtin?: BuiltinSpec;
  readonly meaning: string;
}

/**
 * What a function reads and changes, beside its arguments,
 * the record and the settings that every thread is given.
 */
export interface Access {
  readonly reads?: readonly string[];
  /** The globals that each call gives a new value, and those that a call may change. */
  readonly sets?: readonly string[];
  readonly changes?: readonly string[];
  /** Why its calls must be made in the order of the input. */
  readonly ordered?: string;
}

export interface BuiltinSpec {
  /**
   * Arguments beyond these may be left out.
   * The routine then gets Infinity for a number, or else `undefined`.
   */
  readonly required: number;
  /**
   * Who added it to POSIX's functions. Our own give way to a program that uses the name for itself.
   * Those of the planner have `%` before their names, so that no program can call them.
   */
  readonly from?: 'gawk' | 'tsawk' | 'planner';
  /** Takes any number of arguments, and is applied to them pair by pair. */
  readonly folds?: true;
}

const posix = (required: number): BuiltinSpec => ({ required });
const gawk = (required: number): BuiltinSpec => ({ required, from: 'gawk' });
const own = (required: number): BuiltinSpec => ({ required, from: 'tsawk' });
const GAWK_FOLDING: BuiltinSpec = { required: 2, from: 'gawk', folds: true };

const PLANNED: BuiltinSpec = { required: 1, from: 'planner' };

const PURE: Access = {};
const TRANSLATION: Access = { reads: ['TEXTDOMAIN', CATALOGUE_FOLDERS] };
const TIME: Access = { reads: ['ENVIRON', 'PROCINFO'] };

// prettier-ignore
export const ROUTINES = {
  // Values
  truth: { takes: ['cell'], gives: 'number', meaning: '1 if the value is true, else 0' },
  compare: { takes: ['cell', 'cell'], gives: 'number', meaning: 'negative, zero or positive as awk orders the two; NaN if it does not' },
  compareToNumber: { takes: ['cell', 'number'], gives: 'number', meaning: 'the same, for a value and a number' },
  compareNumberTo: { takes: ['number', 'cell'], gives: 'number', meaning: 'the same, for a number and a value' },
  differ: { takes: ['cell', 'cell'], gives: 'number', meaning: '0 if the two are equal, else 1' },
  produced: { takes: [], gives: 'cell', meaning: 'the line that getline has just read, or the text that sub or gsub has made' },

  // Variables
  specialChanged: { takes: ['cell'], effect: 'writes', meaning: 'put a new value of the special variable with this name into effect' },
  bind: { takes: ['any', 'cell'], meaning: 'make the upper cell what the lower one is, be that an array or untyped' },
  share: { takes: ['any'], gives: 'any', meaning: 'let a function turn this variable into an array, if it is still untyped' },
  symbol: { takes: ['cell'], gives: 'any', meaning: 'the variable SYMTAB[name]' },
  storeSymbol: { takes: ['cell', 'cell'], effect: 'writes', meaning: 'SYMTAB[name] = value, from value and name' },
  symbolTable: { takes: [], gives: 'any', meaning: 'SYMTAB as a whole, brought up to date' },

  // Arrays
  has: { takes: ['array', 'cell'], gives: 'number', meaning: 'key in array' },
    appendToElement: { takes: ['cell', 'array', 'cell'], meaning: 'array[key] = array[key] text, from text, array and key' },
  remove: { takes: ['array', 'cell'], meaning: 'delete array[key]' },
  clear: { takes: ['array'], meaning: 'delete array' },
  subarray: { takes: ['array', 'cell'], gives: 'array', meaning: 'array[key] as an array' },
  anyElement: { takes: ['array', 'cell'], gives: 'result', meaning: 'array[key], be it a scalar or an array' },
  shareElement: { takes: ['array', 'cell'], gives: 'result', meaning: 'the same, for a function that may turn it into an array' },
  keys: { takes: ['array'], gives: 'keys', effect: 'calls', meaning: 'the present keys, in the order that PROCINFO["sorted_in"] asks for' },
  hasKey: { takes: ['keys'], gives: 'number', meaning: '1 if a key is left' },
  nextKey: { takes: ['keys', 'cell'], meaning: 'move the next key into the cell' },

  // Records
  nextRecord: { takes: [], gives: 'number', effect: 'calls', meaning: 'read the next record of the main input: 1, or 0 at its end' },
  record: { takes: [], gives: 'cell', meaning: '$0' },
  fieldCount: { takes: [], gives: 'number', meaning: 'NF' },
  storeFieldCount: { takes: ['number'], effect: 'writes', meaning: 'NF = number' },
  storeField: { takes: ['cell', 'number'], effect: 'writes', meaning: '$index = value, from value and index' },
  namedField: { takes: ['cell'], gives: 'result', meaning: '@(name)' },
  storeNamedField: { takes: ['cell', 'cell'], effect: 'writes', meaning: '@(name) = value, from value and name' },
  removeNamedField: { takes: ['cell'], effect: 'writes', meaning: 'delete @(name)' },

  // Regexes and formats
  regex: { takes: ['cell'], gives: 'regex', meaning: 'the text as a regex' },
  matches: { takes: ['cell', 'regex'], gives: 'number', meaning: 'text ~ regex' },
  matcher: { takes: ['regex'], gives: 'matcher', meaning: 'the regex, prepared for `matches_record`' },
  matchesRecord: { takes: ['matcher'], gives: 'number', meaning: '$0 ~ regex, searching ahead over the whole input chunk' },
  format: { takes: ['cell'], gives: 'format', meaning: 'the text as a printf format' },

  // Input and control
  getline: { takes: ['number'], gives: 'number', effect: 'calls', meaning: 'read from the main input, into $0 if the number is 1' },
  getlineFrom: {
    takes: ['cell', 'number', 'number'], gives: 'number', effect: 'writes',
    meaning: 'read from a name and kind of redirection, into $0 if the last number is 1',
  },
  skipFile: { takes: [], meaning: 'leave the current input file unread' },
  abandonRecord: { takes: ['number'], meaning: 'next, or nextfile if the number is 1, from inside a function' },
  exit: { takes: ['cell'], meaning: 'stop, with this status if there is one' },
  checkpoint: { takes: [], meaning: 'end the run if its embedder has asked for that, or its time is up' },
  refuse: { takes: ['cell'], meaning: 'stop with this error message' },
  callExtension: { takes: ['cell'], rest: 'any', gives: 'result', effect: 'calls', meaning: 'call the function of an extension by name' },

  // For --bignum
  bigConstant: { takes: ['cell'], gives: 'result', meaning: 'the big number that the program spells with this text' },
  bigArithmetic: { takes: ['cell', 'cell', 'cell'], gives: 'result', meaning: 'apply an operator to big numbers, from the operands and its sign' },
  bigFunction: { takes: ['cell', 'cell', 'cell'], gives: 'result', meaning: 'the same, for a function and its name' },
  bigCompare: { takes: ['cell', 'cell'], gives: 'number', meaning: 'as `compare`, with numbers at their full precision' },
  bigTruth: { takes: ['cell'], gives: 'number', meaning: 'the same, for `truth`' },
  bigCounter: { takes: ['number', 'number'], gives: 'result', meaning: 'the value of a counter such as NR, from its count and its index' },
  bigCount: { takes: ['cell', 'number'], gives: 'number', meaning: 'the count that stands for a value of the counter with this index' },

  // For the tasks of a parallel run
  defer: { takes: ['number'], rest: 'cell', gives: 'number', builtin: PLANNED, access: { ordered: 'is logged' }, meaning: 'leave the statement with this number to the main thread, with these values' },
  improved: { takes: ['array'], gives: 'number', builtin: PLANNED, access: { ordered: 'follows a store' }, meaning: '1 if the last value stored in these bounds was the best so far' },
  loosen: { takes: ['array', 'cell', 'cell'], gives: 'number', builtin: PLANNED, access: { ordered: 'changes a bound' }, meaning: 'forget the bound for a key, whose element may get this value' },

  // Built-in functions on text
  length: { takes: ['any'], gives: 'number', builtin: posix(0), access: PURE, meaning: 'characters of a text, or elements of an array' },
  substr: { takes: ['cell', 'number', 'number'], gives: 'result', builtin: posix(2), access: PURE, meaning: 'substr(text, start, length)' },
  index: { takes: ['cell', 'cell'], gives: 'number', builtin: posix(2), access: PURE, meaning: 'index(text, part)' },
  tolower: { takes: ['cell'], gives: 'result', builtin: posix(1), access: PURE, meaning: 'tolower(text)' },
  toupper: { takes: ['cell'], gives: 'result', builtin: posix(1), access: PURE, meaning: 'toupper(text)' },
  sprintf: { takes: ['format'], rest: 'cell', gives: 'result', builtin: posix(1), access: PURE, meaning: 'sprintf(format, values)' },
  match: { takes: ['cell', 'regex', 'array'], gives: 'number', effect: 'writes', builtin: posix(2), access: { sets: ['RSTART', 'RLENGTH'] }, meaning: 'match(text, regex, groups)' },
  sub: {
    takes: ['regex', 'cell', 'cell'], gives: 'number', effect: 'writes', builtin: posix(2), access: PURE,
    meaning: 'replace the first match and count it; see `produced`',
  },
  gsub: {
    takes: ['regex', 'cell', 'cell'], gives: 'number', effect: 'writes', builtin: posix(2), access: PURE,
    meaning: 'replace all matches and count them; see `produced`',
  },
  gensub: { takes: ['regex', 'cell', 'cell', 'cell'], gives: 'result', builtin: gawk(3), access: PURE, meaning: 'gensub(regex, replacement, which, text)' },
  split: {
    takes: ['cell', 'array', 'separator', 'array'], gives: 'number', effect: 'writes', builtin: posix(2), access: PURE,
    meaning: 'split(text, pieces, separator, separators)',
  },
  patsplit: {
    takes: ['cell', 'array', 'regex', 'array'], gives: 'number', effect: 'writes', builtin: gawk(2), access: PURE,
    meaning: 'patsplit(text, pieces, regex, separators)',
  },

  // Built-in functions on numbers
  int: { takes: ['number'], gives: 'number', builtin: posix(1), access: PURE, meaning: 'int(x)' },
  sqrt: { takes: ['number'], gives: 'number', builtin: posix(1), access: PURE, meaning: 'sqrt(x)' },
  exp: { takes: ['number'], gives: 'number', builtin: posix(1), access: PURE, meaning: 'exp(x)' },
  log: { takes: ['number'], gives: 'number', builtin: posix(1), access: PURE, meaning: 'log(x)' },
  sin: { takes: ['number'], gives: 'number', builtin: posix(1), access: PURE, meaning: 'sin(x)' },
  cos: { takes: ['number'], gives: 'number', builtin: posix(1), access: PURE, meaning: 'cos(x)' },
  atan2: { takes: ['number', 'number'], gives: 'number', builtin: posix(2), access: PURE, meaning: 'atan2(y, x)' },
  rand: { takes: [], gives: 'number', builtin: posix(0), access: { ordered: 'draws from one sequence' }, meaning: 'rand()' },
  srand: { takes: ['cell'], gives: 'number', builtin: posix(0), access: { ordered: 'seeds one sequence' }, meaning: 'srand(seed)' },
  strtonum: { takes: ['cell'], gives: 'number', builtin: gawk(1), access: PURE, meaning: 'strtonum(text)' },
  and: { takes: ['number', 'number'], gives: 'number', builtin: GAWK_FOLDING, access: PURE, meaning: 'and(a, b)' },
  or: { takes: ['number', 'number'], gives: 'number', builtin: GAWK_FOLDING, access: PURE, meaning: 'or(a, b)' },
  xor: { takes: ['number', 'number'], gives: 'number', builtin: GAWK_FOLDING, access: PURE, meaning: 'xor(a, b)' },
  compl: { takes: ['number'], gives: 'number', builtin: gawk(1), access: PURE, meaning: 'compl(a)' },
  lshift: { takes: ['number', 'number'], gives: 'number', builtin: gawk(2), access: PURE, meaning: 'lshift(a, bits)' },
  rshift: { takes: ['number', 'number'], gives: 'number', builtin: gawk(2), access: PURE, meaning: 'rshift(a, bits)' },

  // Built-in functions on types and arrays
  typeof: { takes: ['any', 'array'], gives: 'result', builtin: gawk(1), access: PURE, meaning: 'typeof(value)' },
  isarray: { takes: ['any'], gives: 'number', builtin: gawk(1), access: PURE, meaning: 'isarray(value)' },
  mkbool: { takes: ['cell'], gives: 'result', builtin: gawk(1), access: PURE, meaning: 'mkbool(value)' },
  asort: { takes: ['array', 'array', 'cell'], gives: 'number', effect: 'calls', builtin: gawk(1), access: PURE, meaning: 'asort(source, destination, order)' },
  asorti: { takes: ['array', 'array', 'cell'], gives: 'number', effect: 'calls', builtin: gawk(1), access: PURE, meaning: 'asorti(source, destination, order)' },
  to_json: { takes: ['any'], gives: 'result', builtin: own(1), access: PURE, meaning: 'to_json(value or array)' },
  from_json: { takes: ['cell', 'array'], gives: 'number', effect: 'writes', builtin: own(2), access: { changes: ['ERRNO'] }, meaning: 'from_json(text, array)' },
  has_field: { takes: ['cell'], gives: 'number', builtin: own(1), access: PURE, meaning: 'has_field(name)' },
  field_names: { takes: ['array'], gives: 'number', effect: 'writes', builtin: own(1), access: PURE, meaning: 'field_names(array)' },

  // Built-in functions for reports on logs
  parse_time: { takes: ['cell', 'cell'], gives: 'number', builtin: own(1), access: { reads: ['ENVIRON'] }, meaning: 'parse_time(text, format)' },
  parse_unit: { takes: ['cell'], gives: 'result', builtin: own(1), access: PURE, meaning: 'parse_unit(text)' },
  url_decode: { takes: ['cell'], gives: 'result', builtin: own(1), access: PURE, meaning: 'url_decode(text)' },
  in_network: { takes: ['cell', 'cell'], gives: 'number', builtin: own(2), access: PURE, meaning: 'in_network(address, network)' },
  quantile: { takes: ['any', 'cell'], gives: 'result', builtin: own(2), access: PURE, meaning: 'quantile(tally, q)' },
  top_keys: { takes: ['any', 'cell', 'array'], gives: 'number', effect: 'writes', builtin: own(3), access: { reads: ['PROCINFO'] }, meaning: 'top_keys(array, n, keys)' },
  chart: { takes: ['any'], gives: 'result', builtin: own(1), access: { reads: ['PROCINFO'] }, meaning: 'chart(array)' },

  // Built-in functions on the world outside
  close: { takes: ['cell', 'cell'], gives: 'number', effect: 'writes', builtin: posix(1), access: { ordered: 'acts on a file or command' }, meaning: 'close(name, end)' },
  fflush: { takes: ['cell'], gives: 'number', effect: 'writes', builtin: posix(0), access: { ordered: 'asks for output at once' }, meaning: 'fflush(name)' },
  system: { takes: ['cell'], gives: 'number', effect: 'writes', builtin: posix(1), access: { ordered: 'runs a command' }, meaning: 'system(command)' },
  systime: { takes: [], gives: 'number', builtin: gawk(0), access: PURE, meaning: 'systime()' },
  strftime: { takes: ['cell', 'cell', 'cell'], gives: 'result', builtin: gawk(0), access: TIME, meaning: 'strftime(format, seconds, utc)' },
  mktime: { takes: ['cell', 'cell'], gives: 'number', builtin: gawk(1), access: TIME, meaning: 'mktime(date, utc)' },
  dcgettext: { takes: ['cell', 'cell', 'cell'], gives: 'result', builtin: gawk(1), access: TRANSLATION, meaning: 'dcgettext(text, domain, category)' },
  dcngettext: { takes: ['cell', 'cell', 'number', 'cell', 'cell'], gives: 'result', builtin: gawk(3), access: TRANSLATION, meaning: 'dcngettext(singular, plural, count, domain, category)' },
  bindtextdomain: { takes: ['cell', 'cell'], gives: 'result', builtin: gawk(1), access: { ordered: 'changes a setting' }, meaning: 'bindtextdomain(directory, domain)' },
} as const satisfies Record<string, RoutineSpec>;

export type Routines = typeof ROUTINES;
export type RoutineName = keyof Routines;
export type TaskRoutine = 'defer' | 'improved' | 'loosen';
export type BigRoutine = Extract<RoutineName, `big${string}`>;
export type BuiltinName = Exclude<
  {
    [Name in RoutineName]: Routines[Name] extends { builtin: BuiltinSpec } ? Name : never;
  }[RoutineName],
  TaskRoutine
>;

export const ROUTINE_NAMES = Object.keys(ROUTINES) as RoutineName[];

export interface Builtin extends RoutineSpec, BuiltinSpec {
  readonly name: BuiltinName;
  /** The most arguments it takes. */
  readonly allowed: number;
  readonly isGawkOnly: boolean;
  readonly yields: boolean;
}

/** Filled on demand, as a short program uses few. */
const BUILTINS = new Map<string, Builtin>();

function describeBuiltin(written: string): Builtin | undefined {
  const isPlanners = written.startsWith('%');
  const name = (isPlanners ? written.slice(1) : written) as BuiltinName;
  if (!Object.hasOwn(ROUTINES, name)) return undefined;
  const { builtin, takes, rest, gives, effect, access, meaning }: RoutineSpec = ROUTINES[name];
  if (!builtin || (builtin.from === 'planner') !== isPlanners) return undefined;
  const { required, from, folds } = builtin;
  const described = {
    ...{ name, takes, rest, gives, effect, access, meaning },
    ...{ required, from, folds, allowed: rest || folds ? Infinity : takes.length },
    ...{ isGawkOnly: from === 'gawk' || from === 'tsawk', yields: from === 'tsawk' },
  };
  BUILTINS.set(written, described);
  return described;
}

export function builtinNamed(name: BuiltinName): Builtin;
export function builtinNamed(name: string): Builtin | undefined;
export function builtinNamed(name: string): Builtin | undefined {
  return BUILTINS.get(name) ?? describeBuiltin(name);
}

/** What a built-in function takes as its argument with this index. */
export function parameterType({ takes, rest }: RoutineSpec, index: number): StackType {
  return takes[index] ?? rest ?? takes[0];
}
