// What can be told of all matches from the tree alone: their literals, sets and anchors.
import { Byte } from '../../bytes';
import { encodeCharacter } from '../../text/utf8';
import { ByteSet, type CharSet, Wide } from '../parse/char-set';
import {
  Assertion,
  flatten,
  Holds,
  type Node,
  type RepeatNode,
  withoutGroups,
} from '../parse/tree';

/** With more, the kernel's filter lets too many places through. */
const MOST_LITERALS = 32;
const LARGEST_SET_SPELLED_OUT = 4;
/** The kernel's filter looks at this many bytes, so longer literals are hardly better. */
const TELLING_LENGTH = 4;

/** A list that holds the empty string says nothing. */
export type Literals = readonly string[];

/** What the bytes of a node's matches are known to be. Assertions are taken to hold. */
export interface LiteralFacts {
  /** Every match is one of these, and each of these is a match. Null if they are too many. */
  readonly whole: Literals | null;
  /** Every match begins with one of these. */
  readonly prefixes: Literals;
  /** Every match contains one of these. */
  readonly required: Literals;
}

export function shortestLength(literals: Literals): number {
  let shortest = Infinity;
  for (const { length } of literals) shortest = Math.min(shortest, length);
  return shortest;
}

/** Higher for literals that are likely to occur less often; 0 for useless ones. */
export function rarity(literals: Literals): number {
  const length = shortestLength(literals);
  return length === 0
    ? 0
    : 100 * Math.min(length, TELLING_LENGTH) + Math.min(length, 16) - 2 * literals.length;
}

/** If case is ignored, the literals come out in lower case. */
export function literalFacts(node: Node, ignoreCase: boolean): LiteralFacts {
  switch (node.type) {
    case 'character':
      return exactly(spellOut(node.set, ignoreCase));
    case 'assertion':
      return exactly(['']);
    case 'group':
      return literalFacts(node.body, ignoreCase);
    case 'repeat':
      return repeatFacts(node, literalFacts(node.body, ignoreCase));
    default: {
      const parts: LiteralFacts[] = [];
      for (const part of node.type === 'choice' ? node.branches : node.items)
        parts.push(literalFacts(part, ignoreCase));
      return node.type === 'choice' ? choiceFacts(parts) : sequenceFacts(parts);
    }
  }
}

function exactly(whole: Literals | null): LiteralFacts {
  const known = whole ?? [''];
  return { whole, prefixes: known, required: known };
}

function spellOut(set: CharSet, ignoreCase: boolean): Literals | null {
  if (set.onlyWide >= 0) return [encodeCharacter(set.onlyWide)];
  if (set.wide !== Wide.None) return null;
  const members = set.narrow.members();
  const spelled = ignoreCase
    ? members.filter((byte) => byte < Byte.CapitalA || byte > Byte.CapitalZ)
    : members;
  if (spelled.length === 0 || spelled.length > LARGEST_SET_SPELLED_OUT) return null;
  return spelled.map((byte) => String.fromCharCode(byte));
}

function repeatFacts({ min, max }: RepeatNode, body: LiteralFacts): LiteralFacts {
  if (min === 0) return exactly(max === 1 ? union([[''], body.whole]) : null);
  if (min === max && min <= 16) return sequenceFacts(Array.from({ length: min }, () => body));
  const { prefixes, required } = min > 1 ? sequenceFacts([body, body]) : body;
  return { whole: null, prefixes, required };
}

function choiceFacts(branches: readonly LiteralFacts[]): LiteralFacts {
  return {
    whole: union(branches.map(({ whole }) => whole)),
    prefixes: union(branches.map(({ prefixes }) => prefixes)) ?? [''],
    required: union(branches.map(({ required }) => required)) ?? [''],
  };
}

/** Joins neighbours whose text is known into runs, and keeps the rarest. */
function sequenceFacts(items: readonly LiteralFacts[]): LiteralFacts {
  let run: Literals = [''];
  let prefixes: Literals | undefined;
  let required = run;
  for (const item of items) {
    const longer = item.whole && product(run, item.whole);
    if (longer === null) {
      const finished = product(run, item.prefixes) ?? run;
      prefixes ??= rarer(run, finished);
      required = rarer(rarer(required, finished), item.required);
    }
    run = longer ?? item.whole ?? [''];
    required = rarer(required, run);
  }
  return { whole: prefixes === undefined ? run : null, prefixes: prefixes ?? run, required };
}

function rarer(first: Literals, second: Literals): Literals {
  return rarity(second) > rarity(first) ? second : first;
}

function product(heads: Literals, tails: Literals): Literals | null {
  if (heads.length * tails.length > MOST_LITERALS) return null;
  const joined: string[] = [];
  for (const head of heads) for (const tail of tails) joined.push(head + tail);
  return joined;
}

function union(lists: readonly (Literals | null)[]): Literals | null {
  const all = new Set<string>();
  for (const list of lists) {
    if (list === null) return null;
    for (const literal of list) all.add(literal);
    if (all.size > MOST_LITERALS) return null;
  }
  return [...all];
}

// Questions about a tree whose answers select the way to search.

/**
 * Bits for the ends of the subject that a match must touch. With both, each match touches one or
 * the other.
 */
export const enum Anchors {
  None = 0,
  Start = 1,
  End = 2,
}

export function anchorsOf(node: Node): number {
  if (!(node.holds & Holds.Assertion)) return Anchors.None;
  switch (node.type) {
    case 'assertion':
      return node.assertion === Assertion.Start
        ? Anchors.Start
        : node.assertion === Assertion.End
          ? Anchors.End
          : Anchors.None;
    case 'group':
      return anchorsOf(node.body);
    case 'repeat':
      return node.min > 0 ? anchorsOf(node.body) : Anchors.None;
    case 'sequence':
      return anchorsOf(node.items[0]) || anchorsOf(node.items[node.items.length - 1]);
    case 'choice': {
      const anchors = node.branches.map(anchorsOf);
      return anchors.includes(Anchors.None)
        ? Anchors.None
        : anchors.reduce((all, one) => all | one);
    }
    case 'character':
      return Anchors.None;
  }
}

/** The bytes with which a match that is not empty may begin. */
export function firstBytes(node: Node, bytes = new ByteSet()): ByteSet {
  if (node.type === 'character') node.set.addBytesTo(bytes);
  else if (node.type === 'group' || node.type === 'repeat') firstBytes(node.body, bytes);
  else if (node.type === 'choice') for (const branch of node.branches) firstBytes(branch, bytes);
  else if (node.type === 'sequence') {
    for (const item of node.items) {
      firstBytes(item, bytes);
      if (item.minLength > 0) break;
    }
  }
  return bytes;
}

/** The bytes that a match may contain. */
export function possibleBytes(sets: readonly CharSet[]): ByteSet {
  const bytes = new ByteSet();
  for (const set of sets) set.addBytesTo(bytes);
  return bytes;
}

/** The set of a `[set]*` or `[set]+` that the tree begins with, without its wide members. */
export function leadingRun(tree: Node): ByteSet | null {
  let first = withoutGroups(tree);
  while (first.type === 'sequence' && first.items.length > 0) first = withoutGroups(first.items[0]);
  if (first.type !== 'repeat' || first.max !== Infinity) return null;
  const body = withoutGroups(first.body);
  return body.type === 'character' ? body.set.narrow : null;
}

interface SetShape {
  readonly bytes: ByteSet;
  readonly repeats: boolean;
}

/** Recognises `[set]` and `[set]+`, if single bytes tell what belongs to the set. */
export function setShape(tree: Node): SetShape | null {
  const node = withoutGroups(tree);
  const repeats =
    node.type === 'repeat' && node.min === 1 && node.max === Infinity && !node.shortest;
  const body = repeats ? withoutGroups(node.body) : node;
  return body.type === 'character' && body.set.wide !== Wide.Some
    ? { bytes: firstBytes(body), repeats }
    : null;
}

/** Whether the tree is `^` followed by something without assertions. */
export function onlyAssertsStart(tree: Node): boolean {
  if (tree.type !== 'sequence' || !(tree.holds & Holds.Assertion)) return false;
  return tree.items.every((item, index) =>
    index === 0
      ? item.type === 'assertion' && item.assertion === Assertion.Start
      : !(item.holds & Holds.Assertion),
  );
}

/** Recognises patterns like `<.*?>`, in which only a shortest-match repetition varies in length. */
export function cheapestIsEarliest(tree: Node): boolean {
  const varying = flatten(tree).filter(
    (part) => part.minLength !== part.maxLength || part.holds & Holds.Shortest,
  );
  return (
    tree.minLength > 0 &&
    varying.length === 1 &&
    varying[0].type === 'repeat' &&
    varying[0].shortest
  );
}
