import { GAWK_KEYWORDS, isKeyword } from '../compiler/syntax/lexer';
import { conflictIn, hasOwnFields } from '../library/format-rules';
import type { ProgramSource } from '../library/sources';
import { isValidName } from '../runtime/names';
import { parseFlags } from './flags';
import { type GivenOption, givesProgram, scanOptions } from './option-scanner';
import { type Flags, OPTIONS, UsageError } from './options';

export interface Assignment {
  readonly name: string;
  /** As it was given: escape sequences are not yet expanded. */
  readonly value: string;
}

/**
 * What a command line asks for.
 * Lists are in the order of the command line, and all strings hold bytes.
 */
export interface Invocation {
  readonly sources: ProgramSource[];
  /** From `-v`, and from `-F` under the name FS. */
  readonly assignments: Assignment[];
  readonly operands: string[];
  /** After `-E`, an operand such as `a=b` is a file name. */
  readonly noOperandAssignments: boolean;
  readonly flags: Flags;
  readonly warnings: string[];
}

/** Throws a `UsageError` unless there is a program to run, or help or the version to print. */
export function parseArguments(args: readonly string[]): Invocation {
  const { options, rest, ignored } = scanOptions(args);
  options.forEach(refuseIfUnsupported);
  const flags = parseFlags(options);
  flags.version ||= options.some(({ key }) => key === 'copyright');
  if (flags.csv && flags.posix) throw new UsageError('--csv cannot be used with --posix');
  checkFormatFlags(
    flags,
    options.some(({ key }) => key === 'fieldSeparator'),
  );

  const sources = options.flatMap(sourceOf);
  const operands = [...rest];
  if (!options.some(givesProgram)) {
    const text = operands.shift();
    if (text !== undefined) sources.push({ kind: 'text', text });
    else if (!flags.help && !flags.version) throw new UsageError('no program given');
  }
  const assignments = options.flatMap((option) => assignmentOf(option, flags));
  return {
    sources,
    assignments,
    operands,
    noOperandAssignments: options.some(({ key }) => key === 'exec'),
    flags,
    warnings: ignored.map((text) => `option -W ${text} is not known, and is ignored`),
  };
}

function refuseIfUnsupported({ key }: GivenOption): void {
  const { group, short, long, help } = OPTIONS[key];
  if (group === 'refused')
    throw new UsageError(`${short ? `-${short}/` : ''}--${long}: ${help} is not supported`);
}

/** Refuses options of the formats that contradict each other, or that would do nothing. */
function checkFormatFlags(flags: Flags, hasFieldSeparator: boolean): void {
  const conflict = conflictIn(flags, (key) => `--${OPTIONS[key].long}`);
  if (conflict) throw new UsageError(conflict);
  const format = flags.logFormat === undefined ? `--from=${flags.from}` : '--log-format';
  if (hasOwnFields(flags) && hasFieldSeparator)
    throw new UsageError(`-F cannot be used with ${format}, which has no field separator`);
}

function sourceOf({ key, value }: GivenOption): ProgramSource[] {
  switch (key) {
    case 'source':
      return [{ kind: 'text', text: value }];
    case 'file':
    case 'exec':
      return [{ kind: 'file', path: value }];
    case 'include':
    case 'load':
      return [{ kind: key, name: value }];
    default:
      return [];
  }
}

function assignmentOf({ key, value }: GivenOption, flags: Flags): Assignment[] {
  if (key === 'fieldSeparator') {
    const meansTab = value === 't' && flags.traditional && !flags.posix;
    return [{ name: 'FS', value: meansTab ? '\t' : value }];
  }
  if (key !== 'assign') return [];
  const equals = value.indexOf('=');
  if (equals < 0) throw new UsageError(`option -v needs NAME=VALUE, not '${value}'`);
  const name = value.slice(0, equals);
  if (!isValidName(name) || (isKeyword(name) && !GAWK_KEYWORDS.has(name)))
    throw new UsageError(`option -v: '${name}' is not a variable name`);
  return [{ name, value: value.slice(equals + 1) }];
}
