import type { Awk, InputRecord, TwoWayProcessor } from '../api';
import { reverseLines } from './revoutput';

export default function revtwoway(awk: Awk): void {
  awk.addTwoWayProcessor((name) => (name === '/magic/mirror' ? mirror(awk.utf8) : undefined));
}

/** Gives back each line that it gets, reversed. */
function mirror(utf8: boolean): TwoWayProcessor {
  let unread = '';
  function* lines(): Generator<InputRecord> {
    while (unread !== '') {
      const [line, terminator] = /^[^\n]*(\n?)/.exec(unread) as RegExpExecArray;
      unread = unread.slice(line.length);
      yield {
        text: reverseLines(line.slice(0, line.length - terminator.length), utf8),
        terminator,
      };
    }
  }
  return { input: lines(), output: { write: (text) => (unread += text) } };
}
