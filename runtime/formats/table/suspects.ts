// Rows that are no data. These only ever lead to a warning, and each errs on the side of silence.
import { fromByteString } from '../../text/utf8';
import { type SampleRow, widestCells } from './sample';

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
export function rowAfterTitle(
  rows: readonly SampleRow[],
  separator: string,
  given: string | undefined,
): SampleRow | undefined {
  if (isFence(rows[0].text)) return rows[1];
  // A separator that was guessed from a title means nothing.
  const isBorneOut = rows.filter(({ text }) => text.includes(separator)).length * 2 > rows.length;
  const table = rows.map((row) => widestCells(row, isBorneOut ? separator : given));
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

export function isColumnOfDecimalCommas([first, ...rest]: readonly SampleRow[]): boolean {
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
