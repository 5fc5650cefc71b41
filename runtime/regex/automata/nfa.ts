// The nondeterministic automaton, and the matcher that runs it directly for shortest-match
// repetition.
import type { CharSet } from '../parse/char-set';
import { Assertion, type Node, type RepeatNode } from '../parse/tree';
import { type Alphabet, Side } from './alphabet';

export const enum Direction {
  Forward,
  Backward,
}

/**
 * One node of the automaton. With a set it reads a character; otherwise it leads to all its targets
 * at once.
 */
export class Step {
  set: CharSet | null = null;
  assertion: Assertion | null = null;
  /** The character is read inside a shortest-match repetition. */
  costly = false;
  visited = 0;

  constructor(
    readonly id: number,
    readonly targets: Step[],
  ) {}
}

/** The nondeterministic automaton of a tree, which reads its text in either direction. */
export class Nfa {
  readonly entry: Step;
  size = 0;
  private readonly exit: Step;
  private round = 0;
  private readonly pending: Step[] = [];

  constructor(
    tree: Node,
    readonly direction: Direction,
  ) {
    this.exit = this.step([]);
    this.entry = this.build(tree, this.exit, false);
  }

  /**
   * Begins the work on a new position. Within a round each step is visited once, by whoever comes
   * first.
   */
  newRound(): void {
    this.round++;
  }

  /**
   * Adds to `readers` the reading steps that `from` leads to between two sides, taken in the order
   * of reading. Returns whether it leads to the exit.
   */
  follow(from: Step, behind: Side, ahead: Side, readers: Step[]): boolean {
    const { pending, round } = this;
    const forward = this.direction === Direction.Forward;
    let exits = false;
    for (let step: Step | undefined = from; step !== undefined; step = pending.pop()) {
      if (step.visited === round) continue;
      step.visited = round;
      if (step.set !== null) readers.push(step);
      else if (step === this.exit) exits = true;
      else if (
        step.assertion === null ||
        holds(step.assertion, forward ? behind : ahead, forward ? ahead : behind)
      ) {
        for (const target of step.targets) pending.push(target);
      }
    }
    return exits;
  }

  private step(targets: Step[]): Step {
    return new Step(this.size++, targets);
  }

  private reader(set: CharSet, next: Step, costly: boolean): Step {
    const step = this.step([next]);
    step.set = set;
    step.costly = costly;
    return step;
  }

  private build(node: Node, next: Step, costly: boolean): Step {
    switch (node.type) {
      case 'character':
        return this.reader(node.set, next, costly);
      case 'group':
        return this.build(node.body, next, costly);
      case 'choice':
        return this.buildChoice(node.branches, next, costly);
      case 'repeat':
        return this.buildRepeat(node, next, costly || node.shortest);
      case 'sequence':
        for (const item of this.inReadingOrder(node.items).toReversed())
          next = this.build(item, next, costly);
        return next;
      case 'assertion': {
        const step = this.step([next]);
        step.assertion = node.assertion;
        return step;
      }
    }
  }

  /**
   * Branches share the characters they begin with, which keeps the states of a long word list
   * small.
   */
  private buildChoice(branches: readonly Node[], next: Step, costly: boolean): Step {
    const root = this.step([]);
    for (const branch of branches) {
      const items = branch.type === 'sequence' ? this.inReadingOrder(branch.items) : [branch];
      let fork = root;
      let shared = 0;
      for (const item of items) {
        if (item.type !== 'character') break;
        fork = this.forkAfter(fork, item.set, costly);
        shared++;
      }
      let rest = next;
      for (let i = items.length - 1; i >= shared; i--) rest = this.build(items[i], rest, costly);
      // The empty step keeps `forkAfter` from taking a reader of the rest for a shared one.
      fork.targets.push(rest.set === null ? rest : this.step([rest]));
    }
    return root;
  }

  private forkAfter(fork: Step, set: CharSet, costly: boolean): Step {
    let reader = fork.targets.find((target) => target.set === set);
    if (reader === undefined) fork.targets.push((reader = this.reader(set, this.step([]), costly)));
    return reader.targets[0];
  }

  private buildRepeat({ body, min, max }: RepeatNode, next: Step, costly: boolean): Step {
    let entry = next;
    let required = min;
    if (max === Infinity) {
      const loop = this.step([next]);
      const round = this.build(body, loop, costly);
      loop.targets.push(round);
      entry = min === 0 ? loop : round;
      required--;
    } else {
      for (let i = min; i < max; i++) entry = this.step([this.build(body, entry, costly), next]);
    }
    for (let i = 0; i < required; i++) entry = this.build(body, entry, costly);
    return entry;
  }

  private inReadingOrder(items: readonly Node[]): readonly Node[] {
    return this.direction === Direction.Forward ? items : items.toReversed();
  }
}

function holds(assertion: Assertion, before: Side, after: Side): boolean {
  switch (assertion) {
    case Assertion.Start:
      return before === Side.Edge;
    case Assertion.End:
      return after === Side.Edge;
    case Assertion.WordStart:
      return before !== Side.Word && after === Side.Word;
    case Assertion.WordEnd:
      return before === Side.Word && after !== Side.Word;
    case Assertion.WordEdge:
      return (before === Side.Word) !== (after === Side.Word);
    case Assertion.NoWordEdge:
      return (before === Side.Word) === (after === Side.Word);
  }
}

/**
 * The places at which the matches from one position end, in the order of reading, and what each
 * costs.
 */
export class Ends {
  count = 0;
  private entries = new Int32Array(16);

  position(index: number): number {
    return this.entries[2 * index];
  }

  /** The characters that shortest-match repetitions must read to get there. */
  cost(index: number): number {
    return this.entries[2 * index + 1];
  }

  add(position: number, cost: number): void {
    if (2 * this.count === this.entries.length) {
      const larger = new Int32Array(4 * this.count);
      larger.set(this.entries);
      this.entries = larger;
    }
    this.entries[2 * this.count] = position;
    this.entries[2 * this.count++ + 1] = cost;
  }

  /** The index of a position in a list that was read backwards, or -1. */
  indexOfDescending(position: number): number {
    for (let low = 0, high = this.count; low < high;) {
      const middle = (low + high) >> 1;
      const found = this.position(middle);
      if (found === position) return middle;
      if (found > position) low = middle + 1;
      else high = middle;
    }
    return -1;
  }
}

export interface EndLister {
  /** Reads from `from` towards `limit`; `behind` and `beyond` are the sides outside those two. */
  listEnds(from: number, limit: number, behind: Side, beyond: Side, ends: Ends): void;
}

interface Thread {
  readonly step: Step;
  readonly start: number;
  readonly cost: number;
}

/**
 * Runs an automaton that has shortest-match repetitions. Each character read inside one costs 1,
 * and of the leftmost matches the cheapest wins, then the longest. Costs have no bound, so this
 * cannot be a deterministic automaton.
 */
export class CheapestMatcher implements EndLister {
  matchStart = 0;
  matchEnd = 0;
  /** Ordered by start and then by cost, so that the best thread is the first to reach a step. */
  private threads: Thread[] = [];

  constructor(
    private readonly alphabet: Alphabet,
    private readonly nfa: Nfa,
  ) {}

  /** With an unknown side `beyond`, only a match that is decided before `end` counts. */
  search(from: number, end: number, behind: Side, beyond: Side, nonEmpty: boolean): boolean {
    const { alphabet } = this;
    let best: Thread | undefined;
    this.threads = [];
    for (let at = from; best === undefined || this.threads.length > 0;) {
      if (at === end && beyond === Side.Unknown) return false;
      if (best === undefined) this.threads.push({ step: this.nfa.entry, start: at, cost: 0 });
      const width = at < end ? alphabet.widthAt(at, end) : 0;
      const character = at < end ? alphabet.characterAt(at, width) : -1;
      const ahead = at < end ? alphabet.sideOf(character) : beyond;
      const winner = this.advance(behind, ahead, character);
      if (winner !== undefined && !(nonEmpty && winner.start === at)) {
        best = winner;
        this.matchStart = winner.start;
        this.matchEnd = at;
      }
      if (best !== undefined) this.dropWorseThan(best);
      if (at === end) break;
      behind = ahead;
      at += width;
    }
    return best !== undefined;
  }

  listEnds(from: number, limit: number, behind: Side, beyond: Side, ends: Ends): void {
    const { alphabet } = this;
    this.threads = [{ step: this.nfa.entry, start: from, cost: 0 }];
    ends.count = 0;
    for (let at = from; this.threads.length > 0;) {
      const next =
        at < limit
          ? at + alphabet.widthAt(at, limit)
          : at > limit
            ? at - alphabet.widthBefore(limit, at)
            : at;
      const character =
        at === limit ? -1 : alphabet.characterAt(Math.min(at, next), Math.abs(next - at));
      const ahead = at === limit ? beyond : alphabet.sideOf(character);
      const winner = this.advance(behind, ahead, character);
      if (winner !== undefined) ends.add(at, winner.cost);
      behind = ahead;
      at = next;
    }
  }

  /**
   * Moves all threads over a character, or over none if it is -1. Returns the best one that ends
   * before it.
   */
  private advance(behind: Side, ahead: Side, character: number): Thread | undefined {
    const moved: Thread[] = [];
    const readers: Step[] = [];
    let winner: Thread | undefined;
    this.nfa.newRound();
    for (const thread of this.threads) {
      if (this.nfa.follow(thread.step, behind, ahead, readers)) winner = thread;
      for (let reader = readers.pop(); reader !== undefined; reader = readers.pop()) {
        if (character < 0 || !reader.set?.has(character)) continue;
        insertInOrder(moved, {
          step: reader.targets[0],
          start: thread.start,
          cost: thread.cost + Number(reader.costly),
        });
      }
    }
    this.threads = moved;
    return winner;
  }

  private dropWorseThan(best: Thread): void {
    const { threads } = this;
    while (threads.length > 0 && isWorse(threads[threads.length - 1], best)) threads.pop();
  }
}

function isWorse(thread: Thread, other: Thread): boolean {
  return thread.start === other.start ? thread.cost > other.cost : thread.start > other.start;
}

function insertInOrder(threads: Thread[], thread: Thread): void {
  let index = threads.length;
  for (; index > 0 && isWorse(threads[index - 1], thread); index--)
    threads[index] = threads[index - 1];
  threads[index] = thread;
}
