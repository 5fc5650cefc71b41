import { statSync } from 'node:fs';
import type { CompileError } from '../../compiler/source';
import { systemPath } from '../../runtime/io/file-names';
import type { Invocation } from '../arguments';

/** What a piece of a program has, and a file's name hardly ever. */
const LOOKS_LIKE_CODE =
  /^[^{]*\}|\{[^}]*$|\{.*[\s$].*\}|^\{.*\}$|\$(?:\d|NF)|^(?:[=!<>]=|[<>~]|&&|\|\|)|^print/;
const SPLIT =
  'the shell split the program into several arguments; put all of it in one pair of single quotes';

/**
 * A guess at how the shell or the order of the arguments spoilt a program that cannot be compiled.
 */
export function hintForArguments(
  { message, location }: CompileError,
  invocation: Invocation,
): string | undefined {
  const { sources, operands } = invocation;
  const text = sources.find((source) => source.kind === 'text')?.text;
  if (text === undefined || location.source !== 'cmd. line') return undefined;
  if (separatorIsProgram(invocation))
    return '-F took the program as its value; give it a separator, as in -F:';
  if (isFile(text)) return `"${text}" is a file; to run a program file use -f, also in a #! line`;
  const isCutShort = /unexpected end of program|^unterminated/.test(message);
  if (
    isCutShort &&
    operands.some((operand) => LOOKS_LIKE_CODE.test(operand) || /["/]$/.test(operand))
  )
    return SPLIT;
  const before = location.lineText.slice(0, location.column - 1);
  const after = location.lineText.slice(location.column - 1);
  const lacksOperand =
    message.endsWith('expected an expression') &&
    (/^(?:[,)\]{};~<>*%?:=]|![=~]|&&|\|\|)/.test(after) || (after === '' && before !== ''));
  // With a dollar sign left, only the blanks on both sides of a vanished word give it away.
  if (!lacksOperand || (text.includes('$') && !/\S {2}$/.test(before))) return undefined;
  return 'if a $1 or $name stood here, the shell expanded it; put the program in single quotes, not double';
}

/** A guess at why the value of `-f` names no file. */
export function hintForProgramFile(name: string): string | undefined {
  if (/^\s/.test(name))
    return 'the option and its file came as one argument; leave out the quotes around them';
  return /\{.*\}/.test(name)
    ? 'this looks like a program; -f takes the name of a file, and -F a field separator'
    : undefined;
}

/** A guess at why an operand that is no file was taken for one. */
export function hintForOperand(name: string, { operands }: Invocation): string | undefined {
  if (!operands.includes(name)) return undefined;
  if (/^-./.test(name))
    return `options go before the program; after it, ${name} is taken for a file`;
  if (!LOOKS_LIKE_CODE.test(name)) return undefined;
  return 'this looks like part of the program; put all of the program in one pair of single quotes, and quote each -v value';
}

function separatorIsProgram({ assignments }: Invocation): boolean {
  return assignments.some(({ name, value }) => name === 'FS' && /\{.*print.*\}/.test(value));
}

function isFile(name: string): boolean {
  try {
    return statSync(systemPath(name)).isFile();
  } catch {
    return false;
  }
}
