import { type FormatOptions, WARNING_KINDS } from '../runtime/formats/input-format';
import { type FlagKey, type Flags, OPTIONS } from './options';
import { UsageError } from './usage-error';

const NEEDING_FROM = ['skip', 'skipLast', 'decimalComma', 'thousands'] as const;
const NEEDING_TABLE = ['skipAfterHeader', 'noQuotes'] as const;

/** Refuses options of the formats that contradict each other, or that would do nothing. */
export function checkFormatFlags(flags: Flags, hasFieldSeparator: boolean): void {
  const { csv, from, header, decimalComma, thousands } = flags;
  const isGiven = (key: FlagKey): boolean => flags[key] !== undefined && flags[key] !== false;
  const refuse = (message: string): never => {
    throw new UsageError(message);
  };
  const hasOwnFields = from === 'json' || from === 'logfmt' || from === 'clf';
  if (csv && from) refuse(`--csv cannot be used with --from=${from}: each is a way to read the input`);
  if (hasOwnFields && header) refuse(`--header cannot be used with --from=${from}, whose fields have names already`);
  if (hasOwnFields && hasFieldSeparator) refuse(`-F cannot be used with --from=${from}, which has no field separator`);
  for (const key of NEEDING_FROM) if (isGiven(key) && !from) refuse(`--${OPTIONS[key].long} needs --from; for ordinary fields, give --from=text`);
  for (const key of NEEDING_TABLE) if (isGiven(key) && from !== 'csv' && from !== 'tsv') refuse(`--${OPTIONS[key].long} needs --from=csv or --from=tsv`);
  if (isGiven('skipAfterHeader') && !header) refuse('--skip-after-header needs --header');
  if (from === 'json' && (decimalComma || thousands)) refuse(`--${thousands ? 'thousands' : 'decimal-comma'} cannot be used with --from=json, which has its own numbers`);
  if (thousands === ',' && decimalComma) refuse('--thousands=, cannot be used with --decimal-comma');
  if (thousands === '.' && !decimalComma) refuse('--thousands=. needs --decimal-comma');
}

export function formatOptions(flags: Flags): FormatOptions {
  const { csv, header, encoding, noQuotes, decimalComma, thousands } = flags;
  return {
    csv, header, encoding, noQuotes, decimalComma, thousands,
    from: flags.from as FormatOptions['from'],
    to: flags.to as FormatOptions['to'],
    skip: countOf(flags, 'skip'),
    skipLast: countOf(flags, 'skipLast'),
    skipAfterHeader: countOf(flags, 'skipAfterHeader'),
    silenced: flags.noWarn?.split(',').map(checkedKind),
  };
}

function countOf(flags: Flags, key: 'skip' | 'skipLast' | 'skipAfterHeader'): number | undefined {
  const text = flags[key];
  if (text === undefined) return undefined;
  if (!/^\d{1,15}$/.test(text)) throw new UsageError(`option --${OPTIONS[key].long} needs a count, not '${text}'`);
  return Number(text);
}

function checkedKind(kind: string): string {
  const kinds: readonly string[] = [...WARNING_KINDS, 'all'];
  if (!kinds.includes(kind)) throw new UsageError(`option --no-warn: '${kind}' is not one of ${kinds.join(', ')}`);
  return kind;
}
