import { type Alphabet, Side } from './automata/alphabet';
import { Dfa, Goal } from './automata/dfa';
import { Direction, type EndLister, Ends } from './automata/nfa';
import type { AutomatonFactory } from './searcher';
import type { ParsedRegex } from './parse/parser';
import {
  Holds,
  type Node,
  repeatNode,
  type RepeatNode,
  sequenceNode,
  withoutGroups,
} from './parse/tree';

/** A node of the tree, with the automata and the parts below it that have been needed so far. */
class Subpattern {
  readonly hasGroups: boolean;
  readonly hasShortest: boolean;
  readonly isFixed: boolean;
  /** A repetition of single characters. */
  readonly isRun: boolean;
  readonly prefersShort: boolean;
  /** The index of the group that the part is, or 0. */
  readonly group: number;
  longest: Dfa | null = null;
  lister: EndLister | null = null;
  /** By the number of items or rounds done: reads the rest of the part backwards. */
  readonly rests: (EndLister | undefined)[] = [];
  /** For a sequence: where each item ends. */
  readonly cuts: number[] = [];
  private knownChildren: readonly Subpattern[] | null = null;

  constructor(readonly node: Node) {
    this.hasGroups = (node.holds & Holds.Group) !== 0;
    this.hasShortest = (node.holds & Holds.Shortest) !== 0;
    const inner = withoutGroups(node);
    this.isFixed = node.minLength === node.maxLength;
    this.isRun = inner.type === 'repeat' && withoutGroups(inner.body).type === 'character';
    this.prefersShort = inner.type === 'repeat' && inner.shortest;
    this.group = node.type === 'group' ? node.index : 0;
  }

  get children(): readonly Subpattern[] {
    return (this.knownChildren ??= childrenOf(this.node).map((child) => new Subpattern(child)));
  }
}

/**
 * Finds the groups of a known match by POSIX's rule: from the outside in and from left to right,
 * each part takes the longest text that leaves a match for the rest. Mostly that is simply its own
 * longest match, which one pass confirms.
 */
export class CaptureFinder {
  private readonly slots: Int32Array;
  private readonly root: Subpattern;
  private readonly alphabet: Alphabet;
  private readonly partEnds = new Ends();
  private readonly restStarts = new Ends();
  private start = 0;
  private end = 0;

  constructor(
    private readonly factory: AutomatonFactory,
    { tree, groupCount }: ParsedRegex,
  ) {
    this.slots = new Int32Array(2 * groupCount + 2);
    this.root = new Subpattern(tree);
    this.alphabet = factory.alphabet;
  }

  find(start: number, end: number, matchStart: number, matchEnd: number): Int32Array {
    const { slots } = this;
    this.start = start;
    this.end = end;
    slots[0] = matchStart;
    slots[1] = matchEnd;
    for (let i = 2; i < slots.length; i++) slots[i] = -1;
    this.assign(this.root, matchStart, matchEnd);
    return slots;
  }

  /** Records the groups of a part that is known to match exactly `from` to `to`. */
  private assign(part: Subpattern, from: number, to: number): void {
    for (; part.group !== 0; part = part.children[0]) {
      this.slots[2 * part.group] = from;
      this.slots[2 * part.group + 1] = to;
    }
    if (!part.hasGroups) return;
    const { node, children, cuts } = part;
    if (node.type === 'choice') {
      this.assign(this.chooseBranch(children, from, to), from, to);
    } else if (node.type === 'repeat') {
      const lastRound = this.lastRoundStart(part, node, from, to);
      if (lastRound >= 0) this.assign(children[0], lastRound, to);
    } else {
      this.cutSequence(part, from, to);
      for (let i = 0; i < children.length; i++) {
        if (children[i].hasGroups) this.assign(children[i], i === 0 ? from : cuts[i - 1], cuts[i]);
      }
    }
  }

  private chooseBranch(branches: readonly Subpattern[], from: number, to: number): Subpattern {
    let chosen = branches[0];
    let lowest = Infinity;
    for (let i = 0; i < branches.length && lowest > 0; i++) {
      const cost = this.costOf(branches[i], from, to);
      if (cost >= lowest) continue;
      chosen = branches[i];
      lowest = cost;
    }
    return chosen;
  }

  private cutSequence(part: Subpattern, from: number, to: number): void {
    const { children, cuts } = part;
    const last = children.length - 1;
    for (let i = 0, at = from; i < last; at = cuts[i++]) {
      if (children[i].isFixed) cuts[i] = this.longestEnd(children[i], at, to);
      else if (!part.hasShortest && this.cutGreedily(part, i, at, to)) return;
      else cuts[i] = this.cutExactly(part, i, at, to);
    }
    cuts[last] = to;
  }

  /**
   * Gives each item from `first` on its own longest match. Returns whether that uses up the text.
   */
  private cutGreedily(
    { children, cuts }: Subpattern,
    first: number,
    from: number,
    to: number,
  ): boolean {
    let at = from;
    for (let i = first; i < children.length && at >= 0; i++)
      cuts[i] = at = this.longestEnd(children[i], at, to);
    return at === to;
  }

  /** Comes after a failed `cutGreedily`, if the sequence has no shortest-match repetition. */
  private cutExactly(part: Subpattern, index: number, from: number, to: number): number {
    const { children } = part;
    const rest = (part.rests[index + 1] ??= this.listerOf(
      sequenceNode(children.slice(index + 1).map(({ node }) => node)),
      Direction.Backward,
    ));
    // A run like `.*` can stop anywhere short of its longest match, so only the rest needs reading.
    if (children[index].isRun && !part.hasShortest && rest instanceof Dfa)
      return rest.firstEndBelow(to, from, this.sideAfter(to), part.cuts[index]);
    this.listRestStarts(rest, from, to);
    return this.bestCut(children[index], from, to, from);
  }

  /** Only the last round of a repetition shows in the groups. Returns -1 if there is none. */
  private lastRoundStart(part: Subpattern, node: RepeatNode, from: number, to: number): number {
    const { min, max } = node;
    const [body] = part.children;
    if (from === to)
      return min > 0 || (max > 0 && !node.shortest && this.costOf(body, to, to) === 0) ? to : -1;
    if (max === 1) return from;
    const greedy = part.hasShortest ? -1 : this.repeatGreedily(body, node, from, to);
    if (greedy >= 0) return greedy;
    let listed: EndLister | undefined;
    for (let at = from, done = 1; ; done++) {
      const counted = max === Infinity ? Math.min(done, min) : done;
      // Inside a shortest-match repetition every character costs the same, however the rounds
      // divide them.
      const rest = (part.rests[counted] ??= this.listerOf(
        repeatNode(body.node, Math.max(min - done, 0), max - done, node.shortest),
        Direction.Backward,
      ));
      if (rest !== listed) this.listRestStarts((listed = rest), at, to);
      const cut = this.bestCut(body, at, to, done <= min ? at : at + 1, node.shortest);
      if (cut === to) return done < min ? to : at;
      at = cut;
    }
  }

  private repeatGreedily(
    body: Subpattern,
    { min, max }: RepeatNode,
    from: number,
    to: number,
  ): number {
    for (let at = from, done = 1; done <= max; done++) {
      const cut = this.longestEnd(body, at, to);
      if (cut === to) return done >= min ? at : -1;
      if (cut <= at) break;
      at = cut;
    }
    return -1;
  }

  /**
   * The end of `part`, from `least` on, at which one of `restStarts` takes over: the cheapest, then
   * the longest.
   */
  private bestCut(
    part: Subpattern,
    from: number,
    to: number,
    least: number,
    allCostly = false,
  ): number {
    const { restStarts } = this;
    const ends = this.listEnds(part, from, to);
    const { prefersShort } = part;
    let cut = to;
    let lowest = Infinity;
    for (let i = ends.count - 1; i >= 0 && ends.position(i) >= least; i--) {
      const rest = restStarts.indexOfDescending(ends.position(i));
      if (rest < 0) continue;
      const cost = allCostly ? 0 : ends.cost(i) + restStarts.cost(rest);
      if (cost < lowest || (cost === lowest && prefersShort)) cut = ends.position(i);
      lowest = Math.min(lowest, cost);
      if (lowest === 0 && !prefersShort) break;
    }
    return cut;
  }

  /** Infinity if the part does not match exactly this text. */
  private costOf(part: Subpattern, from: number, to: number): number {
    if (!part.hasShortest) return this.longestEnd(part, from, to) === to ? 0 : Infinity;
    const ends = this.listEnds(part, from, to);
    return ends.count > 0 && ends.position(ends.count - 1) === to
      ? ends.cost(ends.count - 1)
      : Infinity;
  }

  private longestEnd(part: Subpattern, from: number, to: number): number {
    const dfa = (part.longest ??= this.factory.dfa(part.node, Direction.Forward, Goal.Longest));
    return dfa.scan(from, to, this.sideBefore(from), this.sideAfter(to));
  }

  private listEnds(part: Subpattern, from: number, to: number): Ends {
    part.lister ??= this.listerOf(part.node, Direction.Forward);
    part.lister.listEnds(from, to, this.sideBefore(from), this.sideAfter(to), this.partEnds);
    return this.partEnds;
  }

  private listRestStarts(rest: EndLister, from: number, to: number): void {
    rest.listEnds(to, from, this.sideAfter(to), this.sideBefore(from), this.restStarts);
  }

  private listerOf(node: Node, direction: Direction): EndLister {
    return node.holds & Holds.Shortest
      ? this.factory.cheapest(node, direction)
      : this.factory.dfa(node, direction, Goal.Longest);
  }

  private sideBefore(at: number): Side {
    return this.alphabet.sideBefore(this.start, at, Side.Edge);
  }

  private sideAfter(at: number): Side {
    return this.alphabet.sideAfter(at, this.end);
  }
}

function childrenOf(node: Node): readonly Node[] {
  switch (node.type) {
    case 'sequence':
      return joinPlainItems(node.items);
    case 'choice':
      return node.branches;
    case 'group':
    case 'repeat':
      return [node.body];
    default:
      return [];
  }
}

/** Neighbours without groups that leave no choice of length are read as one. */
function joinPlainItems(items: readonly Node[]): Node[] {
  const runs: Node[][] = [];
  let afterPlain = false;
  for (const item of items) {
    const isPlain = item.minLength === item.maxLength && !(item.holds & Holds.Group);
    if (isPlain && afterPlain) runs[runs.length - 1].push(item);
    else runs.push([item]);
    afterPlain = isPlain;
  }
  return runs.map(sequenceNode);
}
