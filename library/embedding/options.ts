// JavaScript may pass anything, and a misspelt `timeout` must not go unnoticed.
import { INPUT_FORMATS, OUTPUT_FORMATS } from '../../runtime/formats/input-format';
import type { CompileOptions, Format, Permissions, RunOptions, SyncRunOptions } from '../api';
import { conflictIn, type FormatKey } from '../format-rules';
import { isRecord } from './values';

type Rule = readonly [expected: string, test: (value: unknown) => boolean];
type Rules<Options> = Readonly<Record<keyof Options, Rule>>;

const isString = (value: unknown): boolean => typeof value === 'string';
const isFunction = (value: unknown): boolean => typeof value === 'function';
const hasMethods = (value: unknown, ...names: PropertyKey[]): boolean =>
  names.every((name) => isFunction((Object(value) as Record<PropertyKey, unknown>)[name]));
const oneOf = (choices: readonly unknown[]): Rule => [
  `one of ${choices.map((choice) => `"${choice}"`).join(', ')}`,
  (value) => choices.includes(value),
];
const objectOf = (what: string, test: Rule[1]): Rule => [
  `an object of ${what}`,
  (value) => isObject(value) && Object.values(value).every(test),
];

const STRING: Rule = ['a string', isString];
const STRINGS: Rule = [
  'an array of strings',
  (value) => Array.isArray(value) && value.every(isString),
];
const BOOLEAN: Rule = ['a boolean', (value) => typeof value === 'boolean'];
const COUNT: Rule = [
  'a whole number that is not negative',
  (value) => Number.isSafeInteger(value) && (value as number) >= 0,
];
const OBJECT: Rule = ['a plain object', isRecord];
const WRITABLE: Rule = ['a writable stream', (value) => hasMethods(value, 'write', 'on', 'off')];

const PERMISSIONS: Rules<Permissions> = {
  commands: BOOLEAN,
  files: BOOLEAN,
  extensions: BOOLEAN,
  network: BOOLEAN,
};
const COMPILING: Rules<CompileOptions> = {
  name: STRING,
  dialect: oneOf(['gawk', 'posix', 'traditional']),
  bytes: BOOLEAN,
  bignum: BOOLEAN,
  allow: OBJECT,
  functions: objectOf('functions', isFunction),
};
/**
 * The public types stand alone, so they repeat the runtime's options.
 * This fails to compile if either has one that the other lacks.
 */
const FORMAT: Rules<Format> = {
  csv: BOOLEAN,
  from: oneOf(INPUT_FORMATS),
  logFormat: STRING,
  records: STRING,
  recordStart: STRING,
  to: oneOf(OUTPUT_FORMATS),
  columns: STRINGS,
  header: BOOLEAN,
  encoding: STRING,
  skip: COUNT,
  skipLast: COUNT,
  skipAfterHeader: COUNT,
  skipRepeatedHeader: BOOLEAN,
  noQuotes: BOOLEAN,
  decimalComma: BOOLEAN,
  thousands: oneOf([',', '.', "'", '_', 'space']),
} satisfies Record<FormatKey, Rule>;
const SYNC_RUNNING: Rules<SyncRunOptions> = {
  input: ['a string or bytes', isText],
  files: STRINGS,
  format: OBJECT,
  variables: OBJECT,
  read: STRINGS,
  environment: objectOf('strings', (value) => value === undefined || isString(value)),
  timeout: ['a positive number of milliseconds', (value) => typeof value === 'number' && value > 0],
};
const RUNNING: Rules<RunOptions> = {
  ...SYNC_RUNNING,
  input: [
    'a string, bytes or a readable stream',
    (value) => isText(value) || hasMethods(value, Symbol.asyncIterator),
  ],
  output: WRITABLE,
  errorOutput: WRITABLE,
  signal: [
    'an AbortSignal',
    (value) => hasMethods(value, 'addEventListener', 'removeEventListener'),
  ],
};

export function isText(value: unknown): value is string | Uint8Array {
  return typeof value === 'string' || value instanceof Uint8Array;
}

export function checkCompileOptions(options: CompileOptions): void {
  check(options, COMPILING);
  check(options.allow ?? {}, PERMISSIONS, 'allow.');
}

export function checkRunOptions(
  options: RunOptions<string, object>,
  method: 'run' | 'runSync',
): void {
  check(options, method === 'run' ? RUNNING : SYNC_RUNNING);
  const { format = {} } = options;
  check(format, FORMAT, 'format.');
  const conflict = conflictIn(format, (key) => `format.${key}`);
  if (conflict) throw new TypeError(conflict);
}

export function splitOptions<Name extends string>(
  options: CompileOptions & RunOptions<Name>,
): [CompileOptions, RunOptions<Name>] {
  check(options, { ...COMPILING, ...RUNNING });
  const { name, dialect, bytes, bignum, allow, functions, ...running } = options;
  return [{ name, dialect, bytes, bignum, allow, functions }, running];
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function check(options: unknown, rules: Readonly<Record<string, Rule>>, prefix = ''): void {
  if (!isRecord(options)) throw new TypeError('the options must be a plain object');
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, key))
      throw new TypeError(
        `there is no option ${prefix}${key} here, only ${Object.keys(rules).join(', ')}`,
      );
    const [expected, test] = rules[key];
    if (value !== undefined && !test(value))
      throw new TypeError(`the option ${prefix}${key} must be ${expected}`);
  }
}
