import type { FormatOptions } from '../runtime/formats/input-format';

const NEEDING_FROM = [
  'skip',
  'skipLast',
  'skipRepeatedHeader',
  'decimalComma',
  'thousands',
] as const;
const NEEDING_TABLE = ['skipAfterHeader', 'noQuotes'] as const;
const NEEDING_HEADER = ['skipAfterHeader', 'skipRepeatedHeader'] as const;

export type FormatKey = Exclude<keyof FormatOptions, 'silenced'>;

/** Finds options of the formats that contradict each other, or that would do nothing. `spell` names one as its user does. */
export function conflictIn(
  options: { readonly [Key in FormatKey]?: unknown },
  spell: (key: FormatKey) => string,
): string | undefined {
  const { csv, from, header, decimalComma, thousands } = options;
  const isGiven = (key: FormatKey): boolean => options[key] !== undefined && options[key] !== false;
  const choice = (key: FormatKey, value = options[key]): string => `${spell(key)}=${value}`;
  if (csv && from)
    return `${spell('csv')} cannot be used with ${choice('from')}: each is a way to read the input`;
  if (hasOwnFields(from) && header)
    return `${spell('header')} cannot be used with ${choice('from')}, whose fields have names already`;
  const formatless = from ? undefined : NEEDING_FROM.find(isGiven);
  if (formatless)
    return `${spell(formatless)} needs ${spell('from')}; for ordinary fields, give ${choice('from', 'text')}`;
  const tableless = from === 'csv' || from === 'tsv' ? undefined : NEEDING_TABLE.find(isGiven);
  if (tableless)
    return `${spell(tableless)} needs ${choice('from', 'csv')} or ${choice('from', 'tsv')}`;
  const headless = header ? undefined : NEEDING_HEADER.find(isGiven);
  if (headless) return `${spell(headless)} needs ${spell('header')}`;
  if (from === 'json' && (decimalComma || thousands)) {
    return `${spell(thousands ? 'thousands' : 'decimalComma')} cannot be used with ${choice('from')}, which has its own numbers`;
  }
  if (thousands === ',' && decimalComma)
    return `${choice('thousands')} cannot be used with ${spell('decimalComma')}`;
  if (thousands === '.' && !decimalComma)
    return `${choice('thousands')} needs ${spell('decimalComma')}`;
  return undefined;
}

export function hasOwnFields(from: unknown): boolean {
  return from === 'json' || from === 'logfmt' || from === 'clf';
}
