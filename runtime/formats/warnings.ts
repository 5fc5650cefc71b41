import type { FormatHost } from './host';
import { quoteString } from '../text/escapes';
import { WARNING_KINDS, type WarningKind } from './input-format';

const LONGEST_EXCERPT = 40;

export interface Place {
  readonly file: string;
  readonly line: number;
}

/** The warnings about input, each kind once in a run. */
export class InputWarnings {
  /** The kinds that were given, or silenced by `--no-warn`. */
  readonly spent: Set<WarningKind>;

  constructor(private readonly host: FormatHost) {
    const { silenced = [] } = host.options;
    this.spent = new Set(
      WARNING_KINDS.filter((kind) => silenced.includes(kind) || silenced.includes('all')),
    );
  }

  wants(kind: WarningKind): boolean {
    return !this.spent.has(kind);
  }

  /** Without a place in the input, the warning names the running line of the program. */
  give(kind: WarningKind, place: Place | undefined, cause: string, wayOut: string): void {
    if (!this.wants(kind)) return;
    this.spent.add(kind);
    const message = `${cause}; ${wayOut} [--no-warn=${kind}]`;
    if (place)
      this.host.warnOfInput(
        `line ${place.line} of ${place.file === '-' ? 'standard input' : place.file}: ${message}`,
      );
    else this.host.warn(message);
  }
}

/** The start of some input, fit to be shown on a terminal. */
export function excerpt(text: string): string {
  return quoteString(
    text.length > LONGEST_EXCERPT
      ? `${text.slice(0, LONGEST_EXCERPT).replace(/[\xc0-\xff][\x80-\xbf]*$/, '')}...`
      : text,
  );
}
