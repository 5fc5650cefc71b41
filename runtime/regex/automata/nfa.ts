import type { CharSet } from '../parse/char-set';
import { Assertion, type Node, type RepeatNode } from '../parse/tree';
import { Side } from './alphabet';

export const enum Direction {
  Forward,
  Backward,
}

/** One node of the automaton. With a set it reads a character; otherwise it leads to all its targets at once. */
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

  /** Begins the work on a new position. Within a round each step is visited once, by whoever comes first. */
  newRound(): void {
    this.round++;
  }

  /**
   * Adds to `readers` the reading steps that `from` leads to between two sides, taken in the order of reading.
   * Returns whether it leads to the exit.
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

  /** Branches share the characters they begin with, which keeps the states of a long word list small. */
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
