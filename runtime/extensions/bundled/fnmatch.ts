import type { Awk } from '../api';
import { FNM, Wildcard } from './text/wildcard';

const NO_MATCH = 1;

export default function fnmatch(awk: Awk): void {
  awk.variables.set('FNM_NOMATCH', NO_MATCH);
  const flagNames = awk.variables.array('FNM');
  for (const [name, flag] of Object.entries(FNM)) flagNames.set(name, flag);

  let last: Wildcard | undefined;
  awk.defineFunction('fnmatch', ['string', 'string', 'number'], (pattern, text, flags) => {
    if (last?.pattern !== pattern || last.flags !== flags)
      last = new Wildcard(pattern, flags, awk.utf8);
    return last.matches(text) ? 0 : NO_MATCH;
  });
}
