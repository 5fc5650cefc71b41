// `--record-start`: a record is a line that matches, with the lines after it that do not.
import { Byte } from '../bytes';
import type { Heap } from '../memory/heap';
import type { InputWindow, RecordSeparator } from '../records/separators';
import type { Regex } from '../regex/regex';
import type { ScalarContext } from '../values/context';

/** A record is out as soon as the first line of the next one is in. */
export class RecordStartSeparator implements RecordSeparator {
  constructor(
    private readonly heap: Heap,
    private readonly regex: Regex,
  ) {}

  scan(window: InputWindow): boolean {
    const { regex } = this;
    const { kernel } = this.heap;
    const { position, filled, atEnd } = window;
    // `scanned` is the start of the first line that was not tested yet.
    let line = Math.max(position, window.scanned);
    while (line < filled) {
      const newline = kernel.findByte(line, filled, Byte.Newline);
      if (newline < 0 && !atEnd) break;
      if (line > position && regex.test(line, newline < 0 ? filled : newline))
        return window.found(position, line - 1, line);
      if (newline < 0) return window.found(position, filled, filled);
      line = newline + 1;
    }
    window.scanned = line;
    return atEnd && window.found(position, filled - 1, filled);
  }
}

/**
 * The offset of the first whole line that matches, or 0. Unlike other cuts, this one is certain.
 */
export function findRecordStart(
  regex: Regex,
  { keyCell }: ScalarContext,
  text: string,
  endsAtReturn: boolean,
): number {
  const lines = endsAtReturn ? /\n([^\r\n]*)(?=[\r\n])/g : /\n([^\n]*)(?=\n)/g;
  for (const found of text.matchAll(lines)) {
    const { start, end } = keyCell.setString(found[1]).toText();
    if (regex.test(start, end)) return found.index + 1;
  }
  return 0;
}
