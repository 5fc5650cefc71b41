// The warnings about the first rows of a table, which are judged from a sample before any is read.
import { quoteString } from '../../text/escapes';
import type { InputWarnings, Place } from '../warnings';
import type { SampleRow, SeparatorGuess } from './sample';
import { isColumnOfDecimalCommas, isFence, rowAfterTitle } from './suspects';

export interface Opening extends SeparatorGuess {
  readonly rows: readonly SampleRow[];
  /** From `-F` or a `sep=` line. */
  readonly given: string | undefined;
}

/** `start` is the place of the sample. Returns whether the first row is no guide to the table's width. */
export function warnOfOpening(
  warnings: InputWarnings,
  start: Place,
  { rows, separator, rival, given }: Opening,
): boolean {
  const [{ text, offset }] = rows;
  const place = { file: start.file, line: start.line + offset };
  if (isColumnOfDecimalCommas(rows)) {
    if (separator !== ',') return false;
    const wayOut = `give --decimal-comma, or --skip=${place.line} if the first row is a title`;
    warnings.give(
      'separator',
      place,
      'rows are split at commas, but may be one column of numbers',
      wayOut,
    );
    return true;
  }
  const first = rowAfterTitle(rows, separator, given);
  if (first) {
    const line = start.line + first.offset;
    const extra = isFence(text) ? 'a code fence' : 'what looks like a title or export details';
    const cause = `${extra} is read as part of the table, which seems to start on line ${line}`;
    warnings.give(
      'title',
      place,
      cause,
      `give --skip=${line - 1}${isFence(text) ? ' --skip-last=1' : ''}`,
    );
  } else if (rival) {
    const cause = `fields may be separated by ${quoteString(separator)} or by ${quoteString(rival)}, and the first is taken`;
    warnings.give(
      'separator',
      place,
      cause,
      `choose with -F, as in -F'${quoteString(rival).slice(1, -1)}'`,
    );
  } else if (!given && !text.includes(separator) && rows.every((row) => row.text.includes('|'))) {
    warnings.give(
      'separator',
      place,
      'the table is read as one column, but it holds "|"',
      "give -F'|' if that separates its fields",
    );
  }
  return first !== undefined;
}
