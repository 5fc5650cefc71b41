import { Byte } from '../bytes';
import { Edges } from '../records/edges';
import type { Regex } from '../regex/regex';
import { characterWidth } from '../text/utf8';
import { type Cell, LONG_TEXT } from '../values/cell';
import { charactersBetween, substring } from '../values/characters';
import type { ScalarContext } from '../values/context';

/** How a replacement is read. */
const enum Rules {
  Plain,
  Gawk,
  Posix,
  Gensub,
}

/**
 * Builds the results of `sub`, `gsub` and `gensub`. The result cell is never one of the operands.
 */
export class Substituter {
  private readonly bytes: Uint8Array;
  private readonly utf8: boolean;
  private readonly subRules: Rules;
  /** The texts between the matches. */
  private readonly gaps: Edges;

  constructor(context: ScalarContext, posix: boolean) {
    this.bytes = context.heap.bytes;
    this.utf8 = context.utf8;
    this.gaps = new Edges(context.heap);
    this.subRules = posix ? Rules.Posix : Rules.Gawk;
  }

  /** Returns the number of matches replaced, and leaves `result` alone if that is 0. */
  substitute(
    result: Cell,
    regex: Regex,
    replacement: Cell,
    subject: Cell,
    global: boolean,
  ): number {
    const { start, end } = subject.toText();
    if (global && regex.splitsAtBytes === true && start < end) {
      const count = regex.split(start, end, this.gaps.address, this.gaps.capacity);
      if (count === 1) return 0;
      if (count < this.gaps.capacity && this.isPlain(replacement.toText()))
        return this.joinGaps(result, count, replacement, end - start);
    }
    if (!regex.search(start, end, start)) return 0;
    if (
      !global &&
      regex.matchStart === start &&
      end - regex.matchEnd > LONG_TEXT &&
      replacement.toText().end === replacement.start
    ) {
      // This is how many programs eat a text from the front,
      // which must not copy the rest each time.
      substring(result, subject, charactersBetween(subject, start, regex.matchEnd) + 1, Infinity);
      return 1;
    }
    return this.replace(
      result,
      regex,
      replacement.toText(),
      this.subRules,
      global ? 0 : 1,
      start,
      end,
    );
  }

  /** Replaces match number `which`, or all matches if that is 0. */
  gensub(result: Cell, regex: Regex, replacement: Cell, which: number, subject: Cell): Cell {
    const { start, end } = subject.toText();
    if (regex.search(start, end, start))
      this.replace(result, regex, replacement.toText(), Rules.Gensub, which, start, end);
    else result.clear().putBytes(start, end);
    return result;
  }

  /** Two calls of the kernel then replace all matches. */
  private joinGaps(result: Cell, count: number, { start, end }: Cell, length: number): number {
    result.clear().reserve(length + count * (end - start));
    result.end = result.heap.kernel.join(
      result.start,
      this.gaps.address,
      count,
      start,
      end - start,
    );
    return count - 1;
  }

  /** Goes on from a first match that `regex` has just found. */
  private replace(
    result: Cell,
    regex: Regex,
    replacement: Cell,
    givenRules: Rules,
    which: number,
    start: number,
    end: number,
  ): number {
    const rules = this.isPlain(replacement) ? Rules.Plain : givenRules;
    let copied = start;
    let previousEnd = -1;
    let count = 0;
    result.clear().reserve(end - start);
    for (;;) {
      const { matchStart, matchEnd } = regex;
      // An empty match right behind another match is none when all are replaced; gawk does count it
      // to reach `which`.
      if ((matchEnd !== previousEnd || which !== 0) && ++count >= which) {
        result.putBytes(copied, matchStart);
        if (rules === Rules.Plain) this.putPlain(result, replacement);
        else if (rules === Rules.Gensub) this.putWithGroups(result, regex, replacement, start, end);
        else this.putWithMatch(result, regex, replacement, rules);
        copied = matchEnd;
        if (which !== 0) break;
      }
      if (matchEnd === end && (matchStart === end || which === 0)) break;
      previousEnd = matchEnd;
      const from =
        matchEnd > matchStart
          ? matchEnd
          : matchEnd + (this.utf8 ? characterWidth(this.bytes, matchEnd, end) : 1);
      if (!regex.search(start, end, from)) break;
    }
    result.putBytes(copied, end);
    return count;
  }

  private isPlain({ start, end }: Cell): boolean {
    const { bytes } = this;
    for (let at = start; at < end; at++)
      if (bytes[at] === Byte.Ampersand || bytes[at] === Byte.Backslash) return false;
    return true;
  }

  private putPlain(result: Cell, { start, end }: Cell): void {
    if (end - start === 1) result.putByte(this.bytes[start]);
    else if (end > start) result.putBytes(start, end);
  }

  private putWithMatch(result: Cell, regex: Regex, { start, end }: Cell, rules: Rules): void {
    const { bytes } = this;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      if (byte === Byte.Ampersand) {
        result.putBytes(regex.matchStart, regex.matchEnd);
      } else if (byte !== Byte.Backslash) {
        result.putByte(byte);
      } else if (rules === Rules.Gawk && this.spells(at, end, '\\\\\\\\')) {
        result.putRepeated(Byte.Backslash, 2);
        at += 3;
      } else {
        result.putByte(this.quotesNext(at, end, rules) ? bytes[++at] : Byte.Backslash);
      }
    }
  }

  /** gawk takes two backslashes for one only on the way to an ampersand. */
  private quotesNext(at: number, end: number, rules: Rules): boolean {
    if (this.spells(at, end, '\\&')) return true;
    if (rules === Rules.Posix) return this.spells(at, end, '\\\\');
    return this.spells(at, end, '\\\\&') || this.spells(at, end, '\\\\\\&');
  }

  private spells(at: number, end: number, text: string): boolean {
    if (end - at < text.length) return false;
    for (let i = 0; i < text.length; i++)
      if (this.bytes[at + i] !== text.charCodeAt(i)) return false;
    return true;
  }

  private putWithGroups(
    result: Cell,
    regex: Regex,
    replacement: Cell,
    start: number,
    end: number,
  ): void {
    const { bytes } = this;
    let groups: Int32Array | null = null;
    for (let at = replacement.start; at < replacement.end; at++) {
      const isQuoted = bytes[at] === Byte.Backslash && at + 1 < replacement.end;
      const byte = bytes[isQuoted ? ++at : at];
      const group = isQuoted ? byte - Byte.Zero : byte === Byte.Ampersand ? 0 : -1;
      if (group < 0 || group > 9) {
        result.putByte(byte);
      } else if (group === 0) {
        result.putBytes(regex.matchStart, regex.matchEnd);
      } else if (group <= regex.groupCount) {
        groups ??= regex.captures(start, end);
        if (groups[2 * group] >= 0) result.putBytes(groups[2 * group], groups[2 * group + 1]);
      }
    }
  }
}
