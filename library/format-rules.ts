import { type FormatOptions, JSON_FORMATS, LOG_FORMATS } from '../runtime/formats/input-format';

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
type Given = { readonly [Key in FormatKey]?: unknown };

/**
 * Finds options of the formats that contradict each other, or that would do nothing.
 * `spell` names one as its user does.
 */
export function conflictIn(options: Given, spell: (key: FormatKey) => string): string | undefined {
  const { csv, from, header, decimalComma, thousands } = options;
  const isGiven = (key: FormatKey): boolean => options[key] !== undefined && options[key] !== false;
  const choice = (key: FormatKey, value = options[key]): string => `${spell(key)}=${value}`;
  const format = isGiven('logFormat') ? spell('logFormat') : from && choice('from');
  const isTable = from === 'csv' || from === 'tsv';
  if (from && from !== 'clf' && from !== 'auto' && isGiven('logFormat'))
    return `${choice('from')} cannot be used with ${format}: each is a way to read the input`;
  if (csv && format)
    return `${spell('csv')} cannot be used with ${format}: each is a way to read the input`;
  if (hasOwnFields(options) && header)
    return `${spell('header')} cannot be used with ${format}, whose fields have names already`;
  if (isGiven('records') && !isJson(from) && from !== 'auto')
    return `${spell('records')} needs ${choice('from', 'json')}`;
  if (isGiven('recordStart') && (csv || isTable || isJson(from) || from === 'w3c'))
    return `${spell('recordStart')} cannot be used with ${format || spell('csv')}, which has records of its own`;
  const formatless = format ? undefined : NEEDING_FROM.find(isGiven);
  if (formatless)
    return `${spell(formatless)} needs ${spell('from')}; for ordinary fields, give ${choice('from', 'text')}`;
  const tableless = isTable || from === 'auto' ? undefined : NEEDING_TABLE.find(isGiven);
  if (tableless)
    return `${spell(tableless)} needs ${choice('from', 'csv')} or ${choice('from', 'tsv')}`;
  const headless = header ? undefined : NEEDING_HEADER.find(isGiven);
  if (headless) return `${spell(headless)} needs ${spell('header')}`;
  if (isJson(from) && (decimalComma || thousands)) {
    return `${spell(thousands ? 'thousands' : 'decimalComma')} cannot be used with ${choice('from')}, which has its own numbers`;
  }
  if (thousands === ',' && decimalComma)
    return `${choice('thousands')} cannot be used with ${spell('decimalComma')}`;
  if (thousands === '.' && !decimalComma)
    return `${choice('thousands')} needs ${spell('decimalComma')}`;
  return undefined;
}

export function hasOwnFields({ from, logFormat }: Given): boolean {
  return (
    (logFormat !== undefined && from !== 'auto') ||
    isJson(from) ||
    LOG_FORMATS.some((name) => name === from)
  );
}

function isJson(from: unknown): boolean {
  return JSON_FORMATS.some((name) => name === from);
}
