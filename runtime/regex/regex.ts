// The regex engine's entry. It picks the cheapest method that is exact for a pattern:
//
//   source -> parse/ -> tree -> scan/      literals and sets, found by the kernel alone
//                            -> automata/  an NFA, and DFAs built from it on demand (searcher.ts)
//                            -> captures   the groups, worked out inside a known match
//
// Invariants:
// - A match is the leftmost one, and of those the longest, as POSIX asks. Nothing backtracks.
// - Subjects are ranges of the heap, and results are addresses. No string is made.
// - Automata and kernel tables are caches: after `release` a regex works as before.
import type { Heap } from '../memory/heap';
import { characterWidth, endOfWholeCharacters } from '../text/utf8';
import { Side } from './automata/alphabet';
import { CaptureFinder } from './captures';
import type { RegexOptions } from './parse/char-set';
import { type ParsedRegex, parseRegex } from './parse/parser';
import { Holds } from './parse/tree';
import {
  type LiteralFacts,
  literalFacts,
  onlyAssertsStart,
  setShape,
  shortestLength,
} from './scan/facts';
import { Finder } from './scan/finder';
import { AutomatonFactory, Searcher, Want } from './searcher';

/** The simplest regexes need no automaton. */
const enum Strategy {
  /** Literals of one length. */
  Literal,
  /** `[set]` */
  Set,
  /** `[set]+` */
  Run,
  /** `^literal` */
  Prefix,
  Automata,
}

/**
 * Shorter literals occur in too many lines to be worth a search ahead, unless finding one settles
 * the matter.
 */
const SHORTEST_PREFILTER = 3;

/** A regex that is ready for use. It matches text in the heap by POSIX's leftmost-longest rule. */
export class Regex {
  matchStart = 0;
  matchEnd = 0;
  readonly groupCount: number;
  /** Every match contains one of some literals, none of which holds a newline. */
  readonly hasPrefilter: boolean;
  /** Every match contains one of these. They are in lower case if the regex ignores case. */
  readonly requiredLiterals: readonly string[] | null;
  /** A subject that contains one of those literals matches. */
  readonly prefilterIsExact: boolean;
  /** The kernel alone can `split` by it. */
  readonly splitsAtBytes: boolean;
  private readonly strategy: Strategy;

  private readonly bytes: Uint8Array;
  private readonly parsed: ParsedRegex;
  private readonly facts: LiteralFacts;
  private readonly prefilter: Finder | null;
  /** Finds the start of the first match, if the kernel alone can. */
  private readonly direct: Finder | null;
  /** For the strategies Literal and Prefix. */
  private readonly literal: string;
  private factory: AutomatonFactory | null = null;
  private searcher: Searcher | null = null;
  private captureFinder: CaptureFinder | null = null;

  constructor(
    private readonly heap: Heap,
    readonly source: string,
    private readonly options: RegexOptions,
  ) {
    const { ignoreCase } = options;
    const { tree, groupCount } = (this.parsed = parseRegex(source, options));
    const { whole, required } = (this.facts = literalFacts(tree, ignoreCase));
    this.groupCount = groupCount;
    this.bytes = heap.bytes;

    const isLiteral = whole !== null && tree.minLength > 0 && !(tree.holds & Holds.Assertion);
    const literals = isLiteral ? whole : required;
    const finder =
      isLiteral || shortestLength(literals) >= SHORTEST_PREFILTER
        ? Finder.forLiterals(heap, literals, ignoreCase)
        : null;
    const isExact = isLiteral && finder !== null && finder.isComplete;
    this.prefilter = finder;
    this.requiredLiterals = finder && literals;
    this.hasPrefilter = finder !== null && !literals.some((literal) => literal.includes('\n'));
    this.prefilterIsExact = this.hasPrefilter && isExact;

    const set = setShape(tree);

    this.literal = whole?.[0] ?? '';
    // A choice of single bytes is both a set and a list of literals, and only a set can split.
    const isSet = set !== null && literals.length > 1;
    this.direct = isExact && !isSet ? finder : set && Finder.forSet(heap, set.bytes);
    if (isExact && !isSet && literals.every(({ length }) => length === this.literal.length))
      this.strategy = Strategy.Literal;
    else if (set !== null) this.strategy = set.repeats ? Strategy.Run : Strategy.Set;
    else
      this.strategy =
        whole?.length === 1 && !ignoreCase && onlyAssertsStart(tree)
          ? Strategy.Prefix
          : Strategy.Automata;
    const isOneByte =
      this.strategy === Strategy.Literal
        ? literals.length === 1 && this.literal.length === 1 && !ignoreCase
        : this.strategy === Strategy.Set && !(options.utf8 && set?.bytes.has(0xc3));
    this.splitsAtBytes = isOneByte || this.strategy === Strategy.Run;
  }

  /** Roughly the bytes that `release` would free. */
  get footprint(): number {
    return this.factory?.footprint ?? 0;
  }

  test(start: number, end: number): boolean {
    if (this.direct !== null) return this.direct.find(start, end) >= 0;
    if (this.strategy === Strategy.Prefix) return this.startsWithLiteral(start, end);
    return (this.searcher ?? this.newSearcher()).test(start, end);
  }

  /**
   * Finds the first match at or after `from` in the subject from `start` to `end`, and sets
   * `matchStart` and `matchEnd`.
   */
  search(start: number, end: number, from: number): boolean {
    if (this.strategy < Strategy.Prefix) return this.searchDirectly(from, end);
    if (this.strategy === Strategy.Prefix) {
      return (
        from === start &&
        this.startsWithLiteral(start, end) &&
        this.found(start, start + this.literal.length)
      );
    }
    const searcher = this.searcher ?? this.newSearcher();
    return searcher.search(start, end, from) && this.found(searcher.matchStart, searcher.matchEnd);
  }

  /**
   * The start and end of the match and of each group, for the last successful search in this
   * subject. Both are -1 for a group that took no part. The array is reused.
   */
  captures(start: number, end: number): Int32Array {
    this.captureFinder ??= new CaptureFinder(this.automata(), this.parsed);
    return this.captureFinder.find(start, end, this.matchStart, this.matchEnd);
  }

  /**
   * Searches a stream that may go on after `end`, for the first match that is not empty and that no
   * further input can change.
   */
  searchPartial(start: number, end: number, from: number, atSubjectStart: boolean): boolean {
    if (this.strategy === Strategy.Literal) return this.searchDirectly(from, end);
    const limit = this.options.utf8 ? endOfWholeCharacters(this.bytes, from, end) : end;
    if (this.strategy < Strategy.Prefix)
      return (
        this.searchDirectly(from, limit) &&
        (this.strategy === Strategy.Set || this.matchEnd < limit)
      );
    return this.searchStream(start, limit, from, atSubjectStart, Side.Unknown);
  }

  /** As `searchPartial`, where the stream is known to stop at `end`. */
  searchFinal(start: number, end: number, from: number, atSubjectStart: boolean): boolean {
    if (this.strategy < Strategy.Prefix) return this.searchDirectly(from, end);
    return this.searchStream(start, end, from, atSubjectStart, Side.Edge);
  }

  /**
   * The address of the first required literal that lies wholly in the range, or -1. Without such
   * literals, `from`.
   */
  findCandidate(from: number, to: number): number {
    return this.prefilter === null ? from : this.prefilter.find(from, to);
  }

  /**
   * Frees the heap blocks and the automata. The regex still works, and builds them again if it is
   * used.
   */
  release(): void {
    for (const owner of [this.prefilter, this.direct, this.searcher, this.factory])
      owner?.release();
    this.factory = this.searcher = this.captureFinder = null;
  }

  /**
   * Stores the fields between the matches, as a `Splitter` does, if the kernel alone can.
   * Otherwise returns -1.
   */
  split(start: number, end: number, edges: number, limit: number): number {
    const { strategy, direct } = this;
    if (!this.splitsAtBytes || direct === null) return -1;
    return strategy === Strategy.Literal
      ? this.heap.kernel.splitAtByte(start, end, this.literal.charCodeAt(0), edges, limit)
      : direct.split(start, end, strategy === Strategy.Run, edges, limit);
  }

  private searchDirectly(from: number, end: number): boolean {
    const finder = this.direct as Finder;
    const isRun = this.strategy === Strategy.Run;
    const at = isRun ? finder.findRun(from, end) : finder.find(from, end);
    if (at < 0) return false;
    if (isRun) return this.found(at, finder.runEnd);
    if (this.strategy === Strategy.Literal) return this.found(at, at + this.literal.length);
    return this.found(
      at,
      at + (this.bytes[at] >= 128 && this.options.utf8 ? characterWidth(this.bytes, at, end) : 1),
    );
  }

  private startsWithLiteral(start: number, end: number): boolean {
    const { bytes, literal } = this;
    if (end - start < literal.length) return false;
    for (let i = 0; i < literal.length; i++)
      if (bytes[start + i] !== literal.charCodeAt(i)) return false;
    return true;
  }

  private searchStream(
    start: number,
    end: number,
    from: number,
    atSubjectStart: boolean,
    beyond: Side,
  ): boolean {
    const searcher = this.searcher ?? this.newSearcher();
    const before = atSubjectStart ? Side.Edge : Side.Other;
    return (
      searcher.find(start, end, from, before, beyond, Want.LeftmostNonEmpty) &&
      this.found(searcher.matchStart, searcher.matchEnd)
    );
  }

  private found(matchStart: number, matchEnd: number): true {
    this.matchStart = matchStart;
    this.matchEnd = matchEnd;
    return true;
  }

  private newSearcher(): Searcher {
    return (this.searcher = new Searcher(
      this.automata(),
      this.parsed,
      this.facts,
      this.options.ignoreCase,
    ));
  }

  private automata(): AutomatonFactory {
    return (this.factory ??= new AutomatonFactory(this.heap, this.parsed, this.options));
  }
}
