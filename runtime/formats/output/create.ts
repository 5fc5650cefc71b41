import type { Printer } from '../../records/printer';
import type { Runtime } from '../../runtime';
import { BYTE_ORDER_MARK } from '../byte-order-mark';
import { JsonPrinter } from './json-printer';
import { TablePrinter, type TableStyle } from './table-printer';

const CSV: TableStyle = { separator: ',', lineEnd: '\n', mark: '', guardsFormulas: false };

/** The printer for `--to`. Of the runtime, only its options and context need to exist yet. */
export function createPrinter(runtime: Runtime): Printer {
  switch (runtime.options.to) {
    case 'json':
      return new JsonPrinter(runtime);
    case 'tsv':
      return new TablePrinter(runtime, { ...CSV, separator: '\t' });
    case 'excel':
      return new TablePrinter(runtime, {
        ...CSV,
        lineEnd: '\r\n',
        mark: BYTE_ORDER_MARK,
        guardsFormulas: true,
      });
    default:
      return new TablePrinter(runtime, CSV);
  }
}
