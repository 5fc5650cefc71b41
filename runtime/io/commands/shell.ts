import { fromByteString, toByteString } from '../../text/utf8';
import { isAscii, upToNul } from '../file-names';

const SHELL = '/bin/sh';
/** A shell cannot name higher ones. */
export const HIGHEST_SHELL_DESCRIPTOR = 9;

/** A program to run, in the JavaScript text that Node turns into UTF-8. */
export interface ProcessSpec {
  readonly file: string;
  readonly argv0: string;
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
}

/** Runs an awk command, so that the shell gets exactly its bytes and those of the environment. */
export function shellInvocation(command: string, environment: Record<string, string>): ProcessSpec {
  const script = upToNul(command);
  const { env, binary } = splitEnvironment(environment);
  const text = decode(script);
  if (text !== undefined && binary.length === 0)
    return { file: SHELL, argv0: 'sh', args: ['-c', text], env };
  // Node can pass only UTF-8. A first shell rebuilds the other bytes from escapes, and makes way for the real one.
  const words = ['/usr/bin/env', '--', ...binary, SHELL, '-c', script, 'sh'];
  const format = `exec ${words.map(quote).join(' ')}`.replace(/[%\\'\x80-\xff]/g, octalEscape);
  return { file: SHELL, argv0: 'sh', args: ['-c', `eval "$(printf '${format}')"`], env };
}

/** Has the shell run some code first, on the command's first line. Returns nothing if there is no shell. */
export function withPreamble(invocation: ProcessSpec, code: string): ProcessSpec | undefined {
  return invocation.file === SHELL
    ? { ...invocation, args: ['-c', `${code}; ${invocation.args[1]}`] }
    : undefined;
}

/** Runs a program from the PATH, without a shell. */
export function directInvocation(
  file: string,
  args: readonly string[],
  environment: Record<string, string>,
): ProcessSpec {
  return { file, argv0: file, args, env: splitEnvironment(environment).env };
}

/** Separates the variables that are UTF-8 from the `name=value` of those that are not. */
function splitEnvironment(environment: Record<string, string>): {
  env: Record<string, string>;
  binary: string[];
} {
  const env = Object.create(null) as Record<string, string>;
  const binary: string[] = [];
  for (const [fullName, fullValue] of Object.entries(environment)) {
    const [name, value] = [upToNul(fullName), upToNul(fullValue)];
    const [nameText, valueText] = [decode(name), decode(value)];
    if (nameText !== undefined && valueText !== undefined) env[nameText] = valueText;
    else binary.push(`${name}=${value}`);
  }
  return { env, binary };
}

function decode(bytes: string): string | undefined {
  if (isAscii(bytes)) return bytes;
  const text = fromByteString(bytes);
  return toByteString(text) === bytes ? text : undefined;
}

export function quote(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

function octalEscape(byte: string): string {
  return `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`;
}
