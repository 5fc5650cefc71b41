import { Byte } from '../../bytes';
import type { ByteSink } from '../../io/channel';
import type { Output } from '../../io/output';
import { Edges } from '../../records/edges';
import type { Joiner } from '../../records/record';
import type { Cell } from '../../values/cell';
import type { PrinterHost } from '../input-format';
import { excerpt } from '../warnings';
import { PlainRowPrinter } from './row-printer';

/** New text for a range of the line. */
interface Change {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const hexEscape = (character: string): string =>
  `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;

/**
 * Writes changed fields into their places in the line, so all that lies between fields is kept.
 * That is `--to=same` for logs with a fixed layout, and for text that FS cuts.
 */
export class LinePrinter extends PlainRowPrinter {
  override readonly joiner: Joiner = (target) => this.putChanged(target);
  /** Where the fields were before any was changed. */
  private readonly places: Edges;
  /** The last header of each output. */
  private readonly headers = new WeakMap<ByteSink, string>();

  constructor(
    host: PrinterHost,
    private readonly kind: 'line' | 'w3c' | 'text',
  ) {
    super(host);
    this.places = new Edges(host.context.heap);
  }

  override resumption(_output: Output, printsRecords: boolean): unknown {
    return printsRecords && this.hasHeader() ? undefined : true;
  }

  protected override printRecord(output: Output): void {
    if (this.hasHeader()) this.putHeader(output);
    super.printRecord(output);
  }

  private hasHeader(): boolean {
    return this.kind === 'w3c' || (this.kind === 'text' && this.host.options.header === true);
  }

  /** The names of a W3C log may change in mid-file. */
  private putHeader({ sink, buffer }: Output): void {
    if (this.kind === 'text' && this.headers.has(sink)) return;
    const { format } = this.host;
    const names: string[] = [];
    for (let name; (name = format?.names?.nameOf(names.length + 1)) !== undefined;)
      names.push(name);
    const header =
      this.kind === 'w3c'
        ? `#Fields: ${names.join(' ')}`
        : names.join(this.separatorOfLine(this.findPlaces()));
    if (header === this.headers.get(sink)) return;
    this.headers.set(sink, header);
    buffer.putString(header);
    this.terminator.writeTo(buffer);
  }

  private findPlaces(): number {
    const { source, splitter } = this.host.record;
    return this.places.splitAll(splitter, source.start, source.end);
  }

  private putChanged(target: Cell): void {
    const { record, format } = this.host;
    const { cells, count, numbers } = this.allFields();
    const placeCount = this.findPlaces();
    const isKept = new Array<boolean>(placeCount + 1).fill(false);
    const changes: Change[] = [];
    const added: string[] = [];
    for (let field = 1; field <= count; field++) {
      const origin = format?.names?.originOf?.(field) ?? field;
      const value = this.textOf(cells[field - 1], numbers);
      if (origin === 0 || origin > placeCount) added.push(value.toString());
      else if (!this.isUnchanged(value, origin)) this.change(changes, origin, value.toString());
      isKept[origin] = true;
    }
    for (let origin = 1; origin <= placeCount; origin++)
      if (!isKept[origin]) this.remove(changes, origin, isKept);
    let done = record.source.start;
    // Where one field lies inside another, as a path does in its request, the outer one decides.
    for (const { start, end, text } of changes.sort((a, b) => a.start - b.start || b.end - a.end)) {
      if (start < done) continue;
      target.putBytes(done, start);
      target.putString(text);
      done = end;
    }
    target.putBytes(done, record.source.end);
    added.forEach((text, index) => {
      if (index > 0 || count > added.length) target.putString(this.separatorOfLine(placeCount));
      target.putString(this.asAddedField(text));
    });
  }

  private isUnchanged({ start, end, heap }: Cell, origin: number): boolean {
    const { places } = this;
    return heap.kernel.compare(start, end, places.startOf(origin), places.endOf(origin)) === 0;
  }

  private change(changes: Change[], origin: number, text: string): void {
    const { record, format } = this.host;
    const { source } = record;
    const [start, end] = [this.places.startOf(origin), this.places.endOf(origin)];
    const byteAt = (at: number): string =>
      at >= source.start && at < source.end ? source.heap.read(at, at + 1) : '';
    const [before, after] = [byteAt(start - 1), byteAt(end)];
    const isInLine = start >= source.start && end <= source.end;
    if (isInLine && this.kind === 'text') changes.push({ start, end, text });
    else if (isInLine && this.kind === 'w3c') changes.push({ start, end, text: asW3cField(text) });
    else if (isInLine && (start < end || isEmptyPlace(before, after)))
      changes.push({ start, end, text: fitted(text, source.heap.read(start, end), before, after) });
    else
      format?.warn(
        'columns',
        `the line has no place for field ${origin}, so ${excerpt(text)} is not written`,
        'give another format to --to',
      );
  }

  /** A log with a fixed layout gets a dash. Any other line loses the field with one separator. */
  private remove(changes: Change[], origin: number, isKept: readonly boolean[]): void {
    const [start, end] = [this.startOf(origin), this.endOf(origin)];
    const firstKept = isKept.indexOf(true, 1);
    const { source } = this.host.record;
    // A W3C field with a doubled quote was unquoted elsewhere, so its place is not known.
    const neighbours = [origin - 1, origin, origin + 1].filter(
      (at) => at > 0 && at < isKept.length,
    );
    const isPlaced = neighbours.every(
      (at) => this.startOf(at) >= source.start && this.endOf(at) <= source.end,
    );
    if (this.kind === 'line' || !isPlaced) {
      if (start < end) this.change(changes, origin, '-');
    } else if (firstKept > origin) {
      changes.push({ start, end: this.startOf(origin + 1), text: '' });
    } else {
      changes.push({ start: origin > 1 ? this.endOf(origin - 1) : start, end, text: '' });
    }
  }

  /** These two count the quotes of a W3C field as a part of it. */
  private startOf(origin: number): number {
    return this.places.startOf(origin) - this.quotesAround(origin);
  }

  private endOf(origin: number): number {
    return this.places.endOf(origin) + this.quotesAround(origin);
  }

  private quotesAround(origin: number): number {
    const start = this.places.startOf(origin);
    const { source } = this.host.record;
    const isQuoted = start > source.start && source.heap.bytes[start - 1] === Byte.Quote;
    return Number(this.kind === 'w3c' && isQuoted);
  }

  private asAddedField(text: string): string {
    if (this.kind !== 'line') return this.kind === 'text' ? text : asW3cField(text);
    return text.includes(' ') ? `"${fitted(text, '-', '"', '"')}"` : fitted(text, '-', ' ', ' ');
  }

  /** What stands between the first two fields of a text, or else OFS. */
  private separatorOfLine(placeCount: number): string {
    const { places, separator, context } = this;
    const between = placeCount < 2 ? '' : context.heap.read(places.endOf(1), places.startOf(2));
    if (this.kind !== 'text') return between.includes('\t') ? '\t' : ' ';
    return placeCount < 2 ? separator.text.toString() : between;
  }
}

/** Tells the place of an empty field from the spot where a field that the line lacks would be. */
function isEmptyPlace(before: string, after: string): boolean {
  return (before === '"') === (after === '"') && !/\w/.test(before + after);
}

/** Escapes, as web servers do, whatever would end the field or the line too soon. */
function fitted(text: string, old: string, before: string, after: string): string {
  if (text === '') return before === '"' && after === '"' ? '' : '-';
  if (after === '') return old.includes('\n') ? text : text.replace(/[\n\r]/g, hexEscape);
  const ending = /[^\w:./-]/.test(after) && !old.includes(after) ? after : '"';
  // A backslash before another character is an escape already, as it was in the input.
  return text.replace(/\\[!-~]|[^]/g, (piece) =>
    piece === ending || /^[\0-\x1f"\\]$/.test(piece) ? hexEscape(piece) : piece,
  );
}

function asW3cField(text: string): string {
  return text.replace(/[\0- "]|^#/g, encodeURIComponent) || '-';
}
