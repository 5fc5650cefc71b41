import type { Printer } from '../../records/printer';
import type { PrinterHost } from '../host';
import { BYTE_ORDER_MARK } from '../byte-order-mark';
import { JsonPrinter } from './json-printer';
import { TablePrinter, type TableStyle } from './table-printer';

const CSV: TableStyle = { separator: ',', lineEnd: '\n', mark: '', guardsFormulas: false };

/** The printer for `--to`. */
export function createPrinter(host: PrinterHost): Printer {
  switch (host.options.to) {
    case 'json':
      return new JsonPrinter(host);
    case 'tsv':
      return new TablePrinter(host, { ...CSV, separator: '\t' });
    case 'excel':
      return new TablePrinter(host, {
        ...CSV,
        lineEnd: '\r\n',
        mark: BYTE_ORDER_MARK,
        guardsFormulas: true,
      });
    default:
      return new TablePrinter(host, CSV);
  }
}
