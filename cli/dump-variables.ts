import { writeFileSync } from 'node:fs';
import { descriptorNamed, systemPath } from '../runtime/io/file-names';
import { SystemError } from '../runtime/io/system-error';
import type { Runtime } from '../runtime/runtime';
import { arrayIn, isUntyped } from '../runtime/values/arrays/untyped';
import { Kind } from '../runtime/values/cell';
import { describeWarning } from './messages';
import { writeError, writeOutput } from './write';

const DEFAULT_FILE = 'awkvars.out';
const ESCAPES: Readonly<Record<string, string>> = {
  '"': '"',
  '\\': '\\',
  '\x07': 'a',
  '\b': 'b',
  '\f': 'f',
  '\n': 'n',
  '\r': 'r',
  '\t': 't',
  '\v': 'v',
};

/**
 * `-d`: lists the global variables of a finished run.
 * A list that cannot go to its file goes to standard error.
 */
export function dumpVariables(runtime: Runtime, file: string): void {
  const name = file || DEFAULT_FILE;
  const text = sortedNames(runtime)
    .map((variable, _, all) => `${variable}: ${describe(runtime, variable, all.length)}\n`)
    .join('');
  const fd = descriptorNamed(name, 'write');
  if (fd === 1) return writeOutput(text);
  if (fd === 2) return writeError(text);
  try {
    writeFileSync(systemPath(name), text, 'latin1');
  } catch (error) {
    writeError(
      describeWarning(
        SystemError.from(error, `cannot write the variables to "${name}"`).message,
        undefined,
      ) + text,
    );
  }
}

/** Those of other namespaces come last. */
function sortedNames({ globals, program }: Runtime): string[] {
  const names = [
    ...new Set([
      ...globals.names(),
      ...program.facts.identifiers.keys(),
      ...(program.dialect === 'gawk' ? ['SYMTAB'] : []),
    ]),
  ].sort();
  return [
    ...names.filter((name) => !name.includes('::')),
    ...names.filter((name) => name.includes('::')),
  ];
}

function describe(
  { globals, context, printfFormats: formats, program }: Runtime,
  name: string,
  variableCount: number,
): string {
  const value = globals.read(name);
  // SYMTAB holds every variable but itself and FUNCTAB.
  const size =
    name === 'SYMTAB' && program.dialect === 'gawk' ? variableCount - 2 : arrayIn(value)?.size;
  if (size !== undefined) return `array, ${size} elements`;
  if (isUntyped(value)) return 'untyped variable';
  if (value.kind === Kind.Big && value.big?.precision === undefined) return value.toString();
  switch (value.kind) {
    case Kind.Big:
    case Kind.Number:
    case Kind.Bool: {
      const text = context.newCell().clear();
      formats.get('%.17g').write(text, [value], 0, 1);
      return text.toString();
    }
    case Kind.Regex:
      return `@/${value.toString().replace(/\\[^]|\//g, (part) => (part === '/' ? '\\/' : part))}/`;
    case Kind.String:
    case Kind.StrNum:
      return `"${value.toString().replace(/["\\]|[^ -~]/g, escape)}"`;
    default:
      return 'uninitialized scalar';
  }
}

function escape(byte: string): string {
  return `\\${ESCAPES[byte] ?? byte.charCodeAt(0).toString(8).padStart(3, '0')}`;
}
