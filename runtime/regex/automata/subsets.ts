import { type Alphabet, Side } from './alphabet';
import type { Nfa, Step } from './nfa';

/** The match end that an automaton looks for. */
export const enum Goal {
  /** Of the matches that start where the scan does, the last end. */
  Longest,
  /** Of those, the first end. */
  Earliest,
  /** The first end of any match. */
  Any,
  /** The last end of the matches with the leftmost start. */
  Leftmost,
  LeftmostNonEmpty,
}

/**
 * What a deterministic state stands for. Assertions need the next character, so the steps are kept from before
 * their empty moves, and a match is noticed one character after its end.
 */
export interface Subset {
  /** The steps that matches in progress have reached, grouped by where they started, the earliest first. */
  readonly groups: readonly (readonly Step[])[];
  readonly behind: Side;
  /** A match may still start here. */
  readonly open: boolean;
  /** A match ended before the character that led here. */
  readonly matched: boolean;
}

interface Closure {
  readonly readers: Step[][];
  /** The index of the group in which a match ends, or -1. */
  readonly winner: number;
}

/** The subset construction, one transition at a time. */
export class Subsets {
  constructor(
    readonly nfa: Nfa,
    private readonly alphabet: Alphabet,
    private readonly goal: Goal,
  ) {}

  first(behind: Side): Subset {
    const open = this.goal >= Goal.Any;
    return { groups: open ? [] : [[this.nfa.entry]], behind, open, matched: false };
  }

  next(subset: Subset, character: number): Subset {
    const behind = this.alphabet.sideOf(character);
    const { readers, winner } = this.close(subset, behind);
    const matched = winner >= 0;
    const groups: Step[][] = [];
    for (const group of this.goal === Goal.Any ? [readers.flat()] : readers) {
      const reached: Step[] = [];
      for (const reader of group) if (reader.set?.has(character)) reached.push(reader.targets[0]);
      if (reached.length > 1) groups.push(reached.sort(byId).filter(isFirstOfItsKind));
      else if (reached.length > 0) groups.push(reached);
    }
    return { groups, behind, open: subset.open && !matched, matched };
  }

  /** Whether a match ends here. With an unknown side ahead, it must be one that nothing to come can change. */
  accepts(subset: Subset, ahead: Side): boolean {
    if (ahead !== Side.Unknown) return this.close(subset, ahead).winner >= 0;
    const outcomes = [Side.Edge, Side.Other, Side.Word].map((side) => this.close(subset, side));
    return outcomes.every(
      ({ readers, winner }) =>
        winner >= 0 &&
        winner === outcomes[0].winner &&
        readers.every((group) => group.length === 0),
    );
  }

  private close({ groups, behind, open }: Subset, ahead: Side): Closure {
    const { nfa, goal } = this;
    const readers: Step[][] = [];
    nfa.newRound();
    for (let index = 0; index < groups.length + Number(open); index++) {
      const isNew = index === groups.length;
      const found: Step[] = [];
      let exits = false;
      for (const step of isNew ? [nfa.entry] : groups[index])
        exits = nfa.follow(step, behind, ahead, found) || exits;
      readers.push(found);
      if (!exits || (isNew && goal === Goal.LeftmostNonEmpty)) continue;
      // The groups that started later have lost.
      return { readers: goal === Goal.Earliest || goal === Goal.Any ? [] : readers, winner: index };
    }
    return { readers, winner: -1 };
  }
}

export function isDead({ groups, open }: Subset): boolean {
  return groups.length === 0 && !open;
}

/** Equal for equal subsets. */
export function keyOf({ groups, behind, open, matched }: Subset): string {
  let key = String(behind * 4 + Number(open) * 2 + Number(matched));
  for (const group of groups) {
    key += ';';
    for (const step of group) key += `${step.id},`;
  }
  return key;
}

function byId(left: Step, right: Step): number {
  return left.id - right.id;
}

function isFirstOfItsKind(step: Step, index: number, sorted: Step[]): boolean {
  return index === 0 || sorted[index - 1] !== step;
}
