// The lazy DFA: the subset construction, and the table that caches its results.
import type { Kernel } from '../../kernel/kernel';
import { SetTable } from '../../kernel/layouts';
import type { Heap } from '../../memory/heap';
import { ByteSet } from '../parse/char-set';
import { storeByteSet } from '../scan/finder';
import { type Alphabet, Side } from './alphabet';
import { Direction, type EndLister, type Ends, type Nfa, type Step } from './nfa';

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
 * What a deterministic state stands for. Assertions need the next character, so the steps are kept
 * from before their empty moves, and a match is noticed one character after its end.
 */
interface Subset {
  /**
   * The steps that matches in progress have reached, grouped by where they started, the earliest
   * first.
   */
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
class Subsets {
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

  /**
   * Whether a match ends here. With an unknown side ahead, it must be one that nothing to come can
   * change.
   */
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

function isDead({ groups, open }: Subset): boolean {
  return groups.length === 0 && !open;
}

/** Equal for equal subsets. */
function keyOf({ groups, behind, open, matched }: Subset): string {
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

/**
 * A positive entry is the row of the next state. That row is odd if a match ended before the
 * character.
 */
const enum Entry {
  Unknown = 0,
  Dead = -1,
  DeadAfterMatch = -2,
  /** The state loops on this byte, and the kernel can find the first byte on which it does not. */
  Loop = -3,
}

/**
 * The table has a row for each state, which is named by the index of its first entry:
 *
 *     | Accepts, for each Side | LoopCredit | LoopExits | StateIndex | an Entry for each class of bytes |
 *       -7 to -4                 -3           -2          -1           0 and up
 */
const enum Column {
  StateIndex = -1,
  LoopExits = -2,
  /**
   * How many bytes the kernel has skipped beyond what its calls cost. Negative once the loop is
   * given up.
   */
  LoopCredit = -3,
  /** One for each Side, downwards: whether a match ends if the text does. */
  Accepts = -4,
  Count = 7,
}

const enum Verdict {
  Unknown,
  No,
  Yes,
}

/** Roughly in bytes. Past this all states are dropped, and built again as they are needed. */
const CACHE_LIMIT = 16 << 20;
const STATE_OVERHEAD = 300;
const MOST_LOOPS = 24;
const LOOP_WARM_UP = 12;
/** A call of the kernel takes about as long as this many steps through the table. */
const LOOP_CALL_COST = 4;
const MOST_LOOP_CREDIT = 1000;
/** Finding a loop's exits tries every class, which is too dear in a huge automaton. */
const MOST_STEPS_FOR_LOOPS = 4000;

interface State {
  readonly subset: Subset;
  readonly key: string;
  /** The entries for wide characters, by their class. */
  readonly wide: number[];
}

/** A deterministic automaton whose states are built when the text first needs them. */
export class Dfa implements EndLister {
  /** Where the last forward scan stopped reading. */
  stop = 0;
  /** Roughly the bytes that the states take. */
  footprint = 0;
  private table: Int32Array;
  private used = 0;
  private states: State[] = [];
  private readonly rows = new Map<string, number>();
  private readonly firstRows = [0, 0, 0];
  private readonly loopSets: number[] = [];
  private readonly subsets: Subsets;
  private readonly bytes: Uint8Array;
  private readonly classes: Uint8Array;
  private readonly kernel: Kernel;

  constructor(
    private readonly heap: Heap,
    private readonly alphabet: Alphabet,
    nfa: Nfa,
    goal: Goal,
  ) {
    this.subsets = new Subsets(nfa, alphabet, goal);
    this.bytes = heap.bytes;
    this.kernel = heap.kernel;
    this.classes = alphabet.classOfByte;
    this.table = new Int32Array(6 * (alphabet.samples.length + Column.Count + 1));
  }

  /**
   * The end of the match that the goal asks for, or -1. `behind` and `beyond` are the sides outside
   * the range.
   */
  scan(from: number, limit: number, behind: Side, beyond: Side): number {
    const { bytes, classes } = this;
    let row = this.firstRows[behind] || this.addFirstRow(behind);
    let { table } = this;
    let last = -1;
    for (let at = from; at < limit;) {
      let next = table[row + classes[bytes[at]]];
      if (next > 0) {
        if (next & 1) last = at;
        row = next;
        at++;
      } else if (next === Entry.Loop) {
        at = this.skipLoop(row, at, limit);
        if (row & 1) last = at - 1;
      } else {
        let width = 1;
        if (next === Entry.Unknown) {
          width = this.alphabet.widthAt(at, limit);
          next = this.transition(row, at, width);
          table = this.table;
        }
        if (next < 0) {
          this.stop = at;
          return next === Entry.DeadAfterMatch ? at : last;
        }
        if (next & 1) last = at;
        row = next;
        at += width;
      }
    }
    this.stop = limit;
    if (this.accepts(row, beyond)) return limit;
    return beyond === Side.Unknown ? -1 : last;
  }

  /** As `scan`, from `from` down to `limit`. */
  scanBackward(from: number, limit: number, behind: Side, beyond: Side): number {
    const { bytes, classes } = this;
    let row = this.firstRows[behind] || this.addFirstRow(behind);
    let { table } = this;
    let last = -1;
    for (let at = from; at > limit;) {
      let next = table[row + classes[bytes[at - 1]]];
      let width = 1;
      if (next === Entry.Unknown) {
        width = this.alphabet.widthBefore(limit, at);
        next = this.transition(row, at - width, width);
        table = this.table;
      }
      if (next < 0) return next === Entry.DeadAfterMatch ? at : last;
      if (next & 1) last = at;
      row = next;
      at -= width;
    }
    return this.accepts(row, beyond) ? limit : last;
  }

  listEnds(from: number, limit: number, behind: Side, beyond: Side, ends: Ends): void {
    const { alphabet, bytes, classes } = this;
    const forward = from < limit;
    let row = this.firstRows[behind] || this.addFirstRow(behind);
    ends.count = 0;
    for (let at = from; at !== limit;) {
      const width = forward ? alphabet.widthAt(at, limit) : alphabet.widthBefore(limit, at);
      const first = forward ? at : at - width;
      const next = this.table[row + classes[bytes[first]]] || this.transition(row, first, width);
      if (next !== Entry.Loop) row = next;
      if (row > 0 ? row & 1 : row === Entry.DeadAfterMatch) ends.add(at, 0);
      if (row < 0) return;
      at = forward ? at + width : first;
    }
    if (this.accepts(row, beyond)) ends.add(limit, 0);
  }

  /**
   * Reads backwards to the first end of a match that lies at or below `highest`. There must be one
   * down to `limit`.
   */
  firstEndBelow(from: number, limit: number, behind: Side, highest: number): number {
    const { alphabet, bytes, classes } = this;
    let row = this.firstRows[behind] || this.addFirstRow(behind);
    for (let at = from; at > limit;) {
      const width = alphabet.widthBefore(limit, at);
      row = this.table[row + classes[bytes[at - 1]]] || this.transition(row, at - width, width);
      if (row < 0 || (row & 1 && at <= highest)) return at;
      at -= width;
    }
    return limit;
  }

  /** Drops all states. The automaton still works. */
  release(): void {
    for (const address of this.loopSets.splice(0)) this.heap.release(address, SetTable.Bytes);
    this.table.fill(0, 0, this.used);
    this.rows.clear();
    this.firstRows.fill(0);
    this.states = [];
    this.used = this.footprint = 0;
  }

  /**
   * A loop goes to the kernel once it has been used for a while, and back to the table if its runs
   * are short.
   */
  private skipLoop(row: number, from: number, limit: number): number {
    const { table } = this;
    const exits = table[row + Column.LoopExits];
    if (exits === 0) {
      if (++table[row + Column.LoopCredit] === LOOP_WARM_UP) this.storeLoopExits(row);
      return from + 1;
    }
    const to = this.kernel.skipToSet(from + 1, limit, exits);
    const credit = Math.min(
      table[row + Column.LoopCredit] + to - from - LOOP_CALL_COST,
      MOST_LOOP_CREDIT,
    );
    table[row + Column.LoopCredit] = credit;
    if (credit < 0) this.abandonLoop(row);
    return to;
  }

  private mayLoop(row: number): boolean {
    const { direction, size } = this.subsets.nfa;
    return (
      direction === Direction.Forward &&
      size <= MOST_STEPS_FOR_LOOPS &&
      this.table[row + Column.LoopCredit] >= 0
    );
  }

  private abandonLoop(row: number): void {
    const { table, alphabet } = this;
    table[row + Column.LoopCredit] = -1;
    for (let entry = row; entry < row + alphabet.samples.length; entry++)
      if (table[entry] === Entry.Loop) table[entry] = Entry.Unknown;
  }

  private accepts(row: number, ahead: Side): boolean {
    return (this.table[row + Column.Accepts - ahead] || this.judge(row, ahead)) === Verdict.Yes;
  }

  private judge(row: number, ahead: Side): Verdict {
    const verdict = this.subsets.accepts(this.stateOf(row).subset, ahead)
      ? Verdict.Yes
      : Verdict.No;
    return (this.table[row + Column.Accepts - ahead] = verdict);
  }

  private stateOf(row: number): State {
    return this.states[this.table[row + Column.StateIndex]];
  }

  private addFirstRow(behind: Side): number {
    return (this.firstRows[behind] = this.rowOf(this.subsets.first(behind)));
  }

  /**
   * The entry for a character that the table has none for. It is never Loop, and may make all other
   * rows stale.
   */
  private transition(row: number, at: number, width: number): number {
    const { alphabet } = this;
    const state = this.stateOf(row);
    const character = alphabet.characterAt(at, width);
    const wideClass = alphabet.isWide(character) ? alphabet.classOfWide(character) : -1;
    if (wideClass >= 0 && state.wide[wideClass] !== undefined) return state.wide[wideClass];
    if (this.footprint > CACHE_LIMIT) {
      this.release();
      return this.transition(this.rowOf(state.subset), at, width);
    }
    const subset = this.subsets.next(state.subset, character);
    const next = isDead(subset)
      ? subset.matched
        ? Entry.DeadAfterMatch
        : Entry.Dead
      : this.rowOf(subset);
    if (wideClass >= 0) state.wide[wideClass] = next;
    else
      this.table[row + this.classes[character]] =
        next === row && this.mayLoop(row) ? Entry.Loop : next;
    return next;
  }

  private rowOf(subset: Subset): number {
    const key = keyOf(subset);
    const known = this.rows.get(key);
    if (known !== undefined) return known;
    const earliest = this.used + Column.Count;
    const row = earliest + ((earliest ^ Number(subset.matched)) & 1);
    const classCount = this.alphabet.samples.length;
    this.used = row + classCount;
    if (this.used > this.table.length) {
      const larger = new Int32Array(2 * this.used);
      larger.set(this.table);
      this.table = larger;
    }
    this.table[row + Column.StateIndex] = this.states.push({ subset, key, wide: [] }) - 1;
    this.rows.set(key, row);
    this.footprint += STATE_OVERHEAD + 4 * classCount + 3 * key.length;
    return row;
  }

  /** Hands the runs of `[^"]*`, `.*` and the wait for a first character to the kernel. */
  private storeLoopExits(row: number): void {
    const { alphabet, subsets, classes, table } = this;
    const { subset, key } = this.stateOf(row);
    if (this.loopSets.length === MOST_LOOPS) return this.abandonLoop(row);
    alphabet.samples.forEach((sample, byteClass) => {
      const isKnown = alphabet.wideIsUniform || !alphabet.isWide(sample);
      if (isKnown && keyOf(subsets.next(subset, sample)) === key)
        table[row + byteClass] = Entry.Loop;
    });
    const exits = new ByteSet();
    for (let byte = 0; byte < 256; byte++)
      if (table[row + classes[byte]] !== Entry.Loop) exits.add(byte);
    const address = storeByteSet(this.heap, exits);
    this.loopSets.push(address);
    table[row + Column.LoopExits] = address;
    table[row + Column.LoopCredit] = MOST_LOOP_CREDIT;
  }
}
