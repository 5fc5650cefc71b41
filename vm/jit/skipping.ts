// Finds out which lines the record rules ignore, so that a search can pass over them.
import { decode, decodeAt, type Instruction, Op, routineOf } from '../../compiler/bytecode/opcodes';
import type { RoutineName } from '../../compiler/bytecode/routines';
import { COUNTER_NAMES } from '../../runtime/names';
import { LineFilter, RecordMatcher } from '../../runtime/records/search';
import { Regex } from '../../runtime/regex/regex';
import { Finder } from '../../runtime/regex/scan/finder';
import { toByteString } from '../../runtime/text/utf8';
import type { Machine } from '../machine';

/**
 * A test that fails for each line without one of some literals.
 * Those of a computed regex are known only at run time.
 */
interface Need {
  readonly literals: () => readonly string[] | undefined;
  /** The test is on the line in lower or upper case. */
  readonly isFolded: boolean;
}

/** What is known of an entry of the stack, for a line that has none of the literals. */
interface Known {
  readonly number?: number;
  /** The numeric globals that are taken to be 0 for that. */
  readonly assumes?: readonly number[];
  /** It is a part of the line. */
  readonly part?: 'exact' | 'folded';
  /** A constant or a variable of the program, perhaps turned into a regex. */
  readonly object?: number;
}

const MOST_STEPS = 2000;
const MOST_LITERALS = 64;
/** Shorter texts are in most lines. */
const SHORTEST_TEXT = 2;
/** The characters beyond ASCII whose other case is an ASCII letter: İ, ı, ſ and the Kelvin sign. */
const FOLDING_TO_ASCII: Readonly<Record<string, readonly string[]>> = {
  i: ['\u0130', '\u0131'],
  s: ['\u017f'],
  k: ['\u212a'],
};
const WITHOUT_EFFECT: ReadonlySet<RoutineName> = new Set([
  'truth',
  'compare',
  'compareToNumber',
  'compareNumberTo',
  'fieldCount',
  'has',
  'length',
  'int',
  'checkpoint',
]);
const TESTS: Readonly<Partial<Record<Op, (a: number, b: number) => boolean>>> = {
  [Op.JumpTrue]: (a) => a !== 0,
  [Op.JumpLess]: (a, b) => a < b,
  [Op.JumpLessEqual]: (a, b) => a <= b,
  [Op.JumpGreater]: (a, b) => a > b,
  [Op.JumpGreaterEqual]: (a, b) => a >= b,
  [Op.JumpEqual]: (a, b) => a === b,
};

/** Returns nothing unless the rules do nothing at all for a line that lacks certain literals. */
export function lineFilterFor(
  machine: Machine,
  start: number,
  end: number,
): LineFilter | undefined {
  const idle = new IdlePaths(machine, start, end);
  if (!idle.follow(start, [])) return undefined;
  const search = new Search(machine, idle.needs, [...idle.flags]);
  return new LineFilter(machine.runtime.input, () => search.finder());
}

/** Follows every path that the rules can take for such a line. */
class IdlePaths {
  readonly needs: Need[] = [];
  /** The numeric globals that must be 0, such as the state of a range pattern. */
  readonly flags = new Set<number>();
  private readonly stored: ReadonlySet<number>;
  private steps = 0;

  constructor(
    private readonly machine: Machine,
    start: number,
    private readonly end: number,
  ) {
    const stores = decode(machine.program.code, start, end).filter(
      ({ opcode }) => opcode === Op.StoreGlobal || opcode === Op.AddToGlobal,
    );
    this.stored = new Set(stores.map(({ operands: [index] }) => index));
  }

  /** Whether all paths from an address reach the end of the rules without an effect. */
  follow(address: number, entries: readonly Known[]): boolean {
    const stack = [...entries];
    while (address < this.end) {
      const instruction = decodeAt(this.machine.program.code, address);
      const { opcode, next, target = 0, pops, operands, spec } = instruction;
      if (++this.steps > MOST_STEPS || opcode === Op.Loop) return false;
      const taken = stack.splice(stack.length - pops);
      const test = TESTS[opcode as Op];
      address = opcode === Op.Jump ? target : next;
      if (test && taken.every(({ number }) => number !== undefined)) {
        for (const index of taken.flatMap(({ assumes = [] }) => assumes)) this.flags.add(index);
        if (test(taken[0].number ?? 0, taken[1]?.number ?? 0) === (operands[0] === 1))
          address = target;
      } else if (test) {
        if (!this.follow(target, stack)) return false;
      } else if (opcode !== Op.Jump) {
        const result = this.resultOf(instruction, taken);
        if (!result) return false;
        if (spec.gives) stack.push(result);
      }
    }
    return true;
  }

  /** Returns nothing for an instruction that may have an effect. */
  private resultOf(
    { opcode, operands: [index] }: Instruction,
    taken: readonly Known[],
  ): Known | undefined {
    switch (opcode) {
      case Op.PushNumber:
        return { number: this.machine.numbers[index] };
      case Op.LoadGlobal:
        return this.stored.has(index) && index >= COUNTER_NAMES.length
          ? { number: 0, assumes: [index] }
          : {};
      case Op.PushConstant:
      case Op.PushVariable:
        return { object: index };
      case Op.FieldAt:
        return { part: 'exact' };
      case Op.PushArray:
      case Op.FieldNumberAt:
      case Op.Add:
      case Op.Subtract:
      case Op.Multiply:
      case Op.Negate:
      case Op.ToNumber:
      case Op.ToCell:
        return {};
      default: {
        const routine = routineOf(opcode);
        return routine && this.resultOfRoutine(routine, taken);
      }
    }
  }

  private resultOfRoutine(
    routine: RoutineName,
    [first, second]: readonly Known[],
  ): Known | undefined {
    switch (routine) {
      case 'record':
        return { part: 'exact' };
      case 'substr':
        return { part: first.part };
      case 'tolower':
      case 'toupper':
        return { part: first.part && 'folded' };
      // A regex that was never compiled may be faulty,
      // so `Search` lets all lines through until it was.
      case 'regex':
        return first.object === undefined ? undefined : first;
      case 'matcher':
        return first;
      case 'matchesRecord':
        return this.match({ part: 'exact' }, first);
      case 'matches':
        return this.match(first, second);
      case 'differ':
        return this.comparesWithConstant(first, second) || this.comparesWithConstant(second, first)
          ? { number: 1 }
          : {};
      case 'index':
        return this.comparesWithConstant(first, second) ? { number: 0 } : {};
      default:
        return WITHOUT_EFFECT.has(routine) ? {} : undefined;
    }
  }

  private match({ part }: Known, { object }: Known): Known | undefined {
    const {
      objects,
      runtime: { regexes, context },
    } = this.machine;
    const pattern = objects[object ?? -1];
    const regex = pattern instanceof RecordMatcher ? pattern.regex : pattern;
    if (regex instanceof Regex && (!part || !regex.requiredLiterals)) return {};
    if (!part) return undefined;
    const literals = (): readonly string[] | undefined =>
      (regex instanceof Regex ? regex : regexes.peek(String(regex), context.ignoreCase))
        ?.requiredLiterals ?? undefined;
    this.needs.push({ literals, isFolded: part === 'folded' });
    return { number: 0 };
  }

  private comparesWithConstant({ part }: Known, { object }: Known): boolean {
    const slot = this.machine.program.objects[object ?? -1];
    if (!part || slot?.kind !== 'string' || slot.text.length < SHORTEST_TEXT) return false;
    const literals = [slot.text];
    this.needs.push({ literals: () => literals, isFolded: part === 'folded' });
    return true;
  }
}

/** Keeps one finder for all the literals, as long as they stay the same. */
class Search {
  private literals: readonly (readonly string[] | undefined)[] | undefined;
  private ignoreCase = false;
  private current: Finder | null | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly needs: readonly Need[],
    private readonly flags: readonly number[],
  ) {}

  /** As `LineFilter` wants it. */
  finder(): Finder | null | undefined {
    const { needs, literals } = this;
    const { numbers, context } = this.machine.runtime;
    for (const flag of this.flags) if (numbers[flag] !== 0) return undefined;
    let isCurrent = literals !== undefined && this.ignoreCase === context.ignoreCase;
    for (let index = 0; isCurrent && index < needs.length; index++)
      isCurrent = needs[index].literals() === literals?.[index];
    if (isCurrent) return this.current;
    this.current?.release();
    this.ignoreCase = context.ignoreCase;
    this.literals = needs.map((need) => need.literals());
    return (this.current = this.literals.includes(undefined)
      ? undefined
      : this.build(this.literals.flat() as string[]));
  }

  private build(literals: readonly string[]): Finder | null | undefined {
    const { heap, context } = this.machine.runtime;
    if (literals.length === 0) return null;
    const folds = this.ignoreCase || this.needs.some(({ isFolded }) => isFolded);
    if (folds && literals.some((literal) => /[\x80-\xff]/.test(literal))) return undefined;
    const folded = (): string[] =>
      literals
        .map((literal) => literal.toLowerCase())
        .flatMap((literal) => (context.utf8 ? [literal, ...wideSpellings(literal)] : literal));
    const all = [...new Set(folds ? folded() : literals)];
    return all.length > MOST_LITERALS ? undefined : Finder.forLiterals(heap, all, folds);
  }
}

/**
 * Every other way to write a literal holds one of these.
 * They keep the letters around the wide one, which makes them rare.
 */
function wideSpellings(literal: string): string[] {
  return [...literal.matchAll(/([iks])([^iks]*)/g)].flatMap(({ index, 1: letter, 2: behind }) =>
    FOLDING_TO_ASCII[letter].map(
      (wide) => literal.slice(Math.max(index - 3, 0), index) + toByteString(wide) + behind,
    ),
  );
}
