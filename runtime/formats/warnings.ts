import { quoteString } from '../text/escapes';
import { type FormatHost, WARNING_KINDS, type WarningKind } from './input-format';

const LONGEST_EXCERPT = 40;

export interface Place {
  readonly file: string;
  readonly line: number;
}

/** The warnings about input, each kind once in a run. */
export class InputWarnings {
  /** The kinds that were given, or silenced by `--no-warn`. */
  readonly silenced: Set<WarningKind>;

  constructor(private readonly host: FormatHost) {
    const { silenced = [] } = host.options;
    this.silenced = new Set(
      WARNING_KINDS.filter((kind) => silenced.includes(kind) || silenced.includes('all')),
    );
  }

  wants(kind: WarningKind): boolean {
    return !this.silenced.has(kind);
  }

  /** Without a place in the input, the warning names the running line of the program. */
  give(kind: WarningKind, place: Place | undefined, cause: string, remedy: string): void {
    if (!this.wants(kind)) return;
    this.silenced.add(kind);
    const message = `${cause}; ${remedy} [--no-warn=${kind}]`;
    if (place) this.host.warnOfInput(`line ${place.line} of ${spellFile(place.file)}: ${message}`);
    else this.host.warn(message);
  }

  /** For what sums up the whole input, and has no one place. */
  giveAtEnd(kind: WarningKind, cause: string, remedy: string): void {
    if (this.wants(kind)) this.host.warnOfInput(`${cause}; ${remedy} [--no-warn=${kind}]`);
  }
}

const spellFile = (name: string): string => (name === '-' ? 'standard input' : name);

/** The start of some input, fit to be shown on a terminal. */
export function excerpt(text: string): string {
  return quoteString(
    text.length > LONGEST_EXCERPT
      ? `${text.slice(0, LONGEST_EXCERPT).replace(/[\xc0-\xff][\x80-\xbf]*$/, '')}...`
      : text,
  );
}

export interface UnparsedCount {
  readonly count: number;
  readonly first: (Place & { readonly record: number }) | undefined;
}

/** Counts the records that are not in their format, for one warning at the end. */
export class UnparsedRecords implements UnparsedCount {
  count = 0;
  first: UnparsedCount['first'] = undefined;

  constructor(
    private readonly warnings: InputWarnings,
    private readonly formatName: string,
  ) {}

  handOver(): UnparsedCount {
    const { count, first } = this;
    this.count = 0;
    this.first = undefined;
    return { count, first };
  }

  add({ count, first }: UnparsedCount, linesBefore: number, recordsBefore: number): void {
    this.first ??= first && {
      file: first.file,
      line: first.line + linesBefore,
      record: first.record + recordsBefore,
    };
    // A shard that was read in another format has no count.
    this.count += count ?? 0;
  }

  report(): void {
    const { count, first, formatName } = this;
    if (!first) return;
    const cause =
      count === 1
        ? `1 record (FNR ${first.record}) is not ${formatName}, and was kept whole in $0`
        : `${count} records are not ${formatName}, and were kept whole in $0: this is the first (FNR ${first.record})`;
    this.warnings.giveAtEnd(
      'unparsed',
      `line ${first.line} of ${spellFile(first.file)}: ${cause}`,
      'such a record has NF == 0, and --skip and --skip-last drop lines around the data',
    );
  }
}
