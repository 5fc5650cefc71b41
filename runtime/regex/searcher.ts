import { CASE_BIT } from '../bytes';
import type { Heap } from '../memory/heap';
import { Alphabet, Side } from './automata/alphabet';
import { Dfa, Goal } from './automata/dfa';
import { CheapestMatcher, Direction, Nfa } from './automata/nfa';
import { type ByteSet, isAsciiLetter, type RegexOptions } from './parse/char-set';
import type { ParsedRegex } from './parse/parser';
import { Holds, type Node } from './parse/tree';
import {
  Anchors,
  anchorsOf,
  cheapestIsEarliest,
  firstBytes,
  leadingRun,
  type LiteralFacts,
  possibleBytes,
  rarity,
  shortestLength,
} from './scan/facts';
import { Finder } from './scan/finder';

/** Builds the automata for a regex and for its parts, and keeps account of their memory. */
export class AutomatonFactory {
  readonly alphabet: Alphabet;
  private readonly dfas: Dfa[] = [];

  constructor(
    readonly heap: Heap,
    parsed: ParsedRegex,
    options: RegexOptions,
  ) {
    this.alphabet = new Alphabet(heap.bytes, parsed, options);
  }

  get footprint(): number {
    return this.dfas.reduce((sum, dfa) => sum + dfa.footprint, 0);
  }

  dfa(node: Node, direction: Direction, goal: Goal): Dfa {
    const dfa = new Dfa(this.heap, this.alphabet, new Nfa(node, direction), goal);
    this.dfas.push(dfa);
    return dfa;
  }

  cheapest(node: Node, direction: Direction): CheapestMatcher {
    return new CheapestMatcher(this.alphabet, new Nfa(node, direction));
  }

  release(): void {
    for (const dfa of this.dfas) dfa.release();
  }
}

export const enum Want {
  /** Only whether there is a match. */
  Any,
  Leftmost,
  LeftmostNonEmpty,
}

/**
 * Failed attempts may read this many bytes more than the search has advanced; each counts a few
 * extra.
 */
const WASTE_ALLOWED = 48;
const WASTE_PER_ATTEMPT = 8;
/** Prefixes this long are rare enough that a second literal does not pay. */
const GOOD_PREFIX = 3;
const LONGEST_LOOK = 16;
const SHORTEST_RUN = 4;
/** Those of a hexadecimal number. */
const MOST_RARE_LETTERS = 7;

/** Whether the words of ordinary text are no runs of these bytes. */
function isRare(bytes: ByteSet): boolean {
  const members = bytes.members();
  const letters = members.filter((byte) => isAsciiLetter(byte) && byte & CASE_BIT);
  return letters.length <= MOST_RARE_LETTERS && members.every((byte) => byte < 0x80);
}

/**
 * Searches with automata. It tries each place where a match may start, which reads a match just
 * once. If those attempts waste too much, it changes to one pass for all starts, so the time stays
 * linear.
 */
export class Searcher {
  matchStart = 0;
  matchEnd = 0;
  private readonly tree: Node;
  private readonly alphabet: Alphabet;
  private readonly anchors: number;
  private readonly hasShortest: boolean;
  private readonly canBeEmpty: boolean;
  /**
   * What to look for from a given start, or null if only `cheapest` can tell where a match ends.
   */
  private readonly attemptGoal: Goal | null;
  /** Finds where a match that is not empty may start. */
  private readonly starts: Finder;
  /**
   * The same in a stream, where a long prefix that is cut off must not lose to a short one behind
   * it.
   */
  private readonly streamStarts: Finder;
  private readonly required: Finder | null;
  /** For patterns such as addresses and dates: finds enough of their few bytes in a row. */
  private readonly runs: Finder | null;
  private readonly firstBytes: ByteSet;
  private readonly possibleBytes: ByteSet;
  private readonly leadingRun: ByteSet | null;
  /** By goal. */
  private readonly forwardDfas: (Dfa | null)[] = [null, null, null, null, null];
  private backwardDfa: Dfa | null = null;
  private cheapest: CheapestMatcher | null = null;

  constructor(
    private readonly factory: AutomatonFactory,
    { tree, sets }: ParsedRegex,
    facts: LiteralFacts,
    ignoreCase: boolean,
  ) {
    const { heap } = factory;
    this.tree = tree;
    this.alphabet = factory.alphabet;
    this.anchors = anchorsOf(tree);
    this.canBeEmpty = tree.minLength === 0;
    this.hasShortest = (tree.holds & Holds.Shortest) !== 0;
    this.attemptGoal = !this.hasShortest
      ? Goal.Longest
      : cheapestIsEarliest(tree)
        ? Goal.Earliest
        : null;
    const prefixLength = shortestLength(facts.prefixes);
    this.firstBytes = firstBytes(tree);
    const firstByte = Finder.forSet(heap, this.firstBytes);
    this.starts =
      prefixLength > 1 ? Finder.forLiterals(heap, facts.prefixes, ignoreCase) : firstByte;
    this.streamStarts = facts.prefixes.length === 1 ? this.starts : firstByte;
    this.possibleBytes = possibleBytes(sets);
    const hasRareRuns =
      tree.minLength >= SHORTEST_RUN &&
      shortestLength(facts.required) < GOOD_PREFIX &&
      isRare(this.possibleBytes);
    this.runs = hasRareRuns ? Finder.forSet(heap, this.possibleBytes) : null;
    const addsToPrefix =
      !hasRareRuns && prefixLength < GOOD_PREFIX && rarity(facts.required) > rarity(facts.prefixes);
    this.required = addsToPrefix ? Finder.forLiterals(heap, facts.required, ignoreCase) : null;
    this.leadingRun = leadingRun(tree);
  }

  test(start: number, end: number): boolean {
    const { anchors } = this;
    if (anchors === Anchors.None)
      return this.find(start, end, start, Side.Edge, Side.Edge, Want.Any);
    if (
      anchors & Anchors.Start &&
      this.forward(Goal.Earliest).scan(start, end, Side.Edge, Side.Edge) >= 0
    )
      return true;
    return (
      (anchors & Anchors.End) !== 0 &&
      this.backward().scanBackward(end, start, Side.Edge, Side.Edge) >= 0
    );
  }

  search(start: number, end: number, from: number): boolean {
    const { anchors } = this;
    if (anchors === Anchors.None || this.hasShortest)
      return this.find(start, end, from, Side.Edge, Side.Edge, Want.Leftmost);
    if (anchors & Anchors.Start && from === start) {
      const matchEnd = this.forward(Goal.Longest).scan(start, end, Side.Edge, Side.Edge);
      if (matchEnd >= 0) return this.found(start, matchEnd);
    }
    if (!(anchors & Anchors.End)) return false;
    const matchStart = this.backward().scanBackward(
      end,
      from,
      Side.Edge,
      this.alphabet.sideBefore(start, from, Side.Edge),
    );
    return matchStart >= 0 && this.found(matchStart, end);
  }

  /** `before` and `beyond` are the sides outside `start` and `end`. */
  find(start: number, end: number, from: number, before: Side, beyond: Side, want: Want): boolean {
    const { alphabet, required, runs } = this;
    const goal = want === Want.Any ? Goal.Earliest : this.attemptGoal;
    const starts = beyond === Side.Unknown ? this.streamStarts : this.starts;
    const takesEmpty = this.canBeEmpty && want !== Want.LeftmostNonEmpty;
    let literal = -1;
    let waste = 0;
    for (let at = from; ; at = this.afterFailure(at, end)) {
      if (
        runs !== null &&
        (at = runs.findLongRun(at, end, Math.min(this.tree.minLength, LONGEST_LOOK))) < 0
      )
        return false;
      while (required !== null && literal < at) {
        literal = required.find(at, end);
        if (literal < 0) return false;
        at = this.earliestStart(at, literal);
        if (beyond !== Side.Unknown && !this.mayMatchAround(at, literal, end)) at = literal + 1;
      }
      // Mostly a match can start right here, which spares a call of the kernel.
      const mayStartHere =
        (required !== null || runs !== null) &&
        at < end &&
        this.firstBytes.has(this.factory.heap.bytes[at]);
      if (!takesEmpty && !mayStartHere && (at = starts.find(at, end)) < 0) return false;
      if (goal === null || waste > WASTE_ALLOWED + at - from)
        return this.findInOnePass(start, end, at, before, beyond, want);
      const dfa = this.forward(goal);
      const matchEnd = dfa.scan(at, end, alphabet.sideBefore(start, at, before), beyond);
      if (matchEnd > at || (matchEnd === at && takesEmpty)) return this.found(at, matchEnd);
      if (at === end || (beyond === Side.Unknown && dfa.stop === end)) return false;
      waste += dfa.stop - at + WASTE_PER_ATTEMPT;
    }
  }

  release(): void {
    this.starts.release();
    this.streamStarts.release();
    this.required?.release();
    this.runs?.release();
  }

  /**
   * A match that starts before the first required literal runs up to it, through bytes that the
   * regex can read.
   */
  private earliestStart(from: number, literal: number): number {
    const { possibleBytes } = this;
    const { bytes } = this.factory.heap;
    let at = literal;
    while (at > from && possibleBytes.has(bytes[at - 1])) at--;
    return at;
  }

  /**
   * Whether the bytes that the regex can read, from `start` on through a literal,
   * are enough for a match.
   */
  private mayMatchAround(start: number, literal: number, end: number): boolean {
    const { possibleBytes } = this;
    const { bytes } = this.factory.heap;
    const needed = start + Math.min(this.tree.minLength, LONGEST_LOOK);
    let at = literal;
    while (at < needed && at < end && possibleBytes.has(bytes[at])) at++;
    return at >= needed;
  }

  /** A match from further inside the leading run could have started here too, so there is none. */
  private afterFailure(failed: number, end: number): number {
    const { leadingRun } = this;
    const { bytes } = this.factory.heap;
    let at = failed;
    while (leadingRun !== null && at < end && leadingRun.has(bytes[at])) at++;
    return at > failed ? at : at + this.alphabet.widthAt(at, end);
  }

  private findInOnePass(
    start: number,
    end: number,
    from: number,
    before: Side,
    beyond: Side,
    want: Want,
  ): boolean {
    const { alphabet } = this;
    const behind = alphabet.sideBefore(start, from, before);
    if (want === Want.Any) return this.forward(Goal.Any).scan(from, end, behind, beyond) >= 0;
    const nonEmpty = want === Want.LeftmostNonEmpty;
    if (this.hasShortest) {
      const cheapest = (this.cheapest ??= this.factory.cheapest(this.tree, Direction.Forward));
      return (
        cheapest.search(from, end, behind, beyond, nonEmpty) &&
        this.found(cheapest.matchStart, cheapest.matchEnd)
      );
    }
    const matchEnd = this.forward(nonEmpty ? Goal.LeftmostNonEmpty : Goal.Leftmost).scan(
      from,
      end,
      behind,
      beyond,
    );
    if (matchEnd < 0) return false;
    return this.found(
      this.backward().scanBackward(matchEnd, from, alphabet.sideAfter(matchEnd, end), behind),
      matchEnd,
    );
  }

  private found(matchStart: number, matchEnd: number): true {
    this.matchStart = matchStart;
    this.matchEnd = matchEnd;
    return true;
  }

  private forward(goal: Goal): Dfa {
    return (this.forwardDfas[goal] ??= this.factory.dfa(this.tree, Direction.Forward, goal));
  }

  private backward(): Dfa {
    return (this.backwardDfa ??= this.factory.dfa(this.tree, Direction.Backward, Goal.Longest));
  }
}
