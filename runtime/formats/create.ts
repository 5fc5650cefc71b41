import type { FormatHost, InputFormat } from './input-format';
import { checkEncodingName } from './input-file';
import { AccessLogFormat, JsonFormat, LogfmtFormat } from './log-formats';
import { LocalNumberParser, type RecordLocator, CheckingNumberParser } from './numbers';
import { GawkCsvFormat, TextFormat } from './text-format';
import { TableFormat } from './table/table-format';

/** The format that a run's options ask for. */
export function createInputFormat(host: FormatHost): InputFormat {
  const { from, encoding, decimalComma, thousands } = host.options;
  if (encoding !== undefined) checkEncodingName(encoding);
  const format = formatOf(host);
  if (from !== undefined)
    host.context.parser = new (
      decimalComma || thousands ? LocalNumberParser : CheckingNumberParser
    )(host, format);
  return format;
}

function formatOf(host: FormatHost): InputFormat & RecordLocator {
  const { csv, from } = host.options;
  switch (from) {
    case 'csv':
      return new TableFormat(host, ',');
    case 'tsv':
      return new TableFormat(host, '\t');
    case 'json':
      return new JsonFormat(host);
    case 'logfmt':
      return new LogfmtFormat(host);
    case 'clf':
      return new AccessLogFormat(host);
    default:
      return csv ? new GawkCsvFormat(host) : new TextFormat(host);
  }
}
