import { quoteString } from '../../text/escapes';
import { excerpt, type InputWarnings } from '../warnings';

export interface SuspectRow {
  readonly line: number;
  readonly text: string;
}

/** The rows of one table, or of a range of it, that may be no data. They are warned of at its end. */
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
    const wayOut = `pass over it with $1 == ${quoteString(labelled.label)} { next }, or with --skip-last if no data follows`;
    warnings.give(
      'totals',
      { file, line: labelled.line },
      `${excerpt(labelled.text)} looks like a row of totals but was read as data`,
      wayOut,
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
