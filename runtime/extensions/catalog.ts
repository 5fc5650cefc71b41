import type { Extension } from './api';

export interface Bundled {
  /** The variables that it uses, so that the compiler may still optimise all others. */
  readonly globals: readonly string[];
  /** Its functions that use every variable. */
  readonly openingFunctions?: readonly string[];
  readonly load: () => { readonly default: Extension };
}

/** PROCINFO needs no mention: unless the program uses it, it holds nothing that an extension looks for. */
const BUNDLED: Readonly<Record<string, Bundled>> = {
  filefuncs: {
    globals: ['FTS_COMFOLLOW', 'FTS_LOGICAL', 'FTS_NOCHDIR', 'FTS_PHYSICAL', 'FTS_SEEDOT', 'FTS_XDEV', 'FTS_SKIP'],
    load: () => require('./bundled/filefuncs'),
  },
  fnmatch: { globals: ['FNM', 'FNM_NOMATCH'], load: () => require('./bundled/fnmatch') },
  inplace: { globals: [], load: () => require('./bundled/inplace') },
  intdiv: { globals: [], load: () => require('./bundled/intdiv') },
  ordchr: { globals: [], load: () => require('./bundled/ordchr') },
  readdir: { globals: [], load: () => require('./bundled/readdir') },
  readfile: { globals: [], load: () => require('./bundled/readfile') },
  revoutput: { globals: ['REVOUT'], load: () => require('./bundled/revoutput') },
  revtwoway: { globals: [], load: () => require('./bundled/revtwoway') },
  rwarray: { globals: [], openingFunctions: ['writeall', 'readall'], load: () => require('./bundled/rwarray') },
  time: { globals: ['ENVIRON'], load: () => require('./bundled/time') },
};

export function bundledNamed(name: string): Bundled | undefined {
  return Object.hasOwn(BUNDLED, name) ? BUNDLED[name] : undefined;
}
