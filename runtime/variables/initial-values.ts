import { readFileSync } from 'node:fs';
import { AwkArray } from '../arrays/array';
import type { Runtime } from '../runtime';
import { DEFAULT_TIME_FORMAT } from '../time/default-format';
import type { Scalar } from '../values/value';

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

/** Gives the special variables their values. The arrays that a program never mentions stay empty. */
export function initialiseVariables(runtime: Runtime): void {
  const { globals, options, printer, context } = runtime;
  const defaults = runtime.hasExtensions ? { ...POSIX_DEFAULTS, ...GAWK_DEFAULTS } : POSIX_DEFAULTS;
  for (const [name, value] of Object.entries(defaults)) globals.cell(name).setValue(value);
  printer.separator.set(globals.cell('OFS'));
  printer.terminator.set(globals.cell('ORS'));

  const input = context.newCell();
  const fill = (array: AwkArray, entries: Iterable<[string | number, string]>): AwkArray => {
    for (const [key, text] of entries) array.set(key, input.setInput(text).toValue());
    return array;
  };
  globals
    .cell('ARGC')
    .setNumber(fill(globals.array('ARGV'), [options.name, ...options.operands].entries()).size);
  if (runtime.mentions('ENVIRON')) {
    const missing = Object.entries(options.environmentDefaults ?? {}).filter(
      ([name]) => !options.environment[name],
    );
    fill(globals.array('ENVIRON'), [...Object.entries(options.environment), ...missing]);
  }
  if (!runtime.hasExtensions) return;
  if (options.lint) globals.cell('LINT').setValue(options.lint === 'fatal' ? 'fatal' : 1);
  if (runtime.mentions('FUNCTAB')) {
    for (const name of runtime.program.functions().keys()) globals.array('FUNCTAB').set(name, name);
    globals.array('FUNCTAB').isSealed = true;
  }
  const { procinfo } = runtime;
  if (!procinfo) return;
  describeProcess(procinfo);
  if (options.csv) procinfo.set('CSV', 1);
  procinfo.set(
    'argv',
    fill(new AwkArray(context, 'PROCINFO'), (options.commandLine ?? []).entries()),
  );
  procinfo.set('identifiers', fill(new AwkArray(context, 'PROCINFO'), identifiersOf(runtime)));
}

function identifiersOf({ globals, program }: Runtime): Map<string, string> {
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
