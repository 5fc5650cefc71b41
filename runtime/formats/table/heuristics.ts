// Guesses about a table: its separator, and rows that are no data, such as a title or totals.
// They work on a few rows as strings, so none is made for every row.
import { quoteString } from '../../text/escapes';
import { fromByteString } from '../../text/utf8';
import { excerpt, type InputWarnings, type Place } from '../warnings';

/**
 * A line that holds more than blanks and separators. Separators and line ends inside its quotes are
 * masked.
 */
interface SampleRow {
  readonly text: string;
  /** How many lines come before it in the sample. */
  readonly offset: number;
}

interface SeparatorGuess {
  readonly separator: string;
  /** Another one that fits as well. */
  readonly alternative?: string;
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
const isComment = (line: string): boolean => line.startsWith('#');
const occurrences = (text: string, separator: string): number => text.split(separator).length - 1;

/** Unless the text `isWhole`, what follows its last line end is left out. */
export function sampleRows(text: string, isWhole: boolean): SampleRow[] {
  const lines = mask(text).split(LINE_END);
  if (!isWhole) lines.pop();
  const rows: SampleRow[] = [];
  let offset = 0;
  let left = MOST_LINES;
  for (const line of lines) {
    if (!isComment(line) && --left === 0) break;
    if (/[^ \t,;]/.test(line)) rows.push({ text: line, offset });
    offset += 1 + occurrences(line, INNER_LINE_END);
  }
  return rows;
}

/** Good enough to judge the looks of a row, but not its values. */
export function roughCells(row: string, separator: string): string[] {
  const cells =
    separator === ' ' ? row.match(/"[^"]*(?:""[^"]*)*"|[^ ]+/g) : mask(row).split(separator);
  return (cells ?? ['']).map((cell) => cell.replace(/^[ "]+|[ "]+$/g, ''));
}

/** The rows that tell the separator: not those that start with `#`, unless no other is to come. */
export function rowsForGuess(rows: readonly SampleRow[], isComplete: boolean): SampleRow[] {
  const others = rows.filter(({ text }) => !isComment(text));
  // Colours and ticket numbers start with the sign too, but are followed by no space.
  return others.length > 0 || !isComplete
    ? others
    : rows.filter(({ text }) => !/^#[# ]/.test(text));
}

/** The cells of a row, by each separator that it may have. */
export function readingsOf(text: string, given: string | undefined): string[][] {
  return (given ? [given] : CANDIDATES).map((separator) => roughCells(text, separator));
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

/**
 * Looks at no more than two rows, so that the result does not depend on how much of a pipe has
 * arrived.
 */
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
  const [separator = usual, alternative] = steady.length > 0 ? steady : present;
  return { separator, alternative };
}

/** The cells of a row by whichever separator gives the most. */
function widestCells({ text }: SampleRow, given: string | undefined): string[] {
  return readingsOf(text, given).reduce((best, cells) =>
    cells.length > best.length ? cells : best,
  );
}

// Rows that are no data. These only ever lead to a warning, and each errs on the side of silence.

const NUMBER = /^[-+]?[.,]?\d[\d.,_' ]*(?:e[-+]?\d+)?$/i;
const MISSING = /^(?:n\/?a|nan|null|nil|none|unknown|tbd|[-?.]+)$/i;
const UNIT = new RegExp(
  `^(?:[[(].*[\\])]|.{0,6}[%°µ²³$€£¥/].{0,6}|${[
    '[kmcn]?[gmlsvaw]',
    '[kmg]?(?:wh|hz|pa|i?b)',
    'h',
    'min',
    'sec',
    'days?',
    'years?',
    'lbs?',
    'ft',
    'pcs',
    'units?',
    'count',
    'usd',
    'eur',
    'gbp',
    'jpy',
    'chf',
    'int(?:eger)?',
    'float',
    'double',
    'decimal',
    'number',
    'numeric',
  ].join('|')})$`,
  'i',
);
const TOTAL_WORDS = [
  'total',
  'totals',
  'subtotal',
  'sub-total',
  'grand total',
  'sum',
  'summe',
  'zwischensumme',
  'gesamt',
  'gesamtsumme',
  'totale',
  'totaal',
  'total général',
  'Итого',
  '合計',
  '小計',
  '総計',
  '合计',
  '小计',
  '总计',
  '합계',
];
const TOTAL = new RegExp(`^(?:${TOTAL_WORDS.join('|')})( ?:?|s?[ :(].*)$`, 'i');

/** The usual first cells of a row of totals, as bytes. */
export const TOTAL_LABELS = TOTAL_WORDS.flatMap((word) => [word, `${word}:`]).map((label) =>
  Buffer.from(label).toString('latin1'),
);

export const isNumber = (cell: string): boolean => NUMBER.test(cell);
const filled = (cells: readonly string[]): string[] => cells.filter((cell) => cell !== '');

export const isFence = (text: string): boolean => /^ *(?:```|~~~)/.test(text);

export function looksLikeNames(cells: readonly string[]): boolean {
  return cells.length > 1 && cells.every((cell) => cell !== '' && !/^[-+]?\d/.test(cell));
}

/** The row at which the table seems to start, if a title or export details come before it. */
function rowAfterTitle(
  rows: readonly SampleRow[],
  separator: string,
  given: string | undefined,
): SampleRow | undefined {
  if (isFence(rows[0].text)) return rows[1];
  // A separator that was guessed from a title means nothing.
  const isConfirmed = rows.filter(({ text }) => text.includes(separator)).length * 2 > rows.length;
  const table = rows.map((row) => widestCells(row, isConfirmed ? separator : given));
  const votes = (width: number): number => table.filter((cells) => cells.length === width).length;
  const width = table
    .map((cells) => cells.length)
    .reduce((best, other) => ((votes(other) - votes(best) || other - best) > 0 ? other : best));
  const isNote = (cells: readonly string[]): boolean =>
    cells.length < width || (cells[0] !== '' && filled(cells).length * 2 <= width);
  const start = table.findIndex((cells) => !isNote(cells));
  if (start <= 0 || width === 1) return undefined;
  return table[0].length === 1 || table[0][0].startsWith('#') || looksLikeNames(table[start])
    ? rows[start]
    : undefined;
}

function isColumnOfDecimalCommas([first, ...rest]: readonly SampleRow[]): boolean {
  return (
    !/[,;\t]/.test(first.text) &&
    !isFence(first.text) &&
    rest.some(({ text }) => text.includes(',')) &&
    rest.every(({ text }) => /^ *[-+]?\d[\d. ]*(?:,\d+)? *$/.test(text))
  );
}

/** Judges the row under a header by the next one. */
export function isUnitsRow(cells: readonly string[], below: readonly string[]): boolean {
  if (cells.some(isNumber)) return false;
  const overNumbers = cells.filter(
    (cell, column) => cell !== '' && !MISSING.test(cell) && isNumber(below[column] ?? ''),
  );
  if (overNumbers.length === 0) return false;
  return (
    overNumbers.some((cell) => UNIT.test(fromByteString(cell))) ||
    (cells.length > 1 && overNumbers.length === filled(cells).length)
  );
}

/** A firm may be called Total, but its row has no more gaps than the `first` row of data. */
export function isInnerTotals(cells: readonly string[], first: readonly string[]): boolean {
  return filled(cells).length < filled(first).length && closingRowKind(cells, first) === 'totals';
}

/** Judges the last row of a table by its first row of data. */
export function closingRowKind(
  cells: readonly string[],
  first: readonly string[],
): 'totals' | 'note' | undefined {
  const [label = '', ...values] = filled(cells);
  const afterWord = TOTAL.exec(fromByteString(label))?.[1];
  const isLabelled =
    afterWord !== undefined &&
    (/^ ?:?$/.test(afterWord) || values.length + 1 < filled(first).length);
  if (isLabelled && values.some((value) => /\d/.test(value))) return 'totals';
  if (cells.length < 3 || !first[0]) return undefined;
  if (
    cells[0] === '' &&
    filled(cells).every(isNumber) &&
    filled(cells).length * 2 <= filled(first).length
  )
    return 'totals';
  const isNote =
    values.length === 0 && label.includes(' ') && label === cells[0] && !first[0].includes(' ');
  return isNote && filled(first).length === first.length ? 'note' : undefined;
}

interface Opening extends SeparatorGuess {
  readonly rows: readonly SampleRow[];
  /** From `-F` or a `sep=` line. */
  readonly given: string | undefined;
}

/**
 * `start` is the place of the sample. Returns whether the first row is no guide to the table's
 * width.
 */
export function warnOfOpening(
  warnings: InputWarnings,
  start: Place,
  { rows, separator, alternative, given }: Opening,
): boolean {
  const [{ text, offset }] = rows;
  const place = { file: start.file, line: start.line + offset };
  if (isColumnOfDecimalCommas(rows)) {
    if (separator !== ',') return false;
    const remedy = `give --decimal-comma, or --skip=${place.line} if the first row is a title`;
    warnings.give(
      'separator',
      place,
      'rows are split at commas, but may be one column of numbers',
      remedy,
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
  } else if (alternative) {
    const cause = `fields may be separated by ${quoteString(separator)} or by ${quoteString(alternative)}, and the first is taken`;
    warnings.give(
      'separator',
      place,
      cause,
      `choose with -F, as in -F'${quoteString(alternative).slice(1, -1)}'`,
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

interface SuspectRow {
  readonly line: number;
  readonly text: string;
}

/**
 * The rows of one table, or of a range of it, that may be no data. They are warned of at its end.
 */
export interface TotalsFindings {
  /** The latest row. Its `kind` is undefined if it looks like data. */
  last?: SuspectRow & { readonly kind: 'totals' | 'note' | undefined };
  /** The first row whose first cell calls it a total. */
  labelled?: SuspectRow & { readonly label: string };
}

export function addFindings(
  findings: TotalsFindings,
  { last, labelled }: TotalsFindings,
  linesBefore: number,
): void {
  if (last) findings.last = { ...last, line: last.line + linesBefore };
  if (labelled) findings.labelled ??= { ...labelled, line: labelled.line + linesBefore };
}

export function warnOfTotals(
  warnings: InputWarnings,
  file: string,
  { last, labelled }: TotalsFindings,
  skipLast = 0,
): void {
  if (labelled && !(last?.kind && last.line === labelled.line)) {
    const remedy = `pass over it with $1 == ${quoteString(labelled.label)} { next }, or with --skip-last if no data follows`;
    warnings.give(
      'totals',
      { file, line: labelled.line },
      `${excerpt(labelled.text)} looks like a row of totals but was read as data`,
      remedy,
    );
  } else if (last?.kind) {
    const cause = `the last row, ${excerpt(last.text)}, looks like ${last.kind === 'note' ? 'a note' : 'a row of totals'} but was read as data`;
    warnings.give(
      'totals',
      { file, line: last.line },
      cause,
      `drop it with --skip-last=${skipLast + 1}`,
    );
  }
}
