import { ByteSplitter } from '../../records/splitters';
import type { ScalarContext } from '../../values/context';
import { Row } from '../rows';

const SPACE = 32, QUOTE = 34, COMMA = 44;

/** A row of fields that may be quoted, with a doubled quote for a quote inside. */
abstract class QuotedRow extends Row {
  hasQuotes = false;
  private isClosed = true;
  private readonly plain: ByteSplitter;

  constructor(context: ScalarContext, protected readonly separator: number) {
    super(context);
    this.plain = new ByteSplitter(context.heap, separator);
  }

  /** Returns false if a quote is not closed. Its field then runs to the end. */
  parse(start: number, end: number): boolean {
    const { bytes, kernel } = this.context.heap;
    this.begin(start, end);
    this.isClosed = true;
    this.hasQuotes = kernel.findByte(start, end, QUOTE) >= 0;
    if (!this.hasQuotes) {
      this.count = this.edges.splitAll(this.plain, start, end);
      for (let field = 1; field <= this.count; field++) this.trim(field);
      return true;
    }
    for (let at = start; at <= end; at++) {
      const first = this.skipPadding(at);
      if (first < end && bytes[first] === QUOTE) {
        at = this.quoted(first + 1);
      } else {
        this.add(at, at = this.separatorFrom(at));
        this.trim(this.count);
      }
    }
    return this.isClosed;
  }

  protected abstract skipPadding(at: number): number;

  protected abstract trim(field: number): void;

  /** Whether a single quote with other text behind it ends the quoted part, or is itself text. */
  protected abstract readonly endsAtAnyQuote: boolean;

  private separatorFrom(at: number): number {
    const found = this.context.heap.kernel.findByte(at, this.end, this.separator);
    return found < 0 ? this.end : found;
  }

  /** Adds the field whose text starts here, behind its quote, and returns the address of its separator. */
  private quoted(start: number): number {
    const { bytes, kernel } = this.context.heap;
    const { end } = this;
    const quote = kernel.findByte(start, end, QUOTE);
    const after = this.skipPadding(quote + 1);
    if (quote < 0 || (after < end && bytes[after] !== this.separator)) return this.unquote(start);
    this.add(start, quote);
    return after;
  }

  private unquote(start: number): number {
    const { bytes, kernel } = this.context.heap;
    const { end } = this;
    const target = this.unquoting();
    const value = target.end;
    let at = start;
    for (;;) {
      const quote = kernel.findByte(at, end, QUOTE);
      target.putBytes(at, quote < 0 ? end : quote);
      at = quote < 0 ? end : quote + 1;
      this.isClosed &&= quote >= 0;
      const after = this.skipPadding(at);
      const isDoubled = at < end && bytes[at] === QUOTE;
      if (after === end || bytes[after] === this.separator) {
        at = after;
        break;
      }
      if (!isDoubled && this.endsAtAnyQuote) {
        target.putBytes(at, at = this.separatorFrom(at));
        break;
      }
      target.putByte(QUOTE);
      if (isDoubled) at++;
    }
    this.add(value, target.end);
    return at;
  }
}

/** A row of `--csv`, as gawk reads it: every space counts. */
export class GawkCsvRow extends QuotedRow {
  protected readonly endsAtAnyQuote = false;

  constructor(context: ScalarContext) {
    super(context, COMMA);
  }

  protected skipPadding(at: number): number {
    return at;
  }

  protected trim(): void {}
}

/** A row of `--from=csv` or `tsv`. Spaces around a value are padding, unless they are inside its quotes. */
export class TableRow extends QuotedRow {
  protected readonly endsAtAnyQuote = true;

  /** Whether it is an empty line, or separators alone. */
  get isBlank(): boolean {
    const { edges, count } = this;
    for (let field = 1; field <= count; field++) if (edges.endOf(field) > edges.startOf(field)) return false;
    return !this.hasQuotes || count > 1;
  }

  protected skipPadding(at: number): number {
    const { bytes } = this.context.heap;
    while (at < this.end && bytes[at] === SPACE && this.separator !== SPACE) at++;
    return at;
  }

  protected trim(field: number): void {
    const { edges, context: { heap: { bytes } } } = this;
    let start = edges.startOf(field);
    let end = edges.endOf(field);
    if (bytes[start] !== SPACE && bytes[end - 1] !== SPACE) return;
    while (start < end && bytes[start] === SPACE) start++;
    while (end > start && bytes[end - 1] === SPACE) end--;
    edges.set(field, start, end);
  }
}
