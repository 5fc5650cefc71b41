// `--from=auto`: tells a file's format by its suffix, or else by its first lines.
import type { ScalarContext } from '../values/context';
import { type InputFile, Origin } from './input-file';
import type { FormatName } from './input-format';
import { STARTS_LIKE_ARRAY } from './json/finders';
import { LINE_LOGS } from './logs/catalog';
import type { LineLog } from './logs/log-format';
import { LogfmtRow } from './logs/logfmt';
import type { Row } from './rows';
import { declaredSeparator, looksLikeNames, roughCells } from './table/heuristics';

const SUFFIXES = new Map<string, FormatName>([
  ['csv', 'csv'],
  ['tsv', 'tsv'],
  ['tab', 'tsv'],
  ['json', 'json'],
  ['jsonl', 'json'],
  ['ndjson', 'json'],
  ['logfmt', 'logfmt'],
]);
/** A number from rotation may follow it. */
const SUFFIX = /\.([a-z]+)(?:[-.]\d+)?$/;
const ARCHIVE = /\.(?:gz|bz2|xz|zst)$/;
const MOST_LINES = 10;
/** The stricter formats come first, as the later ones also take lines with more in them. */
const LOGS = ['cri', 'alb', 's3', 'haproxy', 'clf', 'syslog', 'logfmt'] as const;
/** What a line must look like besides, where plain text could fit by chance. */
const MARKS: Partial<Record<FormatName, RegExp>> = {
  syslog: /^(\d+ )?<\d+>|^[^\s\d]{3,8} [ \d]|^\S+ (?![A-Z]{4,8} |\[)\S+ [^\s:]+: /,
  logfmt: /^[\w.@/-]+=("[^"]*"|\S*)(\s.*=|\s*$)/,
};

export class FormatDetector {
  private readonly rows = new Map<FormatName, Row>();

  constructor(
    private readonly context: ScalarContext,
    private readonly hasHeaders: boolean,
    accessLog: LineLog,
  ) {
    this.rows.set('clf', accessLog.createRow(context));
  }

  /** Reads no further than it must, as the file may be a live pipe. An empty one is text. */
  formatOf(file: InputFile): FormatName | undefined {
    const isCommand = file.origin === Origin.Command;
    const suffix = SUFFIX.exec(file.name.toLowerCase().replace(ARCHIVE, ''))?.[1];
    const named = isCommand ? undefined : SUFFIXES.get(suffix ?? '');
    if (named) return named;
    const lines: string[] = [];
    for (const text of file.firstLines()) {
      const line = text.replace(/[\r\n]+$/, '');
      const isBlank = !/[^ \t]/.test(line);
      const format = isBlank
        ? undefined
        : (this.formatOfLine(line) ?? this.tableOf(lines.at(-1), line));
      if (format) return format;
      // A coprocess may not write a second line before its first is read.
      if (isCommand) return 'text';
      if (!isBlank && lines.push(line) === MOST_LINES) return undefined;
    }
    return lines.length === 0
      ? 'text'
      : lines.length === 1
        ? this.tableOf(lines[0], lines[0])
        : undefined;
  }

  private formatOfLine(line: string): FormatName | undefined {
    if (/^#(Fields|Software): |^#Version: 1\.0/.test(line)) return 'w3c';
    if (/^\s*\{\s*("|\}|$)/.test(line) || STARTS_LIKE_ARRAY.test(line.trimStart())) return 'json';
    if (declaredSeparator(line)) return 'csv';
    const text = this.context.keyCell.clear();
    text.putString(line);
    const log = LOGS.find(
      (name) => (MARKS[name]?.test(line) ?? true) && this.rowOf(name).parse(text.start, text.end),
    );
    // HAProxy's log starts with notices that are plain syslog.
    return log === 'syslog' && /\shaproxy\[\d+\]: (Proxy|\[NOTICE)/.test(line) ? 'haproxy' : log;
  }

  /** Two lines with as many cells are a table, unless their separator reads like punctuation. */
  private tableOf(above: string | undefined, line: string): FormatName | undefined {
    if (above === undefined) return undefined;
    const separator = ['\t', ';', ','].find((candidate) => {
      const cells = roughCells(above, candidate);
      if (cells.length < 2 || cells.length !== roughCells(line, candidate).length) return false;
      const isProse = above.replace(/"[^"]*"/g, '').includes(`${candidate} `);
      const hasNames = looksLikeNames(cells);
      return (
        candidate === '\t' ||
        (hasNames && (this.hasHeaders || !isProse)) ||
        (!isProse && !/:\d\d,\d{3}\b/.test(above))
      );
    });
    return separator === undefined ? undefined : separator === '\t' ? 'tsv' : 'csv';
  }

  private rowOf(name: (typeof LOGS)[number]): Row {
    const { context, rows } = this;
    const row =
      rows.get(name) ??
      (name === 'logfmt' ? new LogfmtRow(context) : LINE_LOGS[name]().createRow(context));
    rows.set(name, row);
    return row;
  }
}
