import { Byte } from '../bytes';
import { Row } from './rows';

export const ACCESS_LOG_COLUMNS = [
  'host',
  'ident',
  'user',
  'time',
  'method',
  'path',
  'protocol',
  'status',
  'bytes',
  'referrer',
  'agent',
];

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

/**
 * A line of the common or the combined log of Apache and nginx. What a server adds at either end is
 * ignored.
 */
export class AccessLogRow extends Row {
  parse(start: number, end: number): boolean {
    this.begin(start, end);
    this.count = this.context.heap.kernel.splitAccessLine(start, end, this.edges.address);
    return this.count > 0 || this.parseUnusual(start, end);
  }

  private parseUnusual(start: number, end: number): boolean {
    const { bytes, kernel } = this.context.heap;
    const { edges } = this;
    const hostEnd = kernel.findByte(start, end, Byte.Space);
    if (hostEnd <= start) return false;
    const identEnd = this.wordEnd(hostEnd + 1);
    // A user's name may hold spaces.
    let userEnd = identEnd + 1;
    while (
      userEnd < end &&
      (bytes[userEnd] !== Byte.Space || bytes[userEnd + 1] !== Byte.OpenBracket)
    )
      userEnd++;
    const client = this.clientBehindPrefix(start, identEnd, userEnd);
    if (client > start) return this.parseUnusual(client, end);
    const time = userEnd + 2;
    const timeEnd =
      bytes[time + USUAL_TIME_LENGTH] === Byte.CloseBracket
        ? time + USUAL_TIME_LENGTH
        : kernel.findByte(time, end, Byte.CloseBracket);
    const requestEnd = timeEnd < 0 ? -1 : this.requestEnd(timeEnd + 1);
    if (requestEnd < 0) return false;
    const statusEnd = this.wordEnd(requestEnd + 2);
    if (statusEnd >= end) return false;
    const bytesEnd = this.wordEnd(statusEnd + 1);
    edges.set(Column.Host, start, hostEnd);
    edges.set(Column.Ident, hostEnd + 1, identEnd);
    edges.set(Column.User, identEnd + 1, userEnd);
    edges.set(Column.Time, time, timeEnd);
    this.request(timeEnd + 3, requestEnd);
    edges.set(Column.Status, requestEnd + 2, statusEnd);
    edges.set(Column.Bytes, statusEnd + 1, bytesEnd);
    if (this.optionalQuoted(Column.Agent, this.optionalQuoted(Column.Referrer, bytesEnd)) < 0)
      return false;
    this.count = Column.Agent;
    return true;
  }

  /**
   * A virtual host or a syslog stamp before the client pushes the dash of `ident` into what would
   * be the user's name.
   */
  private clientBehindPrefix(start: number, identEnd: number, userEnd: number): number {
    const { heap } = this.context;
    if (userEnd >= this.end || heap.kernel.findByte(identEnd + 1, userEnd, Byte.Space) < 0)
      return start;
    const words = heap.read(start, userEnd);
    const dash = words.indexOf(' - ');
    return dash < 0 ? start : start + words.lastIndexOf(' ', dash - 1) + 1;
  }

  /**
   * The quote between the protocol and the status, or -1. Not every server escapes those in a
   * request.
   */
  private requestEnd(at: number): number {
    const { bytes, kernel, view } = this.context.heap;
    for (
      let quote = this.quotedEnd(at);
      quote >= 0;
      quote = kernel.findByte(quote + 1, this.end, Byte.Quote)
    ) {
      const status = bytes[quote + 2];
      const isLast =
        status === Byte.Minus ||
        (status - Byte.Zero) >>> 0 < 10 ||
        view.getInt32(quote - LONGEST_PROTOCOL, true) === HTTP;
      if (isLast && bytes[quote + 1] === Byte.Space) return quote;
    }
    return -1;
  }

  /** Whatever is not `METHOD path` or `METHOD path HTTP/x` is all path. */
  private request(start: number, end: number): void {
    const { bytes, view } = this.context.heap;
    let methodEnd = start;
    while (methodEnd < end && (bytes[methodEnd] - Byte.CapitalA) >>> 0 < 26) methodEnd++;
    const hasMethod = methodEnd > start && bytes[methodEnd] === Byte.Space;
    const path = hasMethod ? methodEnd + 1 : start;
    let protocol = Math.max(end - LONGEST_PROTOCOL, path + 1);
    while (protocol < end && bytes[protocol - 1] !== Byte.Space) protocol++;
    const hasProtocol = hasMethod && protocol + 4 < end && view.getInt32(protocol, true) === HTTP;
    this.edges.set(Column.Method, start, hasMethod ? methodEnd : start);
    this.edges.set(Column.Path, path, hasProtocol ? protocol - 1 : end);
    this.edges.set(Column.Protocol, hasProtocol ? protocol : end, end);
  }

  /** Returns the address after the field, or -1 if its quote is not closed. */
  private optionalQuoted(column: Column, at: number): number {
    if (at < 0) return at;
    if (!this.opensQuote(at)) {
      this.edges.set(column, at, at);
      return at;
    }
    const end = this.quotedEnd(at);
    this.edges.set(column, at + 2, end);
    return end < 0 ? end : end + 1;
  }

  private opensQuote(at: number): boolean {
    const { bytes } = this.context.heap;
    return at + 1 < this.end && bytes[at] === Byte.Space && bytes[at + 1] === Byte.Quote;
  }

  /** The quote that closes the text that opens with a space and a quote at `at`, or -1. */
  private quotedEnd(at: number): number {
    const { bytes, kernel } = this.context.heap;
    if (!this.opensQuote(at)) return -1;
    for (let quote = at + 1; ;) {
      quote = kernel.findByte(quote + 1, this.end, Byte.Quote);
      if (quote < 0) return -1;
      let backslashes = 0;
      while (bytes[quote - 1 - backslashes] === Byte.Backslash) backslashes++;
      if ((backslashes & 1) === 0) return quote;
    }
  }

  private wordEnd(start: number): number {
    const { bytes } = this.context.heap;
    const { end } = this;
    while (start < end && bytes[start] !== Byte.Space) start++;
    return start;
  }
}
