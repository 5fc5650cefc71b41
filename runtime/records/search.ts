// Searches the whole chunk of input for what a pattern needs,
// which is far quicker than searching line by line.
import { Byte } from '../bytes';
import type { Regex } from '../regex/regex';
import type { Finder } from '../regex/scan/finder';
import type { MainInput } from './main-input';
import type { CurrentRecord } from './record';
import { INDEX_ENTRIES } from './separators';

/**
 * Tests records against one regex. If every match must contain some literal, one search runs on
 * through the rest of the input chunk, and all records before its next hit are answered without
 * a look at them.
 */
export class RecordMatcher {
  private epoch = -1;
  private candidate = 0;

  constructor(
    readonly regex: Regex,
    private readonly record: CurrentRecord,
    private readonly input: MainInput,
    private usesBeforeSearch = 0,
  ) {}

  matches(): boolean {
    const { regex, record } = this;
    const { start, end, heap } = record.whole();
    const { base, filled } = this.input.reader;
    if (!regex.hasPrefilter || start < base || end > filled) return regex.test(start, end);
    if (this.candidate < start || this.epoch !== record.epoch) {
      if (this.usesBeforeSearch > 0 && this.usesBeforeSearch-- > 0) return regex.test(start, end);
      const found = regex.findCandidate(start, filled);
      this.candidate = found < 0 ? filled : found;
      this.epoch = record.epoch;
    }
    if (this.candidate >= end) return false;
    // No literal holds a newline, so one that starts in a line also ends in it.
    return (regex.prefilterIsExact && heap.bytes[end] === Byte.Newline) || regex.test(start, end);
  }
}

/** A regex must have been used so often before it is worth a search through the chunk. */
const USES_BEFORE_SEARCH = 16;

/** The matchers for regexes that are computed, or depend on IGNORECASE. */
export class RecordMatchers {
  private readonly known = new WeakMap<Regex, RecordMatcher>();
  private last: RecordMatcher | undefined = undefined;

  constructor(
    private readonly record: CurrentRecord,
    private readonly input: MainInput,
  ) {}

  of(regex: Regex): RecordMatcher {
    return this.last?.regex === regex
      ? this.last
      : (this.last = this.known.get(regex) ?? this.add(regex));
  }

  private add(regex: Regex): RecordMatcher {
    const matcher = new RecordMatcher(regex, this.record, this.input, USES_BEFORE_SEARCH);
    this.known.set(regex, matcher);
    return matcher;
  }
}

/** Skipping to a line costs as much as running the rules on so many lines that do not match. */
const LINES_PER_SKIP = 3;
const MOST_CREDIT = 200;
/** The calls of `next` that read in the usual way, once skipping has stopped paying. */
const PAUSE = 400;
/**
 * So many lines are read one by one before a batch is made,
 * most of which might be skipped after all.
 */
const FEW_LINES = 16;

/** Reads only the lines that hold one of some literals, and counts the others. */
export class LineFilter {
  private credit = MOST_CREDIT;
  private pause = 0;
  /** In a row, as within a range pattern. */
  private linesNeeded = 0;

  /**
   * `wanted` finds the literals.
   * It returns null if no line is needed, and nothing if every line is for now.
   */
  constructor(
    private readonly input: MainInput,
    private readonly wanted: () => Finder | null | undefined,
  ) {}

  next(): boolean {
    const { input } = this;
    const { reader } = input;
    if (this.pause > 0 || !input.canSkip) {
      if (this.pause > 0) this.pause--;
      return input.nextRecord();
    }
    const finder = this.wanted();
    if (finder === undefined) {
      if (this.linesNeeded === FEW_LINES) return input.nextRecord();
      this.linesNeeded++;
      return input.skipTo(reader.position) >= 0 || this.startChunk();
    }
    this.linesNeeded = 0;
    const found = finder === null ? -1 : finder.find(reader.position, reader.filled);
    const skipped = input.skipTo(found < 0 ? reader.filled : found);
    if (skipped < 0) return this.startChunk();
    this.credit = Math.min(this.credit + skipped - LINES_PER_SKIP, MOST_CREDIT);
    if (this.credit < 0) [this.pause, this.credit] = [PAUSE, MOST_CREDIT / 4];
    return true;
  }

  private startChunk(): boolean {
    const { reader } = this.input;
    reader.indexLimit = 1;
    try {
      return this.input.nextRecord();
    } finally {
      reader.indexLimit = INDEX_ENTRIES;
    }
  }
}
