import type { Runtime } from '../runtime';
import { checkEncodingName } from './bytes/decoding';
import type { InputFormat } from './input-format';
import { AccessLogFormat, JsonFormat, LogfmtFormat } from './log-formats';
import { LocalNumberParser, type RecordLocator, WaryNumberParser } from './numbers';
import { GawkCsvFormat } from './table/gawk-csv';
import { TableFormat } from './table/table-format';
import { TextFormat } from './text-format';

/** The format that a run's options ask for. */
export function createInputFormat(runtime: Runtime): InputFormat {
  const { from, encoding, decimalComma, thousands } = runtime.options;
  if (encoding !== undefined) checkEncodingName(encoding);
  const format = formatOf(runtime);
  if (from !== undefined)
    runtime.context.parser = new (decimalComma || thousands ? LocalNumberParser : WaryNumberParser)(
      runtime,
      format,
    );
  return format;
}

function formatOf(runtime: Runtime): InputFormat & RecordLocator {
  const { csv, from } = runtime.options;
  switch (from) {
    case 'csv':
      return new TableFormat(runtime, ',');
    case 'tsv':
      return new TableFormat(runtime, '\t');
    case 'json':
      return new JsonFormat(runtime);
    case 'logfmt':
      return new LogfmtFormat(runtime);
    case 'clf':
      return new AccessLogFormat(runtime);
    default:
      return csv ? new GawkCsvFormat(runtime) : new TextFormat(runtime);
  }
}
