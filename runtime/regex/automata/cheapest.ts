import { type Alphabet, Side } from './alphabet';
import type { EndLister, Ends } from './ends';
import type { Nfa, Step } from './nfa';

interface Thread {
  readonly step: Step;
  readonly start: number;
  readonly cost: number;
}

/**
 * Runs an automaton that has shortest-match repetitions. Each character read inside one costs 1, and of the leftmost
 * matches the cheapest wins, then the longest. Costs have no bound, so this cannot be a deterministic automaton.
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

  /** Moves all threads over a character, or over none if it is -1. Returns the best one that ends before it. */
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
