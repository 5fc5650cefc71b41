import { charactersOf } from '../../text/utf8';
import type { Awk } from '../api';

/** Reverses the lines of each file that is opened while REVOUT is set. */
export default function revoutput(awk: Awk): void {
  if (awk.variables.get('REVOUT') === undefined) awk.variables.set('REVOUT', 0);
  awk.addOutputWrapper((file) => {
    if (file.errorCode !== undefined || !Number(awk.variables.get('REVOUT'))) return undefined;
    return { write: (text) => file.write(reverseLines(text, awk.utf8)) };
  });
}

export function reverseLines(text: string, utf8: boolean): string {
  return text.replace(/[^\n]+/g, (line) => charactersOf(line, utf8).reverse().join(''));
}
