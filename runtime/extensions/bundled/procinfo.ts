import type { Awk, AwkArray } from '../api';

/** Whether the program has switched something on by creating `PROCINFO[key]`. */
export function isInProcinfo(awk: Awk, key: string): boolean {
  return (awk.variables.get('PROCINFO') as AwkArray | undefined)?.has(key) ?? false;
}
