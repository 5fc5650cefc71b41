import type { CharSet } from './char-set';

export const enum Assertion {
  Start,
  End,
  WordStart,
  WordEnd,
  WordEdge,
  NoWordEdge,
}

/** What occurs in a node or below it. */
export const enum Holds {
  Group = 1,
  Shortest = 2,
  Assertion = 4,
  WordAssertion = 8,
}

interface Measures {
  /** An upper bound on the steps of the node's program. */
  readonly size: number;
  readonly height: number;
  readonly holds: number;
  /** The fewest and the most characters of a match. */
  readonly minLength: number;
  readonly maxLength: number;
}

export interface CharacterNode extends Measures {
  readonly type: 'character';
  readonly set: CharSet;
}
export interface AssertionNode extends Measures {
  readonly type: 'assertion';
  readonly assertion: Assertion;
}
export interface SequenceNode extends Measures {
  readonly type: 'sequence';
  readonly items: readonly Node[];
}
export interface ChoiceNode extends Measures {
  readonly type: 'choice';
  readonly branches: readonly Node[];
}
export interface GroupNode extends Measures {
  readonly type: 'group';
  readonly index: number;
  readonly body: Node;
}
export interface RepeatNode extends Measures {
  readonly type: 'repeat';
  readonly body: Node;
  readonly min: number;
  readonly max: number;
  readonly shortest: boolean;
}

export type Node =
  CharacterNode | AssertionNode | SequenceNode | ChoiceNode | GroupNode | RepeatNode;

export function characterNode(set: CharSet): Node {
  return { type: 'character', size: 2, height: 1, holds: 0, minLength: 1, maxLength: 1, set };
}

export function assertionNode(assertion: Assertion): Node {
  const holds = assertion > Assertion.End ? Holds.Assertion | Holds.WordAssertion : Holds.Assertion;
  return { type: 'assertion', size: 1, height: 1, holds, minLength: 0, maxLength: 0, assertion };
}

export function sequenceNode(items: readonly Node[]): Node {
  if (items.length === 1) return items[0];
  let size = 1,
    height = 0,
    holds = 0,
    minLength = 0,
    maxLength = 0;
  for (const item of items) {
    size += item.size;
    height = Math.max(height, item.height);
    holds |= item.holds;
    minLength += item.minLength;
    maxLength += item.maxLength;
  }
  return { type: 'sequence', size, height: height + 1, holds, minLength, maxLength, items };
}

export function choiceNode(branches: readonly Node[]): Node {
  if (branches.length === 1) return branches[0];
  let size = 1,
    height = 0,
    holds = 0,
    minLength = Infinity,
    maxLength = 0;
  for (const branch of branches) {
    size += branch.size;
    height = Math.max(height, branch.height);
    holds |= branch.holds;
    minLength = Math.min(minLength, branch.minLength);
    maxLength = Math.max(maxLength, branch.maxLength);
  }
  return { type: 'choice', size, height: height + 1, holds, minLength, maxLength, branches };
}

export function groupNode(index: number, body: Node): Node {
  const { size, height, holds, minLength, maxLength } = body;
  return {
    type: 'group',
    size,
    height: height + 1,
    holds: holds | Holds.Group,
    minLength,
    maxLength,
    index,
    body,
  };
}

export function repeatNode(body: Node, min: number, max: number, shortest: boolean): Node {
  const copies = Math.max(max === Infinity ? min : max, 1);
  return {
    type: 'repeat',
    size: copies * (body.size + 1),
    height: body.height + 1,
    holds: shortest ? body.holds | Holds.Shortest : body.holds,
    minLength: min * body.minLength,
    maxLength: max === 0 || body.maxLength === 0 ? 0 : max * body.maxLength,
    body,
    min,
    max,
    shortest,
  };
}

export function withoutGroups(node: Node): Node {
  while (node.type === 'group') node = node.body;
  return node;
}

/** The parts that follow one another in a node, whatever parentheses stand around them. */
export function flatten(node: Node, parts: Node[] = []): Node[] {
  const inner = withoutGroups(node);
  if (inner.type !== 'sequence') parts.push(inner);
  else for (const item of inner.items) flatten(item, parts);
  return parts;
}
