import type { Kernel } from './kernel';

const isBlank = (byte: number): boolean => byte === 32 || byte === 9 || byte === 10;

/** The kernel for hosts without WebAssembly SIMD. */
export class PlainKernel implements Kernel {
  constructor(private readonly bytes: Buffer, private readonly words: Int32Array) {}

  copy(to: number, from: number, length: number): void {
    const { bytes } = this;
    if (length > 32) bytes.copyWithin(to, from, from + length);
    else for (let i = 0; i < length; i++) bytes[to + i] = bytes[from + i];
  }

  compare(left: number, leftEnd: number, right: number, rightEnd: number): number {
    const { bytes } = this;
    for (; left < leftEnd && right < rightEnd; left++, right++) {
      if (bytes[left] !== bytes[right]) return bytes[left] - bytes[right];
    }
    return leftEnd - left - (rightEnd - right);
  }

  findByte(start: number, end: number, byte: number): number {
    const { bytes } = this;
    for (let at = start; at < end; at++) if (bytes[at] === byte) return at;
    return -1;
  }

  findBytes(start: number, end: number, needle: number, needleLength: number): number {
    const { bytes } = this;
    for (let at = start; at + needleLength <= end; at++) {
      if (bytes[at] === bytes[needle] && this.compare(at, at + needleLength, needle, needle + needleLength) === 0) return at;
    }
    return -1;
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

  countBlankSeparated(start: number, end: number): number {
    const { bytes } = this;
    let count = 0;
    for (let at = start; at < end; at++) {
      if (!isBlank(bytes[at]) && (at === start || isBlank(bytes[at - 1]))) count++;
    }
    return count;
  }

  join(to: number, edges: number, count: number, separator: number, separatorLength: number): number {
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
