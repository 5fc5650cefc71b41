import type { Runtime } from '../runtime';
import type { InputFormat } from './input-format';
import { AccessLogFormat, JsonFormat, LogfmtFormat } from './log-formats';
import { GawkCsvFormat } from './table/gawk-csv';
import { TableFormat } from './table/table-format';
import { TextFormat } from './text-format';

const TAB = 9, COMMA = 44;

/** The format that a run's options ask for. */
export function createInputFormat(runtime: Runtime): InputFormat {
  const { csv, from } = runtime.options;
  switch (from) {
    case 'csv': return new TableFormat(runtime, COMMA);
    case 'tsv': return new TableFormat(runtime, TAB);
    case 'json': return new JsonFormat(runtime);
    case 'logfmt': return new LogfmtFormat(runtime);
    case 'clf': return new AccessLogFormat(runtime);
    default: return csv ? new GawkCsvFormat(runtime) : new TextFormat(runtime);
  }
}
