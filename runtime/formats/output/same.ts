// `--to=same`: each record is written as it was read, apart from what the program changed.
import { Byte } from '../../bytes';
import type { Output } from '../../io/output';
import { Printer } from '../../records/printer';
import type { CurrentRecord, Joiner } from '../../records/record';
import type { Cell } from '../../values/cell';
import type { PrinterHost, RecordSyntax } from '../input-format';
import { CSV, DelimitedPrinter } from './delimited';
import { JsonPrinter } from './json';
import { LinePrinter } from './line';
import { LogfmtPrinter } from './logfmt';

const TEXT: RecordSyntax = { kind: 'text' };

/**
 * Hands each `print` to the printer for the syntax of the present record, which may differ by file.
 */
export class SameFormatPrinter extends Printer {
  override readonly joiner: Joiner = (target: Cell, record: CurrentRecord) =>
    this.printerFor(this.syntax()).joiner?.(target, record);
  private readonly printers = new Map<string, Printer>();
  /** That of the `print` under way. */
  private printer: Printer;

  constructor(private readonly host: PrinterHost) {
    super(host.context, host.plain.separator, host.plain.terminator);
    this.printer = host.plain;
  }

  override first(output: Output, value: Cell): void {
    this.printer = this.printerFor(this.syntax());
    this.printer.first(output, value);
  }

  override next(output: Output, value: Cell): void {
    this.printer.next(output, value);
  }

  override end(output: Output): void {
    this.printer.end(output);
  }

  override record(output: Output, whole: Cell): void {
    const { record, options } = this.host;
    const syntax = this.syntax();
    const isKeyed = syntax.kind === 'json' || syntax.kind === 'logfmt';
    if (!isKeyed || (options.columns && record.fieldCount() > 0))
      return this.printerFor(syntax).record(output, whole);
    output.buffer.put(whole);
    output.buffer.putByte(Byte.Newline);
    output.commit();
  }

  /** Where each file has its own format, a later one may need a header. */
  override resumption(output: Output, printsRecords: boolean): unknown {
    if (this.host.options.from === 'auto') return undefined;
    const syntax = this.syntax();
    const state = this.printerFor(syntax).resumption(output, printsRecords);
    return state === undefined ? undefined : { syntax, state };
  }

  override resume(output: Output, resumption: unknown): void {
    const { syntax, state } = resumption as { syntax: RecordSyntax; state: unknown };
    this.printerFor(syntax).resume(output, state);
  }

  private syntax(): RecordSyntax {
    return this.host.format?.syntax() ?? TEXT;
  }

  private printerFor(syntax: RecordSyntax): Printer {
    let printer = this.printers.get(syntax.kind);
    if (!printer) this.printers.set(syntax.kind, (printer = this.createPrinter(syntax)));
    return printer;
  }

  /** Tables share one header, so all take the separator of the first. */
  private createPrinter(syntax: RecordSyntax): Printer {
    const { host } = this;
    switch (syntax.kind) {
      case 'json':
        return new JsonPrinter(host);
      case 'logfmt':
        return new LogfmtPrinter(host);
      case 'table':
        return new DelimitedPrinter(host, {
          ...CSV,
          separator: syntax.separator,
          hasPlainQuotes: host.options.noQuotes,
        });
      default:
        return new LinePrinter(host, syntax.kind);
    }
  }
}
