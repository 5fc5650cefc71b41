import { INPUT_FORMATS, OUTPUT_FORMATS, WARNING_KINDS } from '../runtime/formats/input-format';

/** A command line that cannot be run. The message holds bytes, and has no `tsawk:` prefix. */
export class UsageError extends Error {}

export const OPTION_GROUPS = [
  'Program',
  'Input',
  'Formats',
  'Language',
  'Speed',
  'Inspection',
  'General',
] as const;

export interface Option {
  readonly long: string;
  readonly short?: string;
  /** What the value is called in the help. Without it, the option is a switch. */
  readonly argument?: string;
  /** The value may be left out, so it has to be attached: `-Lfatal`, `--lint=fatal`. */
  readonly optional?: true;
  readonly choices?: readonly string[];
  /** The value is a list, with commas between its items. */
  readonly isList?: true;
  /** The value is a whole number within these bounds. */
  readonly range?: readonly [least: number, most: number];
  readonly help: string;
  /**
   * The heading in the help; or an option of gawk that changes nothing here,
   * or one that is refused.
   */
  readonly group: (typeof OPTION_GROUPS)[number] | 'inert' | 'refused';
  /** Not an option of gawk, so it never makes one of gawk's abbreviations ambiguous. */
  readonly own?: true;
}

/** Options that add to the program or its variables, so that their order matters. */
export const PROGRAM_OPTIONS = {
  file: {
    short: 'f',
    long: 'file',
    argument: 'FILE',
    group: 'Program',
    help: 'read the program from FILE; may be repeated',
  },
  source: {
    short: 'e',
    long: 'source',
    argument: 'TEXT',
    group: 'Program',
    help: 'add TEXT to the program',
  },
  exec: {
    short: 'E',
    long: 'exec',
    argument: 'FILE',
    group: 'Program',
    help: 'as -f, but what follows is only ever an operand',
  },
  include: {
    short: 'i',
    long: 'include',
    argument: 'NAME',
    group: 'Program',
    help: 'include an awk library from AWKPATH',
  },
  load: { short: 'l', long: 'load', argument: 'NAME', group: 'Program', help: 'load an extension' },
  assign: {
    short: 'v',
    long: 'assign',
    argument: 'NAME=VALUE',
    group: 'Program',
    help: 'set a variable before BEGIN',
  },
  fieldSeparator: {
    short: 'F',
    long: 'field-separator',
    argument: 'FS',
    group: 'Input',
    help: 'split fields at FS, a character or a regex',
  },
} as const satisfies Record<string, Option>;

/** Options that each become the member of `Flags` with the same key. */
export const FLAG_OPTIONS = {
  csv: { short: 'k', long: 'csv', group: 'Formats', help: 'read CSV exactly as gawk does' },
  from: {
    long: 'from',
    argument: 'FORMAT',
    choices: INPUT_FORMATS,
    own: true,
    group: 'Formats',
    help: 'read csv, tsv, json, logfmt, clf, syslog, auto...',
  },
  logFormat: {
    long: 'log-format',
    argument: 'FORMAT',
    own: true,
    group: 'Formats',
    help: 'read an nginx log_format or an Apache LogFormat',
  },
  records: {
    long: 'records',
    argument: 'PATH',
    own: true,
    group: 'Formats',
    help: 'take the records from the JSON array at PATH',
  },
  recordStart: {
    long: 'record-start',
    argument: 'REGEX',
    own: true,
    group: 'Formats',
    help: 'begin a record at each line that matches',
  },
  to: {
    long: 'to',
    argument: 'FORMAT',
    choices: OUTPUT_FORMATS,
    own: true,
    group: 'Formats',
    help: 'print a table, csv, json, logfmt, the same, ...',
  },
  columns: {
    long: 'columns',
    argument: 'NAMES',
    isList: true,
    own: true,
    group: 'Formats',
    help: 'print these fields, or name the printed values',
  },
  header: {
    short: 'H',
    long: 'header',
    own: true,
    group: 'Formats',
    help: 'name the fields by each file\'s first row: @"name"',
  },
  encoding: {
    long: 'encoding',
    argument: 'NAME',
    own: true,
    group: 'Formats',
    help: 'read files in utf-16le, windows-1252, gbk...',
  },
  skip: {
    long: 'skip',
    argument: 'N',
    range: [0, Infinity],
    own: true,
    group: 'Formats',
    help: 'drop the first N lines of each file',
  },
  skipLast: {
    long: 'skip-last',
    argument: 'N',
    range: [0, Infinity],
    own: true,
    group: 'Formats',
    help: 'drop its last N lines that are not blank',
  },
  skipAfterHeader: {
    long: 'skip-after-header',
    argument: 'N',
    range: [0, Infinity],
    own: true,
    group: 'Formats',
    help: 'drop N rows under its header',
  },
  skipRepeatedHeader: {
    long: 'skip-repeated-header',
    own: true,
    group: 'Formats',
    help: 'drop later rows that repeat its header',
  },
  noQuotes: {
    long: 'no-quotes',
    own: true,
    group: 'Formats',
    help: 'read quotes in a table as ordinary text',
  },
  decimalComma: {
    long: 'decimal-comma',
    own: true,
    group: 'Formats',
    help: 'read 12,5 as a number',
  },
  thousands: {
    long: 'thousands',
    argument: 'MARK',
    choices: [',', '.', "'", '_', 'space'],
    own: true,
    group: 'Formats',
    help: "read digits grouped by , . ' _ or space",
  },
  noWarn: {
    long: 'no-warn',
    argument: 'KINDS',
    choices: [...WARNING_KINDS, 'all'],
    isList: true,
    own: true,
    group: 'Formats',
    help: 'silence these warnings about input, or all',
  },
  bytes: {
    short: 'b',
    long: 'characters-as-bytes',
    group: 'Input',
    help: 'count bytes, not characters, in any locale',
  },
  nonDecimalData: {
    short: 'n',
    long: 'non-decimal-data',
    group: 'Input',
    help: 'read 0x1f and 017 in data as hex and octal',
  },
  noDecompress: {
    long: 'no-decompress',
    own: true,
    group: 'Input',
    help: 'read compressed files as raw bytes',
  },
  progress: {
    long: 'progress',
    own: true,
    group: 'Input',
    help: 'show bytes read, rate and time left',
  },

  posix: { short: 'P', long: 'posix', group: 'Language', help: 'accept POSIX awk only' },
  traditional: {
    short: 'c',
    long: 'traditional',
    group: 'Language',
    help: "turn off gawk's extensions",
  },
  reInterval: {
    short: 'r',
    long: 're-interval',
    group: 'Language',
    help: 'allow {n,m} in regexes (the default)',
  },
  bignum: {
    short: 'M',
    long: 'bignum',
    group: 'Language',
    help: 'integers of any size, floats of PREC bits',
  },
  useLcNumeric: {
    short: 'N',
    long: 'use-lc-numeric',
    group: 'Language',
    help: "read and write the locale's decimal point",
  },
  sandbox: {
    short: 'S',
    long: 'sandbox',
    group: 'Language',
    help: 'forbid commands, redirections and extensions',
  },

  lint: {
    short: 'L',
    long: 'lint',
    argument: 'MODE',
    optional: true,
    choices: ['fatal', 'invalid', 'no-ext', 'posix'],
    group: 'Inspection',
    help: 'warn of doubtful code; MODE: fatal, posix',
  },
  prettyPrint: {
    short: 'o',
    long: 'pretty-print',
    argument: 'FILE',
    optional: true,
    group: 'Inspection',
    help: 'format the program into FILE (awkprof.out)',
  },
  genPot: {
    short: 'g',
    long: 'gen-pot',
    group: 'Inspection',
    help: 'print the texts to translate, and stop',
  },
  profile: {
    short: 'p',
    long: 'profile',
    argument: 'FILE',
    optional: true,
    group: 'Inspection',
    help: 'list it with run counts in FILE (awkprof.out)',
  },
  coverage: {
    long: 'coverage',
    argument: 'FILE',
    own: true,
    group: 'Inspection',
    help: 'write run counts to FILE as lcov',
  },
  dumpVariables: {
    short: 'd',
    long: 'dump-variables',
    argument: 'FILE',
    optional: true,
    group: 'Inspection',
    help: 'list the final globals in FILE (awkvars.out)',
  },
  dumpBytecode: {
    long: 'dump-bytecode',
    argument: 'FORMAT',
    optional: true,
    choices: ['text', 'json'],
    own: true,
    group: 'Inspection',
    help: 'list the bytecode, as text or json, and stop',
  },
  debug: {
    short: 'D',
    long: 'debug',
    argument: 'FILE',
    optional: true,
    group: 'Inspection',
    help: 'start the debugger, with the commands in FILE',
  },
  trace: {
    short: 'I',
    long: 'trace',
    group: 'Inspection',
    help: 'show each instruction that runs, with the stack',
  },
  dumpJit: {
    long: 'dump-jit',
    own: true,
    group: 'Inspection',
    help: 'print the JavaScript that the JIT generates',
  },
  jobs: {
    long: 'jobs',
    argument: 'N',
    range: [1, 256],
    own: true,
    group: 'Speed',
    help: 'use up to N threads; the default is all cores',
  },
  explain: {
    long: 'explain',
    own: true,
    group: 'Speed',
    help: 'say whether and how it can run in parallel',
  },
  partial: {
    long: 'partial',
    own: true,
    group: 'Speed',
    help: 'run one shard, and write its state as a part',
  },
  shard: {
    long: 'shard',
    argument: 'I/N',
    own: true,
    group: 'Speed',
    help: 'as --partial, on piece I of N of the files',
  },
  merge: {
    long: 'merge',
    own: true,
    group: 'Speed',
    help: 'combine the parts of shards, and run END',
  },
  noJit: { long: 'no-jit', own: true, group: 'Speed', help: 'run everything in the bytecode VM' },
  jit: {
    long: 'jit',
    argument: 'always',
    choices: ['always'],
    own: true,
    group: 'Speed',
    help: 'translate code at once, not when it gets hot',
  },

  help: { short: 'h', long: 'help', group: 'General', help: 'print this help' },
  version: { short: 'V', long: 'version', group: 'General', help: 'print the version' },
} as const satisfies Record<string, Option>;

/** The rest of gawk's options. The help of a refused one names the missing feature. */
const COMPATIBILITY_OPTIONS = {
  copyright: {
    short: 'C',
    long: 'copyright',
    group: 'General',
    help: 'print the version and the licence',
  },
  optimize: { short: 'O', long: 'optimize', group: 'inert', help: 'programs are always optimised' },
  noOptimize: {
    short: 's',
    long: 'no-optimize',
    group: 'inert',
    help: 'optimisation never changes a result',
  },
  lintOld: {
    short: 't',
    long: 'lint-old',
    group: 'inert',
    help: 'there are no warnings about Version 7 awk',
  },
  persist: {
    long: 'persist',
    argument: 'FILE',
    optional: true,
    group: 'refused',
    help: 'persistent memory',
  },
} as const satisfies Record<string, Option>;

export type FlagKey = keyof typeof FLAG_OPTIONS;
export type OptionKey = keyof typeof PROGRAM_OPTIONS | FlagKey | keyof typeof COMPATIBILITY_OPTIONS;

/** Every option. The parser and the help are both made from this table. */
export const OPTIONS: Readonly<Record<OptionKey, Option>> = {
  ...PROGRAM_OPTIONS,
  ...FLAG_OPTIONS,
  ...COMPATIBILITY_OPTIONS,
};
export const OPTION_KEYS = Object.keys(OPTIONS) as readonly OptionKey[];

/**
 * A switch is a boolean. An option with a value is undefined if absent,
 * and '' if its optional value was left out.
 */
export type Flags = { -readonly [Key in FlagKey]: ValueOf<(typeof FLAG_OPTIONS)[Key]> };

type ValueOf<Spec> = Spec extends { argument: string }
  ? | (Spec extends { range: object } ? number : Spec extends { isList: true } ? string[] : string)
    | undefined
  : boolean;
