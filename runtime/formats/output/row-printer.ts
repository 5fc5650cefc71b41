import type { NumberFormat } from '../../printf/number-format';
import type { Output } from '../../io/output';
import { Printer } from '../../records/printer';
import type { PrinterHost } from '../host';
import type { Cell } from '../../values/cell';

/** A printer for which each `print` is one row of some format. Standard error is for messages, and stays plain. */
export abstract class RowPrinter extends Printer {
  private readonly values: Cell[] = [];
  private count = 0;

  constructor(protected readonly host: PrinterHost) {
    super(host.context, host.plain.separator, host.plain.terminator);
  }

  override first(output: Output, value: Cell): void {
    if (this.isPlain(output)) return super.first(output, value);
    this.values[0] = value;
    this.count = 1;
  }

  override next(output: Output, value: Cell): void {
    if (this.isPlain(output)) super.next(output, value);
    else this.values[this.count++] = value;
  }

  override end(output: Output): void {
    if (this.isPlain(output)) return super.end(output);
    this.printValues(output, this.values, this.count, this.context.ofmt);
    output.commit();
  }

  override record(output: Output, whole: Cell): void {
    if (this.isPlain(output)) return super.record(output, whole);
    this.printRecord(output);
    output.commit();
  }

  protected abstract printValues(
    output: Output,
    values: readonly Cell[],
    count: number,
    numbers: NumberFormat,
  ): void;

  protected abstract printRecord(output: Output): void;

  /** Whether $0 has text but no fields. That text must not get lost. */
  protected isUnparsed(): boolean {
    const { record, format } = this.host;
    return (
      record.fieldCount() === 0 &&
      !record.isEdited &&
      format?.names !== undefined &&
      !format.names.isJson?.() &&
      /[^ \t]/.test(record.source.toString())
    );
  }

  private isPlain(output: Output): boolean {
    return output === this.host.stderr;
  }
}
