import type { Runtime } from '../runtime';
import { Counter } from '../variables/special-names';

/** Counts the records that are not in their format, for one warning at the end. */
export class UnparsedRecords {
  count = 0;
  first: { readonly file: string; readonly record: number } | undefined;

  constructor(private readonly runtime: Runtime, private readonly formatName: string) {}

  /** Notes the record that is about to be counted. */
  add(file: string): void {
    this.first ??= { file, record: this.runtime.numbers[Counter.FNR] + 1 };
    this.count++;
  }

  report(): void {
    const { count, first } = this;
    if (!first) return;
    const place = `record ${first.record} of ${first.file === '-' ? 'standard input' : first.file}`;
    const what = count === 1 ? `1 record is not ${this.formatName}, and was kept whole in $0: it is` : `${count} records are not ${this.formatName}, and were kept whole in $0: the first is`;
    this.runtime.warnOfInput(`${what} ${place}`);
  }
}
