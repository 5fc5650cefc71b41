/** The special variables that are always numbers, by their index in the table of numbers. */
export const enum Counter {
  NR,
  FNR,
  RSTART,
  RLENGTH,
}
export const COUNTER_NAMES: readonly string[] = ['NR', 'FNR', 'RSTART', 'RLENGTH'];

export interface Special {
  /** NF belongs to the record, and a `setting` must be put into effect when it changes. */
  readonly kind: 'counter' | 'fieldCount' | 'scalar' | 'setting' | 'array';
  readonly isExtension: boolean;
}

function entries(
  kind: Special['kind'],
  posix: readonly string[],
  gawk: readonly string[] = [],
): [string, Special][] {
  return [...posix, ...gawk].map((name) => [name, { kind, isExtension: gawk.includes(name) }]);
}

export const SPECIALS: ReadonlyMap<string, Special> = new Map([
  ...entries('counter', COUNTER_NAMES),
  ...entries('fieldCount', ['NF']),
  ...entries(
    'scalar',
    ['ARGC', 'FILENAME', 'SUBSEP'],
    ['ARGIND', 'BINMODE', 'ERRNO', 'PREC', 'ROUNDMODE', 'RT', 'TEXTDOMAIN'],
  ),
  ...entries(
    'setting',
    ['CONVFMT', 'FS', 'OFMT', 'OFS', 'ORS', 'RS'],
    ['FIELDWIDTHS', 'FPAT', 'IGNORECASE', 'LINT'],
  ),
  ...entries('array', ['ARGV', 'ENVIRON'], ['FUNCTAB', 'PROCINFO', 'SYMTAB']),
]);

export function specialNamed(name: string, withExtensions: boolean): Special | undefined {
  const special = SPECIALS.get(name);
  return withExtensions || !special?.isExtension ? special : undefined;
}
