import type { FormatHost } from './host';
import { checkEncodingName } from './bytes/decoding';
import type { InputFormat } from './input-format';
import { AccessLogFormat, JsonFormat, LogfmtFormat } from './log-formats';
import { LocalNumberParser, type RecordLocator, WaryNumberParser } from './numbers';
import { GawkCsvFormat } from './table/gawk-csv';
import { TableFormat } from './table/table-format';
import { TextFormat } from './text-format';

/** The format that a run's options ask for. */
export function createInputFormat(host: FormatHost): InputFormat {
  const { from, encoding, decimalComma, thousands } = host.options;
  if (encoding !== undefined) checkEncodingName(encoding);
  const format = formatOf(host);
  if (from !== undefined)
    host.context.parser = new (decimalComma || thousands ? LocalNumberParser : WaryNumberParser)(
      host,
      format,
    );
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
