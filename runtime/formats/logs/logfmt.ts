import { Byte } from '../../bytes';
import { unescapeJson } from '../json/scanner';
import { KeyedRow } from '../rows';

/** `key=value` pairs. A key without a value is empty, and quoted values have JSON's escapes. */
export class LogfmtRow extends KeyedRow {
  parse(start: number, end: number): boolean {
    const { keys, edges } = this;
    this.begin(start, end);
    const limit = Math.min(keys.capacity, edges.capacity);
    this.count = this.context.heap.kernel.splitPairs(
      start,
      end,
      keys.address,
      edges.address,
      limit,
    );
    return this.count > 0 || this.parseAny(start, end);
  }

  private parseAny(start: number, end: number): boolean {
    const { bytes } = this.context.heap;
    let hasPair = false;
    for (let at = start; ;) {
      while (at < end && bytes[at] <= Byte.Space) at++;
      if (at === end) return hasPair || this.fail();
      const key = at;
      while (at < end && bytes[at] > Byte.Space && bytes[at] !== Byte.Equals) at++;
      const keyEnd = at;
      if (at < end && bytes[at] === Byte.Equals) {
        hasPair = true;
        at = this.value(at + 1, end);
      } else {
        this.add(at, at);
      }
      if (at < 0 || keyEnd === key) return this.fail();
      this.addKey(key, keyEnd);
    }
  }

  /** Returns where the value ends, or -1 if its quote is not closed. */
  private value(start: number, end: number): number {
    const { bytes } = this.context.heap;
    let at = start;
    if (at === end || bytes[at] !== Byte.Quote) {
      while (at < end && bytes[at] > Byte.Space) at++;
      this.add(start, at);
      return at;
    }
    let hasEscape = false;
    for (at++; at < end && bytes[at] !== Byte.Quote; at++) {
      if (bytes[at] !== Byte.Backslash) continue;
      hasEscape = true;
      at++;
    }
    if (at >= end) return -1;
    if (hasEscape) this.add(unescapeJson(this.unquoting(), start + 1, at), this.unquoted.end);
    else this.add(start + 1, at);
    return at + 1;
  }

  private fail(): false {
    this.count = 0;
    return false;
  }
}
