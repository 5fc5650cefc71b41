import { readFileSync } from 'node:fs';
import type { Dialect } from '../names';
import { DEFAULT_TIME_FORMAT } from '../time/default-format';
import { AwkArray } from '../values/arrays/array';
import type { Scalar } from '../values/scalar';
import type { ScalarContext } from '../values/context';
import type { Globals } from './globals';
import type { InitialEnvironment } from './system';

/** The gawk whose language this is. Scripts test for features by it. */
const GAWK_VERSION = '5.4.1';

const POSIX_DEFAULTS: Readonly<Record<string, Scalar>> = {
  CONVFMT: '%.6g',
  OFMT: '%.6g',
  FS: ' ',
  OFS: ' ',
  ORS: '\n',
  RS: '\n',
  SUBSEP: '\x1c',
  FILENAME: '',
};
const GAWK_DEFAULTS: Readonly<Record<string, Scalar>> = {
  ARGIND: 0,
  BINMODE: 0,
  ERRNO: '',
  FIELDWIDTHS: '',
  FPAT: '[^[:space:]]+',
  IGNORECASE: 0,
  LINT: 0,
  PREC: 53,
  ROUNDMODE: 'N',
  RT: '',
  TEXTDOMAIN: 'messages',
};

/** The facts of a run that its special variables show. */
export interface RunFacts {
  readonly context: ScalarContext;
  readonly globals: Globals;
  readonly procinfo: AwkArray | undefined;
  readonly options: InitialEnvironment & {
    readonly name: string;
    readonly operands: readonly string[];
    readonly commandLine?: readonly string[];
    readonly lint?: 'warn' | 'fatal';
    readonly csv?: boolean;
  };
  readonly program: {
    readonly dialect: Dialect;
    readonly facts: { readonly identifiers: ReadonlyMap<string, string> };
    functions(): ReadonlyMap<string, string>;
  };
}

/**
 * Gives the special variables their values. The arrays that a program never mentions stay empty.
 */
export function initialiseVariables(run: RunFacts): void {
  const { globals, options, context, program, procinfo } = run;
  const isGawk = program.dialect === 'gawk';
  const defaults = isGawk ? { ...POSIX_DEFAULTS, ...GAWK_DEFAULTS } : POSIX_DEFAULTS;
  for (const [name, value] of Object.entries(defaults)) globals.cell(name).setValue(value);

  const input = context.newCell();
  const fill = (array: AwkArray, entries: Iterable<[string | number, string]>): AwkArray => {
    for (const [key, text] of entries) array.set(key, input.setInput(text).toValue());
    return array;
  };
  globals
    .cell('ARGC')
    .setNumber(fill(globals.array('ARGV'), [options.name, ...options.operands].entries()).size);
  if (globals.isMentioned('ENVIRON')) {
    const missing = Object.entries(options.environmentDefaults ?? {}).filter(
      ([name]) => !options.environment[name],
    );
    fill(globals.array('ENVIRON'), [...Object.entries(options.environment), ...missing]);
  }
  if (!isGawk) return;
  if (options.lint) globals.cell('LINT').setValue(options.lint === 'fatal' ? 'fatal' : 1);
  if (globals.isMentioned('FUNCTAB')) {
    for (const name of program.functions().keys()) globals.array('FUNCTAB').set(name, name);
    globals.array('FUNCTAB').isSealed = true;
  }

  if (!procinfo) return;
  describeProcess(procinfo);
  for (const [key, value] of Object.entries(context.bignum?.facts ?? {})) procinfo.set(key, value);
  if (options.csv) procinfo.set('CSV', 1);
  procinfo.set(
    'argv',
    fill(new AwkArray(context, 'PROCINFO'), (options.commandLine ?? []).entries()),
  );
  procinfo.set('identifiers', fill(new AwkArray(context, 'PROCINFO'), identifiersOf(run)));
}

function identifiersOf({ globals, program }: RunFacts): Map<string, string> {
  const specials = globals.names().map((name): [string, string] => [name, 'scalar']);
  const arrays = ['ARGV', 'ENVIRON', 'FUNCTAB', 'PROCINFO', 'SYMTAB'].map(
    (name): [string, string] => [name, 'array'],
  );
  const special = new Map([...specials, ...arrays]);
  return new Map([...program.facts.identifiers, ...special, ...program.functions()]);
}

function describeProcess(procinfo: AwkArray): void {
  const facts: Record<string, Scalar> = {
    version: GAWK_VERSION,
    platform: process.platform === 'win32' ? 'mingw' : 'posix',
    FS: 'FS',
    strftime: DEFAULT_TIME_FORMAT,
    api_major: 4,
    api_minor: 1,
    pid: process.pid,
    ppid: process.ppid,
    pgrpid: processGroup(),
    uid: process.getuid?.() ?? 0,
    euid: process.geteuid?.() ?? 0,
    gid: process.getgid?.() ?? 0,
    egid: process.getegid?.() ?? 0,
  };
  for (const [key, value] of Object.entries(facts)) procinfo.set(key, value);
  process.getgroups?.().forEach((group, index) => procinfo.set(`group${index + 1}`, group));
}

/** Node has no `getpgrp`. Without Linux's /proc, the process is taken to lead its group. */
function processGroup(): number {
  try {
    const status = readFileSync('/proc/self/stat', 'latin1');
    return Number(status.slice(status.lastIndexOf(')')).split(' ')[3]);
  } catch {
    return process.pid;
  }
}
