import type { InputWarnings, Place } from './warnings';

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
    this.count += count;
  }

  report(): void {
    const { count, first, formatName } = this;
    if (!first) return;
    const cause =
      count === 1
        ? `1 record (FNR ${first.record}) is not ${formatName}, and was kept whole in $0`
        : `${count} records are not ${formatName}, and were kept whole in $0: this is the first (FNR ${first.record})`;
    this.warnings.give(
      'unparsed',
      first,
      cause,
      'such a record has NF == 0, and --skip and --skip-last drop lines around the data',
    );
  }
}
