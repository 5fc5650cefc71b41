// Syslog lines, as RFC 3164 and RFC 5424 define them and as rsyslog writes them to files:
//
//   <34>Mar  3 10:00:01 web sshd[41]: message          the priority may be missing
//   2026-03-03T10:00:01+01:00 web sshd[41]: message
//   <34>1 2026-03-03T10:00:01Z web sshd 41 msgid [id name="value"] message
import { Byte } from '../../bytes';
import { BYTE_ORDER_MARK } from '../../text/utf8';
import type { ScalarContext } from '../../values/context';
import { Row } from '../rows';
import type { LineLog } from './log-format';

export const SYSLOG: LineLog = {
  title: 'syslog',
  columns: 'time host app pid message priority facility severity msgid data'.split(' '),
  createRow: (context) => new SyslogRow(context),
};

const enum Column {
  Time = 1,
  Host,
  App,
  Pid,
  Message,
  Priority,
  Facility,
  Severity,
  MessageId,
  Data,
}

const SEVERITIES = 'emerg alert crit err warning notice info debug'.split(' ');
const FACILITIES = [
  ...'kern user mail daemon auth syslog lpr news uucp cron authpriv ftp ntp audit alert clock'.split(
    ' ',
  ),
  ...Array.from({ length: 8 }, (_, index) => `local${index}`),
];
/** `10:00:01` and `2026-03-03T10:00:01` */
const CLOCK_LENGTH = 8;
const ISO_TIME_LENGTH = 19;
const LONGEST_MONTH = 8;

const isDigit = (byte: number): boolean => (byte - Byte.Zero) >>> 0 < 10;

class SyslogRow extends Row {
  private readonly bytes: Uint8Array;
  /**
   * Where each word of `SEVERITIES` and then of `FACILITIES` starts in the heap,
   * and where the last ends.
   */
  private readonly words: number[];

  constructor(context: ScalarContext) {
    super(context);
    const words = [...SEVERITIES, ...FACILITIES];
    const text = context.newCell().clear();
    text.putString(words.join(''));
    this.bytes = context.heap.bytes;
    this.words = [text.start];
    for (const word of words) this.words.push(this.words[this.words.length - 1] + word.length);
  }

  parse(start: number, end: number): boolean {
    this.begin(start, end);
    this.count = this.context.heap.kernel.splitSyslogLine(start, end, this.edges.address);
    if (this.count === 0 && this.parseOther(start, end)) this.count = Column.Data;
    return this.count > 0;
  }

  private parseOther(start: number, end: number): boolean {
    const { bytes } = this;
    const at = this.priority(start);
    const hasVersion = isDigit(bytes[at]) && bytes[at + 1] === Byte.Space;
    return at >= 0 && at < end && (hasVersion ? this.parseNew(at + 2) : this.parseOld(at));
  }

  /** Returns where the rest starts, or -1. */
  private priority(start: number): number {
    const { bytes, edges, words, end } = this;
    let open = start;
    // A capture of a TCP stream has each message's length before it.
    while (open < end && isDigit(bytes[open])) open++;
    open = open > start && bytes[open] === Byte.Space ? open + 1 : start;
    if (open >= end || bytes[open] !== Byte.Less) {
      for (let column = Column.Priority; column <= Column.Severity; column++)
        edges.set(column, start, start);
      return start;
    }
    let close = open + 1;
    let value = 0;
    while (close < end && isDigit(bytes[close])) value = value * 10 + bytes[close++] - Byte.Zero;
    if (close === open + 1 || bytes[close] !== Byte.Greater || value >= 8 * FACILITIES.length)
      return -1;
    const facility = SEVERITIES.length + (value >> 3);
    edges.set(Column.Priority, open + 1, close);
    edges.set(Column.Facility, words[facility], words[facility + 1]);
    edges.set(Column.Severity, words[value & 7], words[(value & 7) + 1]);
    return close + 1;
  }

  private parseNew(time: number): boolean {
    const { bytes, edges, end } = this;
    if (bytes[time] !== Byte.Minus && !this.isIsoTime(time)) return false;
    let at = time;
    for (let column = Column.Time; column <= Column.Pid; column++) at = this.word(column, at) + 1;
    if (at >= end) return false;
    const data = Math.min(this.word(Column.MessageId, at) + 1, end);
    const dataEnd = this.dataEnd(data);
    let message = dataEnd > data && dataEnd < end ? dataEnd + 1 : dataEnd;
    if (
      bytes[message] === 0xef &&
      this.context.heap.read(message, Math.min(message + 3, end)) === BYTE_ORDER_MARK
    )
      message += BYTE_ORDER_MARK.length;
    edges.set(Column.Data, data, dataEnd);
    edges.set(Column.Message, message, end);
    return true;
  }

  /** Some senders leave the structured data out, dash and all. */
  private dataEnd(start: number): number {
    const { bytes, end } = this;
    let at = start < end && bytes[start] === Byte.Minus ? start + 1 : start;
    while (at < end && bytes[at] === Byte.OpenBracket) {
      for (let isQuoted = false; at < end && (isQuoted || bytes[at] !== Byte.CloseBracket); at++) {
        if (bytes[at] === Byte.Quote) isQuoted = !isQuoted;
        else if (bytes[at] === Byte.Backslash) at++;
      }
      at++;
    }
    return at === end || (at < end && bytes[at] <= Byte.Space) ? at : start;
  }

  private parseOld(time: number): boolean {
    const { bytes, edges, end } = this;
    const timeEnd = this.isIsoTime(time)
      ? this.wordEnd(time + ISO_TIME_LENGTH)
      : this.oldTimeEnd(time);
    if (timeEnd < 0 || timeEnd + 1 >= end) return false;
    const host = timeEnd + 1;
    const hostEnd = this.wordEnd(host);
    // A message from the local machine has no host, but starts with the tag.
    const hasHost = bytes[hostEnd - 1] !== Byte.Colon;
    edges.set(Column.Time, time, timeEnd);
    edges.set(Column.Host, host, hasHost ? hostEnd : host);
    const message = this.tag(hasHost ? Math.min(hostEnd + 1, end) : host);
    edges.set(Column.MessageId, message, message);
    edges.set(Column.Data, message, message);
    edges.set(Column.Message, message, end);
    return true;
  }

  /** `app:`, `app[pid]:` or nothing. Returns where the message starts. */
  private tag(start: number): number {
    const { bytes, edges, end } = this;
    let at = start;
    while (at < end && bytes[at] > Byte.Space && bytes[at] !== Byte.OpenBracket) at++;
    let close = at;
    if (at > start && at < end && bytes[at] === Byte.OpenBracket)
      while (close < end && bytes[close] > Byte.Space && bytes[close] !== Byte.CloseBracket)
        close++;
    const hasPid = close > at && close < end && bytes[close] === Byte.CloseBracket;
    const hasApp = hasPid || (at > start && bytes[at - 1] === Byte.Colon);
    const appEnd = hasPid ? at : hasApp ? at - 1 : start;
    edges.set(Column.App, start, appEnd);
    edges.set(Column.Pid, hasPid ? at + 1 : appEnd, hasPid ? close : appEnd);
    if (!hasApp) return start;
    at = hasPid ? close + 1 : appEnd;
    if (at < end && bytes[at] === Byte.Colon) at++;
    return at < end && bytes[at] === Byte.Space ? at + 1 : at;
  }

  private isIsoTime(at: number): boolean {
    const { bytes } = this;
    return (
      at + ISO_TIME_LENGTH <= this.end &&
      bytes[at + 10] === Byte.CapitalT &&
      bytes[at + 4] === Byte.Minus &&
      bytes[at + 13] === Byte.Colon &&
      isDigit(bytes[at])
    );
  }

  /**
   * `Mar  3 10:00:01`, which some write with one space, a year before the clock or a
   * fraction. Else -1.
   */
  private oldTimeEnd(start: number): number {
    const { bytes, end } = this;
    // The name of the month may be in any language.
    const monthEnd = bytes[start + 3] === Byte.Space ? start + 3 : this.wordEnd(start);
    if (bytes[start] < Byte.CapitalA || monthEnd > start + LONGEST_MONTH) return -1;
    const day = monthEnd + (bytes[monthEnd + 1] === Byte.Space ? 2 : 1);
    let clock = day + (bytes[day + 1] === Byte.Space ? 2 : 3);
    if (bytes[clock + 4] === Byte.Space) clock += 5;
    const fits =
      clock + CLOCK_LENGTH <= end &&
      isDigit(bytes[day]) &&
      bytes[clock - 1] === Byte.Space &&
      bytes[clock + 2] === Byte.Colon &&
      bytes[clock + 5] === Byte.Colon;
    return fits ? this.wordEnd(clock + CLOCK_LENGTH) : -1;
  }

  private word(column: Column, start: number): number {
    const end = this.wordEnd(start);
    this.edges.set(column, start, end);
    return end;
  }

  private wordEnd(at: number): number {
    const { bytes, end } = this;
    while (at < end && bytes[at] > Byte.Space) at++;
    return at;
  }
}
