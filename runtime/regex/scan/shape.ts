// Questions about a tree whose answers select the way to search.
import { ByteSet } from '../parse/byte-set';
import { type CharSet, Wide } from '../parse/char-set';
import { Assertion, flatten, Holds, type Node, withoutGroups } from '../parse/tree';

/** Bits for the ends of the subject that a match must touch. With both, each match touches one or the other. */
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

export interface SetShape {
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
