import { readFileSync } from 'node:fs';
import { system } from '../runtime/io/system';
import { namesAssignedBy } from '../runtime/records/main-input';
import { toByteString } from '../runtime/text/utf8';
import type { Invocation } from './arguments';

/**
 * Node decodes arguments and the environment as UTF-8, and leaves this in place of any other byte.
 */
const REPLACEMENT = '\ufffd';

/** The arguments of the command, as byte strings. */
export function readArguments(): string[] {
  const decoded = process.argv.slice(2);
  const exact = decoded.some((text) => text.includes(REPLACEMENT))
    ? readProcessList('cmdline')
    : [];
  return exact.length > decoded.length
    ? exact.slice(exact.length - decoded.length)
    : decoded.map(toByteString);
}

/**
 * The operands, with their wildcards expanded where the system's shell leaves that to the program.
 */
export function expandOperands({ operands, noOperandAssignments }: Invocation): string[] {
  return operands.flatMap((operand) =>
    !noOperandAssignments && namesAssignedBy([operand]).length > 0
      ? operand
      : system.expandOperand(operand),
  );
}

/** The environment, as byte strings in an object without a prototype. */
export function readEnvironment(): Record<string, string> {
  const environment = Object.create(null) as Record<string, string>;
  let damaged = false;
  for (const name of Object.getOwnPropertyNames(process.env)) {
    const value = process.env[name];
    damaged ||= value === undefined || value.includes(REPLACEMENT);
    if (value !== undefined) environment[toByteString(name)] = toByteString(value);
  }
  if (!damaged) return environment;
  for (const entry of readProcessList('environ')) {
    const equals = entry.indexOf('=');
    if (equals > 0) environment[entry.slice(0, equals)] = entry.slice(equals + 1);
  }
  return environment;
}

/** The original bytes, where the system offers them as Linux does. */
function readProcessList(name: 'cmdline' | 'environ'): string[] {
  try {
    return readFileSync(`/proc/self/${name}`, 'latin1').split('\0').slice(0, -1);
  } catch {
    return [];
  }
}
