// The first lines of a table as strings, for the guesses that are made once in a file.

/** A line that holds more than blanks and separators. Separators and line ends inside its quotes are masked. */
export interface SampleRow {
  readonly text: string;
  /** How many lines come before it in the sample. */
  readonly offset: number;
}

export interface SeparatorGuess {
  readonly separator: string;
  /** Another one that fits as well. */
  readonly rival?: string;
}

const CANDIDATES = [',', ';', '\t'];
const MOST_LINES = 60;
const QUOTED = /(?<=(?:^|[,;\t|\r\n]) *)"[^"]*(?:""[^"]*)*(?:"|$)/g;
const LINE_END = /\r\n?|\n/g;
/** Stands for a line end inside quotes. */
const INNER_LINE_END = '\v';

const mask = (text: string): string =>
  text.replace(QUOTED, (quoted) =>
    quoted.replace(LINE_END, INNER_LINE_END).replace(/[,;\t|]/g, '_'),
  );
const occurrences = (text: string, separator: string): number => text.split(separator).length - 1;

/** Unless the text `isWhole`, what follows its last line end is left out. */
export function sampleRows(text: string, isWhole: boolean): SampleRow[] {
  const lines = mask(text).split(LINE_END, MOST_LINES);
  if (!isWhole) lines.pop();
  const rows: SampleRow[] = [];
  let offset = 0;
  for (const line of lines) {
    if (/[^ \t,;]/.test(line)) rows.push({ text: line, offset });
    offset += 1 + occurrences(line, INNER_LINE_END);
  }
  return rows;
}

/** Good enough to judge the looks of a row, but not its values. */
export function roughCells(row: string, separator: string): string[] {
  return mask(row)
    .split(separator)
    .map((cell) => cell.replace(/^[ "]+|[ "]+$/g, ''));
}

/** The separator of a leading `sep=;` line, as Excel reads it. */
export function declaredSeparator(text: string): string | undefined {
  return /^[\r\n]*"?sep=([^\r\n" ])"?[,;\t ]*(?:[\r\n]|$)/i.exec(text)?.[1];
}

/** The candidates that occur in a row. With more than one, it takes a second row to choose. */
export function separatorsIn({ text }: SampleRow, usual: string): string[] {
  // Tabs are never in a file of tabs by chance, but commas and semicolons often are.
  if (usual === '\t' && text.includes(usual)) return [usual];
  return CANDIDATES.filter((candidate) => text.includes(candidate));
}

/** Looks at no more than two rows, so that the result does not depend on how much of a pipe has arrived. */
export function guessSeparator(
  [first, second]: readonly (SampleRow | undefined)[],
  usual: string,
  hasDecimalCommas = false,
): SeparatorGuess {
  let present = first ? separatorsIn(first, usual) : [];
  if (hasDecimalCommas && present.length === 0 && usual === ',') return { separator: ';' };
  if (hasDecimalCommas && present.length > 1)
    present = present.filter((candidate) => candidate !== ',');
  const steady = present.filter(
    (candidate) =>
      first && second && occurrences(first.text, candidate) === occurrences(second.text, candidate),
  );
  const [separator = usual, rival] = steady.length > 0 ? steady : present;
  return { separator, rival };
}

/** The cells of a row by whichever separator gives the most. */
export function widestCells({ text }: SampleRow, given: string | undefined): string[] {
  return (given ? [given] : CANDIDATES)
    .map((separator) => roughCells(text, separator))
    .reduce((best, cells) => (cells.length > best.length ? cells : best));
}
