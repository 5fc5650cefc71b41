import { builtinNamed, ROUTINE_NAMES } from '../compiler/bytecode/routines';
import { CompileError } from '../compiler/source';
import type { AwkError } from '../runtime/errors';
import { SPECIALS } from '../runtime/names';
import type { Invocation } from './arguments';
import { hintForArguments, hintForOperand, hintForProgramFile } from './hints/command-line';
import { hintForSyntax } from './hints/syntax';
import { closestWord } from '../runtime/text/spelling';

const BUILTINS = ROUTINE_NAMES.filter((name) => builtinNamed(name));
/** What other languages call awk's functions and statements. */
const FOREIGN_NAMES = new Map([
  ['len', 'length'],
  ['strlen', 'length'],
  ['size', 'length'],
  ['substring', 'substr'],
  ['lower', 'tolower'],
  ['lc', 'tolower'],
  ['upper', 'toupper'],
  ['uc', 'toupper'],
  ['replace', 'gsub'],
  ['println', 'print'],
  ['echo', 'print'],
  ['puts', 'print'],
  ['random', 'rand'],
  ['percentile', 'quantile'],
  ['median', 'quantile'],
  ['elif', 'else if'],
  ['elsif', 'else if'],
  ['elseif', 'else if'],
]);
const PHASES = ['BEGIN', 'END', 'BEGINFILE', 'ENDFILE'];

/**
 * A guess at the mistake behind an error.
 * `functions` are those that the program defines, if it was compiled.
 */
export function hintForError(
  error: AwkError,
  invocation: Invocation,
  functions: readonly string[],
): string | undefined {
  if (error instanceof CompileError)
    return hintForArguments(error, invocation) ?? hintForSyntax(error);
  const file = /^cannot open file "([^]*)" for reading: (?:No such file|File name too long)/.exec(
    error.message,
  )?.[1];
  if (file !== undefined) return hintForOperand(file, invocation);
  const programFile = /^cannot open program file "([^]*)": No such file/.exec(error.message)?.[1];
  if (programFile !== undefined) return hintForProgramFile(programFile);
  const callee = /^function `(.*)' is not defined$/.exec(error.message)?.[1];
  return callee === undefined ? hintForWarning(error.message) : hintForFunction(callee, functions);
}

export function hintForWarning(message: string): string | undefined {
  const letter = /escape sequence `\\([dD])'/.exec(message)?.[1];
  if (letter)
    return `awk has no \\${letter}: write ${letter === 'd' ? '[0-9] for a digit' : '[^0-9] for anything but a digit'}`;
  if (message.includes("`\\b' is a backspace")) return 'write \\y for the edge of a word';
  const variable = /uninitialized variable `(.*)'/.exec(message)?.[1];
  if (variable === undefined) return undefined;
  if (variable === 'echo') return 'echo belongs to the shell; awk writes with print';
  const capitals = variable.toUpperCase();
  return capitals !== variable && (PHASES.includes(capitals) || SPECIALS.has(capitals))
    ? `did you mean ${capitals}?`
    : undefined;
}

function hintForFunction(name: string, functions: readonly string[]): string | undefined {
  const member = name.replace(/^.*::/, '');
  if (member === 'strptime')
    return 'parse_time(text [, format]) reads a time; strptime itself needs @load "time"';
  const guess =
    functions
      .find((known) => known === member || known.endsWith(`::${member}`))
      ?.replace(/^(?!.*::)/, 'awk::') ??
    closestWord(name, functions) ??
    FOREIGN_NAMES.get(member) ??
    closestWord(member, [...BUILTINS, 'print', 'printf']);
  if (guess === undefined) return undefined;
  return guess === name
    ? `${name} is an extension, which --posix and --traditional turn off`
    : `did you mean ${guess}?`;
}
