import { Byte } from '../bytes';
import type { Kernel } from './kernel';
import { LiteralTable, SetTable } from './layouts';

const isBlank = (byte: number): boolean => byte === 32 || byte === 9 || byte === 10;

/** The kernel for hosts without WebAssembly SIMD. */
export class PlainKernel implements Kernel {
  readonly exp = Math.exp;
  readonly log = Math.log;
  readonly pow = Math.pow;

  constructor(
    private readonly bytes: Buffer,
    private readonly words: Int32Array,
  ) {}

  copy(to: number, from: number, length: number): void {
    const { bytes } = this;
    if (length > 32) bytes.copyWithin(to, from, from + length);
    else for (let i = 0; i < length; i++) bytes[to + i] = bytes[from + i];
  }

  concatenate(to: number, limit: number, pieces: number, count: number): number {
    const { words } = this;
    for (let word = pieces >> 2; count > 0; count--, word += 2) {
      const piece = words[word] < 0 ? -words[word] >> 2 : word;
      const length = words[piece + 1] - words[piece];
      if (to + length >= limit) return -1;
      this.copy(to, words[piece], length);
      to += length;
    }
    return to;
  }

  insertRepeated(at: number, tailLength: number, byte: number, count: number): void {
    const { bytes } = this;
    for (let from = at + tailLength - 1; from >= at; from--) bytes[from + count] = bytes[from];
    for (let i = 0; i < count; i++) bytes[at + i] = byte;
  }

  compare(left: number, leftEnd: number, right: number, rightEnd: number): number {
    const { bytes } = this;
    for (; left < leftEnd && right < rightEnd; left++, right++) {
      if (bytes[left] !== bytes[right]) return bytes[left] - bytes[right];
    }
    return leftEnd - left - (rightEnd - right);
  }

  hash(start: number, end: number, seed: number): number {
    const { bytes } = this;
    let hash = seed;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    return Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) ^ (hash >>> 12);
  }

  findByte(start: number, end: number, byte: number): number {
    const { bytes } = this;
    for (let at = start; at < end; at++) if (bytes[at] === byte) return at;
    return -1;
  }

  findBytes(start: number, end: number, needle: number, needleLength: number): number {
    const { bytes } = this;
    for (let at = start; at + needleLength <= end; at++) {
      if (
        bytes[at] === bytes[needle] &&
        this.compare(at, at + needleLength, needle, needle + needleLength) === 0
      )
        return at;
    }
    return -1;
  }

  findBytesBy(start: number, end: number, needle: number, needleLength: number): number {
    return this.findBytes(start, end, needle, needleLength);
  }

  findLiterals(start: number, end: number, table: number, count: number): number {
    const { bytes } = this;
    for (let at = start; at < end; at++) {
      let buckets = 255;
      for (let probe = 0; probe < LiteralTable.Probes; probe++)
        buckets &= bytes[table + probe * 16 + (bytes[at + probe] & 15)];
      for (let index = 0; buckets !== 0 && index < count; index++) {
        if (
          this.hasLiteralAt(at, end, table + LiteralTable.Entries + index * LiteralTable.EntryBytes)
        )
          return at;
      }
    }
    return -1;
  }

  private hasLiteralAt(at: number, end: number, entry: number): boolean {
    const { bytes } = this;
    const length = bytes[entry + LiteralTable.Length];
    for (let i = 0; i < length; i++) {
      if ((bytes[at + i] | bytes[entry + LiteralTable.IgnoredBits + i]) !== bytes[entry + i])
        return false;
    }
    return at + length <= end;
  }

  skipToSet(start: number, end: number, set: number): number {
    while (start < end && !this.isInSet(this.bytes[start], set)) start++;
    return start;
  }

  findRun(start: number, end: number, set: number): number {
    const found = this.skipToSet(start, end, set);
    let at = found;
    while (at < end && this.isInSet(this.bytes[at], set)) at++;
    this.words[(set + SetTable.RunEnd) >> 2] = at;
    return found < end ? found : -1;
  }

  findLongRun(start: number, end: number, set: number, length: number): number {
    for (let at = start, run = 0; at < end; at++) {
      run = this.isInSet(this.bytes[at], set) ? run + 1 : 0;
      if (run === length) return at + 1 - length;
    }
    return -1;
  }

  private isInSet(byte: number, set: number): boolean {
    return (this.bytes[set + (byte >> 7) * 16 + (byte & 15)] & (1 << ((byte >> 4) & 7))) !== 0;
  }

  skipAscii(start: number, end: number): number {
    const { bytes } = this;
    while (start < end && bytes[start] < 128) start++;
    return start;
  }

  flipCase(to: number, from: number, length: number, firstLetter: number): number {
    const { bytes } = this;
    let seen = 0;
    for (let i = 0; i < length; i++) {
      const byte = bytes[from + i];
      bytes[to + i] = byte >= firstLetter && byte < firstLetter + 26 ? byte ^ 32 : byte;
      seen |= byte;
    }
    return seen >> 7;
  }

  indexByte(start: number, end: number, byte: number, table: number, limit: number): number {
    const { bytes, words } = this;
    let count = 0;
    for (let at = start; at < end && count < limit; at++) {
      if (bytes[at] === byte) words[(table >> 2) + count++] = at;
    }
    return count;
  }

  splitAtBlanks(start: number, end: number, edges: number, limit: number): number {
    const { bytes, words } = this;
    let count = 0;
    for (let at = start, out = edges >> 2; count < limit; count++) {
      while (at < end && isBlank(bytes[at])) at++;
      if (at === end) break;
      words[out++] = at;
      while (at < end && !isBlank(bytes[at])) at++;
      words[out++] = at;
    }
    return count;
  }

  splitAtByte(start: number, end: number, separator: number, edges: number, limit: number): number {
    const { bytes, words } = this;
    let count = 0;
    for (let at = start, out = edges >> 2; at <= end && count < limit; at++, count++) {
      words[out++] = at;
      while (at < end && bytes[at] !== separator) at++;
      words[out++] = at;
    }
    return count;
  }

  splitAtSet(
    start: number,
    end: number,
    set: number,
    takesRuns: number,
    edges: number,
    limit: number,
  ): number {
    const { bytes, words } = this;
    let count = 0;
    for (let at = start, out = edges >> 2; at <= end && count < limit; at++, count++) {
      words[out++] = at;
      words[out++] = at = this.skipToSet(at, end, set);
      while (takesRuns && at + 1 < end && this.isInSet(bytes[at + 1], set)) at++;
    }
    return count;
  }

  countByte(start: number, end: number, byte: number): number {
    const { bytes } = this;
    let count = 0;
    for (let at = start; at < end; at++) if (bytes[at] === byte) count++;
    return count;
  }

  // Without SIMD, a short cut would be no faster than the format's own parser.
  splitRow(): number {
    return 0;
  }

  splitObject(): number {
    return 0;
  }

  splitByShapes(): number {
    return 0;
  }

  splitRows(): number {
    return 0;
  }

  splitAccessLine(): number {
    return 0;
  }

  splitPairs(): number {
    return 0;
  }

  splitSyslogLine(): number {
    return 0;
  }

  splitByTemplate(): number {
    return 0;
  }

  copySingleSpaced(to: number, start: number, end: number): number {
    const { bytes } = this;
    this.copy(to, start, end - start);
    for (let at = start; at < end; at++) {
      if (isBlank(bytes[at]) && (bytes[at] !== 32 || at + 1 === end || isBlank(bytes[at + 1])))
        return 0;
    }
    return 1;
  }

  parseUnsigned(start: number, end: number): number {
    const { bytes } = this;
    let digits = 0;
    let scale = 0;
    if (end === start || end - start > 15) return -1;
    for (let at = start; at < end; at++) {
      if ((bytes[at] - 48) >>> 0 < 10) [digits, scale] = [digits * 10 + bytes[at] - 48, scale * 10];
      else if (bytes[at] === 46 && scale === 0 && end - start > 1) scale = 1;
      else return -1;
    }
    return digits / (scale || 1);
  }

  parseSigned(start: number, end: number): number {
    const isNegative = start < end && this.bytes[start] === Byte.Minus;
    const magnitude = this.parseUnsigned(start + Number(isNegative), end);
    return magnitude < 0 ? NaN : isNegative ? -magnitude : magnitude;
  }

  splitLines(
    ends: number,
    count: number,
    separator: number,
    rows: number,
    stride: number,
    limit: number,
  ): void {
    const { words } = this;
    for (let line = ends >> 2; count > 0; count--, line++, rows += stride) {
      const start = (words[rows >> 2] = words[line - 1] + 1);
      const end = (words[(rows >> 2) + 1] = words[line]);
      let fields = 0;
      if (limit < 0) fields = this.countBlankSeparated(start, end);
      else if (separator < 0) fields = this.splitAtBlanks(start, end, rows + 8, limit);
      else if (start < end) fields = this.splitAtByte(start, end, separator, rows + 8, limit);
      words[(rows >> 2) - 1] = fields;
    }
  }

  // Without SIMD, a column would be no faster than one value at a time,
  // so these leave theirs blank.
  parseColumn(): void {}

  parseFields(): void {}

  encodeColumn(): number {
    return 0;
  }

  growDictionary(): void {}

  skipLines(start: number, end: number, goal: number, separator: number, line: number): number {
    const { bytes, words } = this;
    const afterLast = (at: number): number => {
      while (at > start && bytes[at - 1] !== separator) at--;
      return at;
    };
    let lineEnd = this.findByte(goal, end, separator);
    if (lineEnd < 0) goal = lineEnd = afterLast(end) - 1;
    if (lineEnd < start) return -1;
    words[line >> 2] = afterLast(goal);
    words[(line >> 2) + 1] = lineEnd;
    return this.countByte(start, words[line >> 2], separator);
  }

  writeDigits(to: number, value: number, fewest: number): number {
    const digits = String(value >>> 0).padStart(fewest, '0');
    for (let i = 0; i < digits.length; i++) this.bytes[to + i] = digits.charCodeAt(i);
    return to + digits.length;
  }

  writeDecimal(to: number, value: number, decimals: number, width: number): number {
    const text = (value / 10 ** decimals).toFixed(decimals).padStart(width);
    return to + this.bytes.write(text, to, 'latin1');
  }

  countBlankSeparated(start: number, end: number): number {
    const { bytes } = this;
    let count = 0;
    for (let at = start; at < end; at++) {
      if (!isBlank(bytes[at]) && (at === start || isBlank(bytes[at - 1]))) count++;
    }
    return count;
  }

  join(
    to: number,
    edges: number,
    count: number,
    separator: number,
    separatorLength: number,
  ): number {
    const { words } = this;
    for (let i = 0, edge = edges >> 2; i < count; i++, edge += 2) {
      if (i > 0) {
        this.copy(to, separator, separatorLength);
        to += separatorLength;
      }
      this.copy(to, words[edge], words[edge + 1] - words[edge]);
      to += words[edge + 1] - words[edge];
    }
    return to;
  }
}
