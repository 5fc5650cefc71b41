// The names of variables: which are valid, and which are special. The compiler shares this file.

export type Dialect = 'gawk' | 'posix' | 'traditional';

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
  readonly isGawkOnly: boolean;
}

function entries(
  kind: Special['kind'],
  posix: readonly string[],
  gawk: readonly string[] = [],
): [string, Special][] {
  return [...posix, ...gawk].map((name) => [name, { kind, isGawkOnly: gawk.includes(name) }]);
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

/** These are settings too, but only under `--bignum`. */
export function steersBigFloats(name: string): boolean {
  return name === 'PREC' || name === 'ROUNDMODE';
}

export function specialNamed(name: string, isGawk: boolean): Special | undefined {
  const special = SPECIALS.get(name);
  return isGawk || !special?.isGawkOnly ? special : undefined;
}

/** An identifier, perhaps behind a namespace. */
export function isValidName(text: string): boolean {
  return /^(?:[A-Za-z_]\w*::)?[A-Za-z_]\w*$/.test(text);
}

/** A name of the default namespace is known without its prefix. */
export function withoutDefaultNamespace(name: string): string {
  return name.startsWith('awk::') ? name.slice(5) : name;
}

/**
 * What `bindtextdomain` has set, by domain.
 * It is a global, which no program can name, so that threads get it.
 */
export const CATALOGUE_FOLDERS = '%catalogues';

/**
 * A hidden global: the offset that `mktime` found last.
 * As in glibc, it settles a time that the clocks show twice.
 */
export const ZONE_OFFSET = '%offset';
