import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { Byte } from '../../bytes';
import { isCompressedName, systemPath } from '../../io/file-names';
import { quoteString } from '../../text/escapes';
import type { CheckingReader, FileRules, FormatRun } from '../base-format';
import { type InputFile, Origin } from '../input-file';
import type { RecordSyntax } from '../input-format';
import { LogFormat } from '../logs/log-format';
import { JsonFields, JsonSplitter } from './fields';
import { LONGEST_LOOK_AHEAD, PathFinder, type RecordFinder, TopLevelFinder } from './finders';
import { JsonPreview } from './preview';
import { JsonRow } from './row';
import { cutBeforeObject, JsonSeparator } from './separator';

export class JsonFormat extends LogFormat<JsonRow> {
  readonly names: JsonFields;
  private preview: JsonPreview | undefined = undefined;
  private mainFinder: RecordFinder | undefined = undefined;

  constructor(host: FormatRun) {
    const rows = new JsonSplitter(host.context, () => new JsonRow(host.context));
    super(host, 'JSON', rows);
    this.names = new JsonFields(host, rows);
  }

  syntax(): RecordSyntax {
    return { kind: 'json' };
  }

  override state(): true | undefined {
    return this.mainFinder?.canBeResumed || undefined;
  }

  override findCut(text: string): number | undefined {
    return cutBeforeObject(text);
  }

  override valueOfWord(start: number, end: number): number | undefined {
    return this.names.valueOfWord(start, end);
  }

  protected override rulesFor(reader: CheckingReader, resumption: unknown): FileRules {
    const { splitter: rows, host } = this;
    const { file } = reader;
    const { records } = host.options;
    const isResumed = resumption !== undefined;
    const finder =
      records === undefined
        ? new TopLevelFinder(host.heap, isResumed, () => isKnownToBeOneLine(file))
        : new PathFinder(host.context, isResumed, records);
    const separator = new JsonSeparator(host.heap, rows, finder);
    let openedOnLine = 0;
    const locateBracket = (): void => {
      if (finder.isInside && finder.openedAt > 0)
        openedOnLine = reader.placeOf(finder.openedAt).line;
      finder.openedAt = 0;
    };
    file.evenLineEnds();
    this.beginCounting(file);
    if (file.isMain) this.mainFinder = finder;
    return {
      separator,
      accepts: () => separator.isValid || !file.isMain || this.keepUnparsed(reader),
      // Under --to, reading a nested value also notes its JSON text.
      preview: () =>
        finder instanceof TopLevelFinder &&
        finder.canBeResumed &&
        !host.missing.isSearching &&
        host.options.to === undefined
          ? (this.preview ??= new JsonPreview(host.context))
          : undefined,
      beforeDiscard: locateBracket,
      atEnd: () => {
        locateBracket();
        if (file.origin !== Origin.Command) this.checkEnd(file, finder, openedOnLine);
      },
      release: () => rows.forgetAhead(),
    };
  }

  private checkEnd({ name }: InputFile, finder: RecordFinder, line: number): void {
    const { warnings, host } = this;
    const place = { file: name, line: line || 1 };
    if (finder.isInside) {
      const [what, closer] = finder instanceof PathFinder ? ['value', 'rest'] : ['array', '"]"'];
      const cause = `the ${what} that opens here is never closed, so the file may be cut off`;
      warnings.give('bracket', place, cause, `get the whole file, or add the ${closer}`);
    } else if (finder instanceof PathFinder && !finder.isFound && finder.hasOpenedAny) {
      const others = [...finder.otherArrays].map(quoteString).join(', ');
      warnings.give(
        'name',
        place,
        `no value has an array at ${quoteString(host.options.records ?? '')}`,
        others
          ? `there are arrays at ${others}`
          : 'leave out --records to read each value as a record',
      );
    }
  }
}

/**
 * Whether a regular file has no second line within the look-ahead. Finding that out from the file
 * lets one huge array be read in little memory.
 */
function isKnownToBeOneLine({ name, origin, isVerbatim }: InputFile): boolean {
  const isStream = origin === Origin.Command || name === '-' || name.startsWith('/dev/');
  if (isStream || !isVerbatim || isCompressedName(name)) return false;
  let fd: number | undefined;
  try {
    if (!statSync(systemPath(name)).isFile()) return false;
    fd = openSync(systemPath(name), 'r');
    const buffer = Buffer.allocUnsafe(1 << 20);
    for (let offset = 0, hasEnded = false; offset < LONGEST_LOOK_AHEAD || hasEnded;) {
      const bytes = buffer.subarray(0, readSync(fd, buffer, 0, buffer.length, offset));
      if (bytes.length === 0) break;
      offset += bytes.length;
      const ends = [Byte.Newline, Byte.Return]
        .map((byte) => bytes.indexOf(byte))
        .filter((at) => at >= 0);
      const rest: number = hasEnded ? 0 : Math.min(bytes.length, ...ends);
      if (bytes.subarray(rest).some((byte) => byte > Byte.Space)) return false;
      hasEnded ||= rest < bytes.length;
    }
    return true;
  } catch {
    return false;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
