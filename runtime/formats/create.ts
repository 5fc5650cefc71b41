import { AwkError } from '../errors';
import { Regex } from '../regex/regex';
import type { BaseFormat, FormatRun } from './base-format';
import { checkEncodingName } from './decoding';
import { FormatDetector } from './detect';
import type { FormatHost, FormatName, InputFormat } from './input-format';
import { JsonFormat } from './json/format';
import { LINE_LOGS } from './logs/catalog';
import { customLog } from './logs/directives';
import { type LineLog, LineLogFormat, LogfmtFormat } from './logs/log-format';
import { W3cFormat } from './logs/w3c';
import { MissingNames } from './missing-names';
import { MixedFormat } from './mixed-format';
import { CheckingNumberParser, LocalNumberParser } from './numbers';
import { TableFormat } from './table/table-format';
import { GawkCsvFormat, TextFormat } from './text-format';
import { InputWarnings } from './warnings';

/** The format that a run's options ask for. */
export function createInputFormat(host: FormatHost): InputFormat {
  const run = runOf(host);
  const { from, encoding, decimalComma, thousands } = run.options;
  if (encoding !== undefined) checkEncodingName(encoding);
  const format = from === 'auto' || from === 'w3c' ? mixedFormat(run) : formatNamed(from, run);
  if (format.splitter) host.settings.fixSplitter(format.splitter);
  if (from !== undefined)
    host.context.parser = new (
      decimalComma || thousands ? LocalNumberParser : CheckingNumberParser
    )(run, format);
  return format;
}

function runOf(host: FormatHost): FormatRun {
  const { options, uses } = host;
  const warnings = new InputWarnings(host);
  const from = options.from ?? (options.logFormat === undefined ? undefined : 'clf');
  return {
    ...host,
    options: { ...options, from },
    warnings,
    missing: new MissingNames(warnings.wants('name') ? uses.expected : [], warnings),
    recordStart: options.recordStart === undefined ? undefined : regexOf(options.recordStart, host),
    isMixed: from === 'auto' || from === 'w3c',
  };
}

function regexOf(source: string, { heap, context: { utf8, dialect } }: FormatHost): Regex {
  try {
    return new Regex(heap, source, { utf8, dialect, ignoreCase: false });
  } catch (error) {
    throw error instanceof AwkError ? new AwkError(`--record-start: ${error.message}`) : error;
  }
}

/** W3C logs are of one format, but each has its own names. */
function mixedFormat(run: FormatRun): BaseFormat {
  if (run.options.from === 'w3c') return new MixedFormat(run, () => 'w3c', formatNamed);
  const detector = new FormatDetector(
    run.context,
    run.options.header === true,
    lineLog('clf', run),
  );
  return new MixedFormat(run, (file) => detector.formatOf(file), formatNamed);
}

function formatNamed(name: FormatName | undefined, run: FormatRun): BaseFormat {
  const { csv } = run.options;
  switch (name) {
    case undefined:
    case 'text':
      return csv ? new GawkCsvFormat(run) : new TextFormat(run);
    case 'csv':
      return new TableFormat(run, ',');
    case 'tsv':
      return new TableFormat(run, '\t');
    case 'json':
    case 'jsonl':
    case 'ndjson':
      return new JsonFormat(run);
    case 'logfmt':
      return new LogfmtFormat(run);
    case 'w3c':
      return new W3cFormat(run);
    default:
      return new LineLogFormat(run, lineLog(name, run));
  }
}

/** A format of one's own takes the place of the usual access log. */
function lineLog(name: keyof typeof LINE_LOGS, { options: { logFormat } }: FormatRun): LineLog {
  return name === 'clf' && logFormat !== undefined ? customLog(logFormat) : LINE_LOGS[name]();
}
