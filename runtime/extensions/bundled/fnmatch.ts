import { namedClass } from '../../regex/parse/char-set';
import { charactersOf } from '../../text/utf8';
import type { Awk } from '../api';

/** The values are glibc's, and the order is that of gawk's `for (name in FNM)`. */
export const FNM = {
  LEADING_DIR: 8,
  CASEFOLD: 16,
  NOESCAPE: 2,
  PERIOD: 4,
  PATHNAME: 1,
  FILE_NAME: 1,
} as const;

type Test = (character: string) => boolean;

/** `?` and brackets are of the kind `one`. */
interface Step {
  readonly kind: 'literal' | 'one' | 'star';
  readonly accepts: Test;
}

const ANY: Test = () => true;
const NONE: Test = () => false;

/**
 * A shell pattern. Matching follows all ways through it at once, so no pattern takes exponential
 * time.
 */
export class Wildcard {
  private readonly steps: Step[] = [];
  private readonly source: readonly string[];
  /** How much of the source is parsed. */
  private at = 0;

  constructor(
    readonly pattern: string,
    readonly flags: number,
    private readonly utf8: boolean,
  ) {
    this.source = charactersOf(pattern, utf8);
    while (this.at < this.source.length) this.steps.push(this.parseStep());
  }

  matches(text: string): boolean {
    const { steps, flags } = this;
    const characters = charactersOf(text, this.utf8);
    let reached = new Set([0]);
    for (let at = 0; reached.size > 0; at++) {
      const character = characters.at(at);
      const startsName = at === 0 || (flags & FNM.PATHNAME && characters[at - 1] === '/');
      const isHiddenDot = flags & FNM.PERIOD && character === '.' && startsName;
      // A Set also visits what is added on the way.
      for (const index of reached)
        if (steps.at(index)?.kind === 'star' && !isHiddenDot) reached.add(index + 1);
      if (character === undefined) return reached.has(steps.length);
      if (flags & FNM.LEADING_DIR && character === '/' && reached.has(steps.length)) return true;
      const needsLiteral = isHiddenDot || (flags & FNM.PATHNAME && character === '/');
      const next = new Set<number>();
      for (const index of reached) {
        const step = steps.at(index);
        if (step?.accepts(character) && (step.kind === 'literal' || !needsLiteral))
          next.add(step.kind === 'star' ? index : index + 1);
      }
      reached = next;
    }
    return false;
  }

  private parseStep(): Step {
    const start = this.at;
    const symbol = this.source[this.at++];
    if (symbol === '*' || symbol === '?')
      return { kind: symbol === '*' ? 'star' : 'one', accepts: ANY };
    const bracket = symbol === '[' ? this.parseBracket() : undefined;
    if (bracket) return { kind: 'one', accepts: bracket };
    this.at = start;
    const literal = this.parseCharacter();
    return { kind: 'literal', accepts: this.rangeTest(literal, literal) };
  }

  /** Returns nothing if the bracket is never closed. */
  private parseBracket(): Test | undefined {
    const { source } = this;
    const isNegated = source[this.at] === '!' || source[this.at] === '^';
    if (isNegated) this.at++;
    const members: Test[] = [];
    do {
      if (this.at >= source.length) return undefined;
      members.push(this.parseMember());
    } while (source[this.at] !== ']');
    this.at++;
    return members.includes(NONE)
      ? NONE
      : (character) => members.some((member) => member(character)) !== isNegated;
  }

  private parseMember(): Test {
    const { source } = this;
    const className =
      source[this.at] === '[' ? /^\[:([a-z]*):\]/.exec(source.slice(this.at).join('')) : null;
    if (className) {
      this.at += className[0].length;
      return classTest(className[1]);
    }
    const first = this.parseEndpoint();
    if (source[this.at] !== '-' || source[this.at + 1] === ']') return this.rangeTest(first, first);
    this.at++;
    return this.rangeTest(first, this.parseEndpoint());
  }

  /** `[.x.]` and `[=x=]` stand for x. */
  private parseEndpoint(): string | undefined {
    const [open, mark, character, secondMark, close] = this.source.slice(this.at, this.at + 5);
    if (open !== '[' || (mark !== '.' && mark !== '=') || secondMark !== mark || close !== ']')
      return this.parseCharacter();
    this.at += 5;
    return character;
  }

  /** Returns nothing after a final backslash. */
  private parseCharacter(): string | undefined {
    if (this.source[this.at] === '\\' && !(this.flags & FNM.NOESCAPE)) this.at++;
    return this.source[this.at++];
  }

  private rangeTest(first: string | undefined, last: string | undefined): Test {
    if (first === undefined || last === undefined) return NONE;
    const codeOf = (character: string): number =>
      (this.flags & FNM.CASEFOLD ? character.toLowerCase() : character).codePointAt(0) ?? 0;
    const [low, high] = [codeOf(first), codeOf(last)];
    return (character) => codeOf(character) >= low && codeOf(character) <= high;
  }
}

function classTest(name: string): Test {
  const named = namedClass(name);
  if (!named) return NONE;
  const ranges = named.ranges.match(/[^]{2}/g) ?? [];
  const wide = named.wide === undefined ? undefined : new RegExp(named.wide, 'u');
  return (character) =>
    character < '\x80'
      ? ranges.some(([low, high]) => character >= low && character <= high)
      : (wide?.test(character) ?? false);
}

const NO_MATCH = 1;

export default function fnmatch(awk: Awk): void {
  awk.variables.set('FNM_NOMATCH', NO_MATCH);
  const flagNames = awk.variables.array('FNM');
  for (const [name, flag] of Object.entries(FNM)) flagNames.set(name, flag);

  let last: Wildcard | undefined;
  awk.defineFunction('fnmatch', ['string', 'string', 'number'], (pattern, text, flags) => {
    if (last?.pattern !== pattern || last.flags !== flags)
      last = new Wildcard(pattern, flags, awk.utf8);
    return last.matches(text) ? 0 : NO_MATCH;
  });
}
