import type { Awk } from './api';
import type { RunAccess } from './host';

export interface Bundled {
  /** The variables that it uses, so that the compiler may still optimise all others. */
  readonly globals: readonly string[];
  /** Its functions that use every variable. */
  readonly openingFunctions?: readonly string[];
  /**
   * The globals that each function reads, if it adds only functions that change nothing. Any other
   * makes a run serial.
   */
  readonly functions?: Readonly<Record<string, { readonly reads?: readonly string[] }>>;
  readonly usesFiles?: true;
  readonly load: () => { readonly default: (awk: Awk, run: RunAccess) => void };
}

/**
 * PROCINFO needs no mention: unless the program uses it, it holds nothing that an extension looks
 * for.
 */
const BUNDLED: Readonly<Record<string, Bundled>> = {
  filefuncs: {
    globals: [
      'FTS_COMFOLLOW',
      'FTS_LOGICAL',
      'FTS_NOCHDIR',
      'FTS_PHYSICAL',
      'FTS_SEEDOT',
      'FTS_XDEV',
      'FTS_SKIP',
    ],
    usesFiles: true,
    load: () => require('./bundled/filefuncs'),
  },
  fnmatch: { globals: ['FNM', 'FNM_NOMATCH'], load: () => require('./bundled/fnmatch') },
  inplace: { globals: [], usesFiles: true, load: () => require('./bundled/inplace') },
  intdiv: { globals: [], load: () => require('./bundled/intdiv') },
  ordchr: { globals: [], functions: { ord: {}, chr: {} }, load: () => require('./bundled/ordchr') },
  readdir: { globals: [], usesFiles: true, load: () => require('./bundled/readdir') },
  readfile: { globals: [], usesFiles: true, load: () => require('./bundled/readfile') },
  revoutput: { globals: ['REVOUT'], load: () => require('./bundled/revoutput') },
  revtwoway: { globals: [], load: () => require('./bundled/revtwoway') },
  rwarray: {
    globals: [],
    openingFunctions: ['writeall', 'readall'],
    usesFiles: true,
    load: () => require('./bundled/rwarray'),
  },
  time: { globals: ['ENVIRON'], load: () => require('./bundled/time') },
};

export function bundledNamed(name: string): Bundled | undefined {
  return Object.hasOwn(BUNDLED, name) ? BUNDLED[name] : undefined;
}
