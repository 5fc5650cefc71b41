// The output formats of `--to`.
//
//   print a, b ─────────────────────────┐
//   print ──> the fields that --columns ┴─> printValues ─┐
//         └─> or else all fields ─────────> printRecord ─┴─> one row in the Output's buffer
//
// Invariants:
// - Each `print` is one row. `printf` and standard error stay plain.
// - No value is lost: one without a column goes at the end, and so does a record without fields.
// - A changed record is rebuilt by the printer's `joiner`, so $0 is what `print` would write.
import type { Printer } from '../../records/printer';
import { BYTE_ORDER_MARK } from '../../text/utf8';
import type { PrinterHost } from '../input-format';
import { CSV, DelimitedPrinter } from './delimited';
import { JsonPrinter } from './json';
import { LogfmtPrinter } from './logfmt';
import { PlainRowPrinter } from './row-printer';
import { SameFormatPrinter } from './same';
import { TablePrinter } from './table';

/** The printer for `--to` and `--columns`. */
export function createPrinter(host: PrinterHost): Printer {
  switch (host.options.to) {
    case 'csv':
      return new DelimitedPrinter(host, CSV);
    case 'tsv':
      return new DelimitedPrinter(host, { ...CSV, separator: '\t' });
    case 'excel':
      return new DelimitedPrinter(host, {
        ...CSV,
        lineEnd: '\r\n',
        mark: BYTE_ORDER_MARK,
        guardsFormulas: true,
      });
    case 'json':
      return new JsonPrinter(host);
    case 'logfmt':
      return new LogfmtPrinter(host);
    case 'table':
      return new TablePrinter(host);
    case 'same':
      return new SameFormatPrinter(host);
    case undefined:
      return new PlainRowPrinter(host);
  }
}
