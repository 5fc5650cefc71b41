// Finds a header under a title, export notes or a code fence, by the names that the program reads.
import { countNamesIn } from './header';
import type { InputFile } from './input-file';
import type { FormatHost } from './input-format';
import { looksLikeNames } from './table/heuristics';

const MOST_ROWS = 40;
/** A quote at the start of a field, that the text does not close. */
const OPEN_QUOTE = /(?:^|[,;\t|]) *"[^"]*(?:""[^"]*)*$/;

interface Candidate {
  /** The lines above it. */
  readonly above: number;
  readonly cells: readonly string[];
  readonly matches: number;
}

/**
 * Drops the lines above the header of a file that was not read yet, and returns them. `cut` gives
 * the cells of a row, once for each way in which it may be separated.
 */
export function dropLinesAboveHeader(
  { uses, options }: FormatHost,
  file: InputFile,
  cut: (row: string) => string[][],
): string[] {
  const names = uses.expected.length > 0 ? uses.expected : (options.columns ?? []);
  if (names.length === 0) return [];
  const lines: string[] = [];
  const rows: Candidate[] = [];
  let above = 0;
  for (const line of file.firstLines()) {
    lines.push(line);
    const text = lines.slice(above).join('');
    if (!options.noQuotes && OPEN_QUOTE.test(text)) continue;
    const readings = cut(text.replace(/[\r\n]+$/, '')).map((cells) => ({
      above,
      cells: cells.filter((cell) => cell !== ''),
      matches: countNamesIn(cells, names),
    }));
    above = lines.length;
    const row = readings.reduce((best, other) =>
      (other.matches - best.matches || other.cells.length - best.cells.length) > 0 ? other : best,
    );
    if (!/[^\s,;]/.test(text)) continue;
    rows.push(row);
    // The other names may be those of another file, and a live pipe should not be waited for.
    const isPlausible = rows.length === 1 && row.matches > 0 && looksLikeNames(row.cells);
    if (row.matches === names.length || isPlausible || rows.length === MOST_ROWS) break;
  }
  const [first] = rows;
  const header = rows.reduce((best, other) => (other.matches > best.matches ? other : best), first);
  if (header === first || mayBeData(header, first, options.operands.length)) return [];
  const dropped = lines.slice(0, header.above);
  file.dropLines(dropped);
  return dropped;
}

/** A file that is read by position, beside one that is read by name, may hold a name as a value. */
function mayBeData(row: Candidate, first: Candidate, files: number): boolean {
  return files > 1 && row.matches === 1 && row.cells.length === first.cells.length;
}
