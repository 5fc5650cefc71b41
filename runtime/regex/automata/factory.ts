import type { Heap } from '../../memory/heap';
import type { RegexOptions } from '../parse/options';
import type { ParsedRegex } from '../parse/parser';
import type { Node } from '../parse/tree';
import { Alphabet } from './alphabet';
import { CheapestMatcher } from './cheapest';
import { Dfa } from './dfa';
import { type Direction, Nfa } from './nfa';
import type { Goal } from './subsets';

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
