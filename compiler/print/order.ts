import type { FunctionDefinition, Phase } from '../syntax/ast';

/** The order in which gawk lists rules. Its functions follow them. */
export const PHASES: readonly Phase[] = ['BEGIN', 'BEGINFILE', 'main', 'ENDFILE', 'END'];

/** By namespace and then by name, with the default namespace first. */
export function compareFunctions(one: FunctionDefinition, other: FunctionDefinition): number {
  const keyOf = ({ name }: FunctionDefinition): string =>
    name.includes('::') ? name.replace('::', ' ') : ` ${name}`;
  return keyOf(one) < keyOf(other) ? -1 : 1;
}
