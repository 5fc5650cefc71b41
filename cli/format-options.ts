import { conflictIn, hasOwnFields } from '../library/format-rules';
import { type FormatOptions, WARNING_KINDS } from '../runtime/formats/input-format';
import { type Flags, OPTIONS } from './options';
import { UsageError } from './usage-error';

/** Refuses options of the formats that contradict each other, or that would do nothing. */
export function checkFormatFlags(flags: Flags, hasFieldSeparator: boolean): void {
  const conflict = conflictIn(flags, (key) => `--${OPTIONS[key].long}`);
  if (conflict) throw new UsageError(conflict);
  if (hasOwnFields(flags.from) && hasFieldSeparator)
    throw new UsageError(
      `-F cannot be used with --from=${flags.from}, which has no field separator`,
    );
}

export function formatOptions(flags: Flags): FormatOptions {
  const { csv, header, encoding, skipRepeatedHeader, noQuotes, decimalComma, thousands } = flags;
  return {
    csv,
    header,
    encoding,
    skipRepeatedHeader,
    noQuotes,
    decimalComma,
    thousands,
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
  if (!/^\d{1,15}$/.test(text))
    throw new UsageError(`option --${OPTIONS[key].long} needs a count, not '${text}'`);
  return Number(text);
}

function checkedKind(kind: string): string {
  const kinds: readonly string[] = [...WARNING_KINDS, 'all'];
  if (!kinds.includes(kind))
    throw new UsageError(`option --no-warn: '${kind}' is not one of ${kinds.join(', ')}`);
  return kind;
}
