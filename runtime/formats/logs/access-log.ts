// The common and the combined log of Apache and nginx.
import { Byte, CASE_BIT } from '../../bytes';
import type { Heap } from '../../memory/heap';
import type { Edges } from '../../records/edges';
import { Row } from '../rows';
import type { LineLog } from './log-format';

export const ACCESS_LOG: LineLog = {
  title: 'in the common or combined log format',
  columns: 'host ident user time method path protocol status bytes referrer agent'.split(' '),
  createRow: (context) => new AccessLogRow(context),
};

const enum Column {
  Host = 1,
  Ident,
  User,
  Time,
  Method,
  Path,
  Protocol,
  Status,
  Bytes,
  Referrer,
  Agent,
}

/** `03/Mar/2026:10:00:01 +0000` */
const USUAL_TIME_LENGTH = 26;
/** The bytes of "HTTP", as a little-endian word. */
const HTTP = 0x50545448;
const LONGEST_PROTOCOL = 8;
/** So many words, such as the name of the site, may stand between the time and the request. */
const MOST_BEFORE_REQUEST = 2;
const OPEN_PARENTHESIS = 40;
const CLOSE_PARENTHESIS = 41;

const isDigit = (byte: number): boolean => (byte - Byte.Zero) >>> 0 < 10;

/**
 * Stores the method, the path and the protocol of a request, from the field `first` on. Whatever is
 * not `METHOD path` or `METHOD path HTTP/x` is all path.
 */
export function splitRequest(
  heap: Heap,
  start: number,
  end: number,
  edges: Edges,
  first: number,
): void {
  const { bytes, view } = heap;
  let methodEnd = start;
  while (methodEnd < end && (bytes[methodEnd] - Byte.CapitalA) >>> 0 < 26) methodEnd++;
  const hasMethod = methodEnd > start && methodEnd < end && bytes[methodEnd] === Byte.Space;
  let path = hasMethod ? methodEnd + 1 : start;
  while (hasMethod && path < end && bytes[path] === Byte.Space) path++;
  let protocol = Math.max(end - LONGEST_PROTOCOL, path + 1);
  while (protocol < end && bytes[protocol - 1] !== Byte.Space) protocol++;
  const hasProtocol = hasMethod && protocol + 4 < end && view.getInt32(protocol, true) === HTTP;
  let pathEnd = hasProtocol ? protocol - 1 : end;
  while (hasProtocol && bytes[pathEnd - 1] === Byte.Space) pathEnd--;
  edges.set(first, start, hasMethod ? methodEnd : start);
  edges.set(first + 1, path, pathEnd);
  edges.set(first + 2, hasProtocol ? protocol : end, end);
}

/** The first quote from `start` on that no backslash escapes, or -1. */
export function closingQuote({ bytes, kernel }: Heap, start: number, end: number): number {
  for (let quote = start - 1; ;) {
    quote = kernel.findByte(quote + 1, end, Byte.Quote);
    if (quote < 0) return -1;
    let backslashes = 0;
    while (bytes[quote - 1 - backslashes] === Byte.Backslash) backslashes++;
    if ((backslashes & 1) === 0) return quote;
  }
}

/** What a server adds at either end of the line is ignored. */
class AccessLogRow extends Row {
  /** The starts and ends of the words before the time. */
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];

  parse(start: number, end: number): boolean {
    this.begin(start, end);
    this.count = this.context.heap.kernel.splitAccessLine(start, end, this.edges.address);
    return this.count > 0 || this.parseUnusual(true) || this.parseUnusual(false);
  }

  /** A prefix may hold brackets too, so those around a time of the usual form are tried first. */
  private parseUnusual(needsUsualTime: boolean): boolean {
    const { bytes, kernel } = this.context.heap;
    const { start, end } = this;
    for (let open = start; (open = kernel.findByte(open + 1, end, Byte.OpenBracket)) >= 0;) {
      const isUsual = bytes[open + 3] === Byte.Slash && bytes[open + 7] === Byte.Slash;
      if (bytes[open - 1] !== Byte.Space || isUsual !== needsUsualTime) continue;
      const usualClose = open + 1 + USUAL_TIME_LENGTH;
      const close =
        usualClose < end && bytes[usualClose] === Byte.CloseBracket
          ? usualClose
          : kernel.findByte(open, end, Byte.CloseBracket);
      if (close < 0) return false;
      const request = this.requestStart(close + 1, isUsual);
      if (request < 0) continue;
      if (!this.parseTail(request) || !this.parseClient(open)) return false;
      this.edges.set(Column.Time, open + 1, close);
      this.count = Column.Agent;
      return true;
    }
    return false;
  }

  /** The address behind the request's quote, or -1. */
  private requestStart(at: number, maySkipWords: boolean): number {
    const { bytes } = this.context.heap;
    for (let skipped = 0; skipped <= MOST_BEFORE_REQUEST; skipped++) {
      const word = this.skipSpaces(at);
      if (word === at || word === this.end) break;
      at = this.wordEnd(word);
      const isQuoted = bytes[word] === Byte.Quote;
      const isName = at > word + 1 && bytes[at - 1] === Byte.Quote && this.quotedStart(at) >= 0;
      if (isQuoted && !isName) return word + 1;
      if (!isQuoted && !maySkipWords) break;
    }
    return -1;
  }

  private parseTail(request: number): boolean {
    const { edges, end } = this;
    const requestEnd = this.requestEnd(request);
    if (requestEnd < 0) return false;
    const status = this.skipSpaces(requestEnd + 1);
    const statusEnd = this.wordEnd(status);
    if (statusEnd >= end) return false;
    const lacksSize = this.quotedStart(statusEnd + 1) >= 0;
    const size = lacksSize ? statusEnd + 1 : this.skipSpaces(statusEnd);
    const sizeEnd = this.wordEnd(size);
    splitRequest(this.context.heap, request, requestEnd, edges, Column.Method);
    edges.set(Column.Status, status, statusEnd);
    edges.set(Column.Bytes, size, sizeEnd);
    this.optionalQuoted(Column.Agent, this.optionalQuoted(Column.Referrer, sizeEnd));
    return true;
  }

  /**
   * The quote between the protocol and the status, or -1. Not every server escapes those in a
   * request.
   */
  private requestEnd(start: number): number {
    const { heap } = this.context;
    const { bytes, kernel, view } = heap;
    for (
      let quote = closingQuote(heap, start, this.end);
      quote >= 0;
      quote = kernel.findByte(quote + 1, this.end, Byte.Quote)
    ) {
      const status = bytes[this.skipSpaces(quote + 1)];
      const isLast =
        status === Byte.Minus ||
        isDigit(status) ||
        view.getInt32(quote - LONGEST_PROTOCOL, true) === HTTP;
      if (isLast && bytes[quote + 1] === Byte.Space) return quote;
    }
    return -1;
  }

  /** Finds the client, the ident and the user in the words before the time's bracket. */
  private parseClient(bracket: number): boolean {
    const { starts, ends, edges } = this;
    const { bytes } = this.context.heap;
    let count = 0;
    for (let at = this.start; at < bracket; at++) {
      if (bytes[at] <= Byte.Space) continue;
      starts[count] = at;
      for (; bytes[at] > Byte.Space; at++)
        if (bytes[at] === Byte.CloseBracket && isDigit(bytes[at + 1])) starts[count] = at + 1;
      ends[count++] = at;
    }
    if (count < 3) return this.parseWithoutUser(count, bracket);
    const ident = this.lastOfClient(count) + 1;
    const client = this.firstOfAddresses(ident - 1);
    const comma = this.context.heap.kernel.findByte(starts[client], ends[client], Byte.Comma);
    edges.set(Column.Host, starts[client], comma < 0 ? ends[client] : comma);
    edges.set(Column.Ident, starts[ident], ends[ident]);
    edges.set(Column.User, starts[ident + 1], ends[count - 1]);
    return true;
  }

  /** An empty name leaves two spaces. */
  private parseWithoutUser(count: number, bracket: number): boolean {
    const { starts, ends, edges } = this;
    if (count < 2 || (ends[1] === bracket - 1 && starts[1] === ends[0] + 1)) return false;
    const isUser = ends[1] === bracket - 1;
    edges.set(Column.Host, starts[0], ends[0]);
    edges.set(isUser ? Column.User : Column.Ident, starts[1], ends[1]);
    const gap = isUser ? ends[0] + 1 : bracket - 1;
    edges.set(isUser ? Column.Ident : Column.User, gap, gap);
    return true;
  }

  /** The word before the ident. A prefix may have words of any kind, and a user's name spaces. */
  private lastOfClient(count: number): number {
    const usual = count - 3;
    const hasNoUser = this.isDash(count - 1) && this.isDash(count - 2);
    if (usual === 0 || this.isAddress(usual) || (hasNoUser && !this.isDash(usual))) return usual;
    for (let word = usual; word >= 0; word--)
      if (this.isAddress(word) && this.isDash(word + 1)) return word;
    for (let word = usual; word >= 0; word--)
      if (!this.isDash(word) && this.isDash(word + 1)) return word;
    return 0;
  }

  /**
   * Forwarded addresses are a list with commas, or stand in parentheses, and the client comes
   * first. Without either mark, an address before the client's is that of the server.
   */
  private firstOfAddresses(last: number): number {
    const { starts, ends } = this;
    const { bytes } = this.context.heap;
    let first = last;
    let isList =
      bytes[ends[last] - 1] === CLOSE_PARENTHESIS || bytes[ends[last] - 1] === Byte.Quote;
    for (; first > 0; first--) {
      const hasComma = bytes[ends[first - 1] - 1] === Byte.Comma;
      const isOpened = bytes[starts[first]] === OPEN_PARENTHESIS;
      if (!hasComma && !isOpened && !this.isAddress(first - 1)) break;
      isList ||= hasComma;
    }
    return isList ? first : last;
  }

  private isDash(word: number): boolean {
    const start = this.starts[word];
    return this.ends[word] === start + 1 && this.context.heap.bytes[start] === Byte.Minus;
  }

  /** Whether a word has the looks of an IPv4 or IPv6 address, without a port. */
  private isAddress(word: number): boolean {
    const { bytes } = this.context.heap;
    let points = 0;
    let colons = 0;
    let letters = 0;
    let isShortened = false;
    for (let at = this.starts[word]; at < this.ends[word]; at++) {
      const byte = bytes[at];
      isShortened ||= byte === Byte.Colon && bytes[at + 1] === Byte.Colon;
      if (byte === Byte.Point) points++;
      else if (byte === Byte.Colon) colons++;
      else if (((byte | CASE_BIT) - Byte.LetterA) >>> 0 < 6) letters++;
      else if (!isDigit(byte)) return false;
    }
    return isShortened || colons === 7 || (points === 3 && colons + letters === 0);
  }

  /** Returns the address after the field. In a line that is cut off, it runs to the end. */
  private optionalQuoted(column: Column, at: number): number {
    const start = this.quotedStart(at);
    const quote = start < 0 ? -1 : closingQuote(this.context.heap, start, this.end);
    if (start < 0) this.edges.set(column, at, at);
    else this.edges.set(column, start, quote < 0 ? this.end : quote);
    return start < 0 ? at : quote < 0 ? this.end : quote + 1;
  }

  /** The address behind the spaces and the quote that come next, or -1. */
  private quotedStart(at: number): number {
    const quote = this.skipSpaces(at);
    const isQuote = quote < this.end && this.context.heap.bytes[quote] === Byte.Quote;
    return isQuote && quote > at ? quote + 1 : -1;
  }

  private skipSpaces(at: number): number {
    const { bytes } = this.context.heap;
    while (at < this.end && bytes[at] === Byte.Space) at++;
    return at;
  }

  private wordEnd(at: number): number {
    const { bytes } = this.context.heap;
    const { end } = this;
    while (at < end && bytes[at] !== Byte.Space) at++;
    return at;
  }
}
